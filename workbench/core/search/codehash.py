"""A hash of all the code and constants that a function can reach, in whichever files they stand."""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"numba", "numpy", "scipy", "llvmlite", *sys.stdlib_module_names} - {"__main__"}


def code_hash(*roots: Any) -> str:
    digest = hashlib.sha256()
    seen: set[int] = set()
    for root in roots:
        for part in _describe(root, (), seen):
            digest.update(part.encode())
    return digest.hexdigest()[:16]


def _describe(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """`names` are those that the referring code uses: of a module, only they matter."""
    value = getattr(value, "py_func", value) if callable(value) else value
    if isinstance(value, bool | int | float | complex | str | bytes | np.generic | None):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        for part in value:
            yield from _describe(part, names, seen)
    elif isinstance(value, ModuleType):
        if _is_ours(value.__name__):
            for name in names:
                if name in vars(value):
                    yield from _describe(vars(value)[name], tuple(n for n in names if n != name), seen)
    elif isinstance(value, FunctionType | type) and id(value) not in seen:
        seen.add(id(value))
        yield f"{value.__module__}.{value.__qualname__}"
        if _is_ours(value.__module__):
            yield from _describe_class(value, seen) if isinstance(value, type) else _describe_function(value, seen)


def _describe_class(cls: type, seen: set[int]) -> Iterator[str]:
    yield repr(getattr(cls, "_fields", ()))
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("__"):
            yield name
            yield from _describe(method, (), seen)


def _describe_function(function: FunctionType, seen: set[int]) -> Iterator[str]:
    names: list[str] = []
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        names += code.co_names
        yield code.co_code.hex() + repr(code.co_names)
        yield from _describe(code.co_consts, (), seen)
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
    yield from _describe((function.__defaults__, enclosed, used), tuple(names), seen)


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] not in _LIBRARIES
