"""Fresh copies of a plugin's compiled code, for when a global that it reads has changed.

Numba compiles a function only once in a process. So the first snapshot of each function is kept, and where a later
one differs, copies are compiled in the place of the originals.
"""

import inspect
from collections.abc import Callable, Hashable
from types import FunctionType
from typing import Any

from workbench.core.jit.compiled import jitable
from workbench.core.jit.copies import copied
from workbench.core.jit.snapshots import Snapshot, is_a_plugins, snapshot

_first_seen: Snapshot = {}
_copies: dict[Hashable, Any] = {}


def renewed_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function itself, or a copy that sees the globals as they are now."""
    if not is_a_plugins(function) or (key := _changed(function)) is None:
        return function
    if key not in _copies:
        [_copies[key]] = _jitable_copies([function])
    return _copies[key]


def renewed_class(cls: type) -> type:
    """The class itself, or a subclass whose methods see the globals as they are now."""
    if not is_a_plugins(cls) or (key := _changed(cls)) is None:
        return cls
    if key not in _copies:
        methods = dict(inspect.getmembers(cls, lambda member: inspect.isfunction(member) and is_a_plugins(member)))
        methods = {name: method for name, method in methods.items() if not name.startswith("__")}
        members = dict(zip(methods, _jitable_copies(list(methods.values())), strict=True))
        _copies[key] = type(cls.__name__, (cls,), members | {"__module__": cls.__module__, "__slots__": ()})
    return _copies[key]


def _changed(root: Any) -> Hashable | None:
    """A key for the code with its present globals, or None if those are the ones that it first had."""
    now = snapshot([root])
    first = {function: _first_seen.setdefault(function, state) for function, state in now.items()}
    return None if now == first else (root, *now.items())


def _jitable_copies(functions: list[Any]) -> list[Any]:
    copies: dict[int, FunctionType] = {}
    twins = [copied(function, copies, keeps_built_in=True) for function in functions]
    for twin in copies.values():
        jitable(twin)
    return twins
