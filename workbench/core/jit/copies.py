"""Private copies of a user's function and of the helpers that it calls, which can be compiled with other options."""

import sys
from collections.abc import Iterable
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from workbench.core.model.declaration import Declaration

_LIBRARIES = {"numba", "numpy", "scipy", *sys.stdlib_module_names} - {"__main__"}


def copied(function: Any, copies: dict[int, FunctionType], keeps_built_in: bool = False) -> Any:
    """A copy that calls only other copies, which all go into `copies`. What belongs to a library stays as it is."""
    libraries = _LIBRARIES | {"workbench"} if keeps_built_in else _LIBRARIES

    def is_copied(module: str | None) -> bool:
        return (module or "").partition(".")[0] not in libraries

    def copy_of(value: Any, names: frozenset[str]) -> Any:
        if type(value).__module__.startswith("numba."):
            value = getattr(value, "py_func", value)
        if isinstance(value, FunctionType) and is_copied(value.__module__):
            return copies.get(id(value)) or copy_of_function(value)
        is_module = isinstance(value, ModuleType) and is_copied(value.__name__)
        if is_module or (isinstance(value, type) and issubclass(value, Declaration)):
            return copy_of_module(value, names)
        return value

    def copy_of_module(original: Any, names: frozenset[str]) -> ModuleType:
        """Copy the given names of a module. A declaration's class is treated as a module of its static methods."""
        module = ModuleType(original.__name__)
        for name in names.intersection(dir(original)):
            setattr(module, name, copy_of(getattr(original, name), names - {name}))
        return module

    def copy_of_function(original: FunctionType) -> FunctionType:
        cells = tuple(CellType() for _ in original.__closure__ or ())
        scope = {"__name__": original.__module__}
        twin = copies[id(original)] = FunctionType(original.__code__, scope, None, original.__defaults__, cells)
        names = names_in(original)
        for name in names & original.__globals__.keys():
            scope[name] = copy_of(original.__globals__[name], names)
        for cell, original_cell in zip(cells, original.__closure__ or (), strict=True):
            cell.cell_contents = copy_of(original_cell.cell_contents, names)
        return twin

    return copy_of(function, frozenset())


def names_in(function: FunctionType) -> frozenset[str]:
    """The globals and attributes that the function's code mentions."""
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return frozenset(name for code in codes for name in code.co_names)


def names_used(functions: Iterable[Any]) -> set[str]:
    """The names and attributes in these functions, and in the helpers that they reach."""
    reached: dict[int, FunctionType] = {}
    for function in functions:
        copied(function, reached)
    return {name for function in reached.values() for name in names_in(function)}
