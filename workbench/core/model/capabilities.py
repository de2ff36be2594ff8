"""Whether a problem or a search state has a capability. A capability is a Protocol, and `can` looks for its methods."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Method = TypeVar("Method", bound=Callable[..., Any])


def absent(method: Method) -> Method:
    """Marks a base class's method that only stands for a capability, so that `can` does not count it."""
    method._is_absent = True  # type: ignore[attr-defined]
    return method


def marked_methods(cls: Any, mark: str) -> dict[str, Callable[..., Any]]:
    """Those to which a decorator gave this attribute, by name and in the order of their definition."""
    members = {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}
    return {name: own for name, own in members.items() if inspect.isfunction(own) and mark in vars(own)}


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
        own = getattr(cls, name, None)
        if not inspect.isroutine(own) or hasattr(own, "_is_absent"):
            return False
        takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
        if takes_self and inspect.ismethod(wanted):  # it is to be called without an instance
            return False
        arguments = [argument for argument in inspect.signature(wanted).parameters if takes_self or argument != "self"]
        try:
            inspect.signature(own).bind(*arguments)
        except TypeError:
            return False
    return True
