"""The values of the globals that a plugin's code reads.

Compiled code freezes those values, and a problem may keep what it has worked out from them. In a notebook they change
between two solves. A snapshot tells whether they have.
"""

import enum
import functools
import inspect
import sys
import zlib
from collections.abc import Hashable, Iterable
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from workbench.core.jit.copies import names_in

_NEVER_CHANGED = {"workbench", "numba", "numpy", "scipy", "pydantic", *sys.stdlib_module_names} - {"__main__"}
_ATOMS = (bool, int, float, complex, str, bytes, enum.Enum, np.generic, type(None))
LONG = 1000
"""A container with more entries is not gone through in Python, since a snapshot is taken for every run."""

Snapshot = dict[FunctionType, Hashable]
"""For each function of the plugin that can be reached, a value that changes with whatever it reads."""


def snapshot(roots: Iterable[Any]) -> Snapshot:
    """Take a snapshot of these functions and classes, and of all the plugin's functions that they use."""
    taken: Snapshot = {}
    for root in roots:
        for function in _functions_of(root) if isinstance(root, type) else [root]:
            _state_of(function, frozenset(), taken)
    return taken


def is_a_plugins(definition: Any) -> bool:
    """Whether a function, a class or a module belongs neither to the workbench nor to one of its libraries."""
    name = definition.__name__ if isinstance(definition, ModuleType) else getattr(definition, "__module__", None)
    return (name or "builtins").partition(".")[0] not in _NEVER_CHANGED


def _functions_of(cls: type) -> list[Any]:
    members = (member for base in cls.__mro__ if is_a_plugins(base) for member in vars(base).values())
    functions = (_function_in(member) for member in members)
    return [function for function in functions if isinstance(function, FunctionType)]


def _function_in(value: Any) -> Any:
    if isinstance(value, staticmethod | classmethod):
        return value.__func__
    if isinstance(value, property):
        return value.fget
    if type(value).__module__.startswith("numba."):
        return getattr(value, "py_func", value)
    return value


def _state_of(value: Any, names: frozenset[str], taken: Snapshot) -> Hashable:
    """`names` are the attributes that the reading code mentions. Of a module or an object, only they matter."""
    if isinstance(value, _ATOMS):
        return repr(value)
    value = _function_in(value)
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, zlib.crc32(value.tobytes())
    if isinstance(value, dict):
        return _state_of(tuple(value), names, taken), _state_of(tuple(value.values()), names, taken)
    if isinstance(value, tuple | list | set | frozenset):
        if len(value) > LONG:
            return _state_of_long(value)
        return tuple(_state_of(part, names, taken) for part in value)
    if isinstance(value, FunctionType):
        _add_function(inspect.unwrap(value), taken)
        return value
    if not is_a_plugins(value if isinstance(value, type | ModuleType) else type(value)) and not _is_a_namespace(value):
        return id(value)
    attributes = getattr(value, "__dict__", {})
    return id(value), *(_state_of(attributes[name], names - {name}, taken) for name in sorted(names & {*attributes}))


def _state_of_long(values: Any) -> Hashable:
    try:
        return hash(tuple(values))
    except TypeError:
        return len(values)


def _is_a_namespace(value: Any) -> bool:
    return type(value).__name__ in ("SimpleNamespace", "Namespace")


def _add_function(function: Any, taken: Snapshot) -> None:
    if function in taken or not isinstance(function, FunctionType) or not is_a_plugins(function):
        return
    taken[function] = None  # it may call itself
    names, ordered = _names_in(function)
    scope = function.__globals__
    read = [scope[name] for name in ordered if name in scope]
    read += inspect.getclosurevars(function).nonlocals.values() if function.__closure__ else ()
    taken[function] = tuple(_state_of(value, names, taken) for value in read)


@functools.lru_cache(maxsize=4096)
def _names_in(function: FunctionType) -> tuple[frozenset[str], list[str]]:
    names = names_in(function)
    return names, sorted(names)
