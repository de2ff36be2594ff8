"""Whether a problem or a search state has a capability. A capability is a Protocol, and `can` looks for its methods."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from workbench.core.errors import InputError

Method = TypeVar("Method", bound=Callable[..., Any])
Answer = TypeVar("Answer")


def once_per_class(function: Callable[[Any], Answer]) -> Callable[[Any], Answer]:
    """Keep the answers of a function of a class."""
    return functools.lru_cache(maxsize=1024)(function)


def absent(method: Method) -> Method:
    """Mark a base class's method that only stands for a capability, so that `can` does not count it."""
    method._is_absent = True  # type: ignore[attr-defined]
    return method


def marks_of(cls: Any, mark: str) -> dict[str, Any]:
    """The value that a decorator gave to the attribute `mark` of each method, in the order of their definition.

    A method that overrides a marked one keeps the mark. To drop it, a subclass sets its name to None.
    """
    marks = {}
    for base in reversed(cls.__mro__):
        for name, member in vars(base).items():
            if not name.startswith("__") and (value := _mark_on(member, mark)) is not None:
                marks[name] = value
    for name in marks:
        member = getattr(cls, name)
        if member is not None and not callable(member):
            raise InputError(f"{cls.__name__}.{name} is marked by a decorator of the workbench, so it must be a method")
    return {name: value for name, value in marks.items() if getattr(cls, name) is not None}


def _mark_on(member: Any, mark: str) -> Any:
    """The decorator may stand above or below `staticmethod`, `classmethod` or `property`."""
    inner = [getattr(member, name, None) for name in ("__func__", "fget", "func")] if _is_descriptor(member) else []
    for function in (member, *inner):
        if mark in getattr(function, "__dict__", ()):
            return vars(function)[mark]
    return None


def _is_descriptor(member: Any) -> bool:
    return isinstance(member, staticmethod | classmethod | property | functools.cached_property)


def definer_of(cls: type, name: str) -> type:
    """The class, among `cls` and its bases, whose own definition of this member is in force."""
    return next((base for base in cls.__mro__ if name in vars(base)), cls)


def is_built_in(definition: Any) -> bool:
    """Whether this class or function belongs to the workbench, and not to a plugin."""
    return (definition.__module__ or "").startswith("workbench.")


def can(problem: Any, capability: type) -> bool:
    """Whether a problem, or its class, has its own form of each method of the Protocol.

    A field of that name does not count, nor does a method that takes other arguments.
    """
    return _can(problem if isinstance(problem, type) else type(problem), capability)


@functools.lru_cache(maxsize=1024)
def _can(cls: type, capability: type) -> bool:
    for name, wanted in inspect.getmembers(capability, inspect.isroutine):
        if name.startswith("_"):
            continue
        method = getattr(cls, name, None)
        if not inspect.isroutine(method) or hasattr(method, "_is_absent"):
            return False
        takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
        if takes_self and inspect.ismethod(wanted):  # it is to be called without an instance
            return False
        arguments = [argument for argument in inspect.signature(wanted).parameters if takes_self or argument != "self"]
        try:
            inspect.signature(method).bind(*arguments)
        except TypeError:
            return False
    return True
