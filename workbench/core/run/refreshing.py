"""Dropping what a problem has worked out and kept, once a global that its code reads has changed."""

import functools
from typing import Any

from workbench.core.jit.snapshots import snapshot
from workbench.core.model.capabilities import is_built_in
from workbench.core.model.declaration import parameters
from workbench.core.model.problem import Problem

_SNAPSHOT = "_globals_read"


def refresh(problem: Problem) -> None:
    """Drop the workbench's cached properties of a problem if a global has changed. A plugin's are left alone."""
    if not _kept_by_the_workbench(type(problem)):
        return
    # It is a hash, since a problem may be pickled and functions may not.
    digest = hash(tuple(snapshot([type(problem), *_classes_of_fields(type(problem))]).items()))
    if vars(problem).get(_SNAPSHOT) != digest:
        forget(problem)
        vars(problem)[_SNAPSHOT] = digest


def forget(problem: Problem) -> None:
    """Drop what the workbench has cached on this instance of a plugin's problem."""
    for name in _kept_by_the_workbench(type(problem)):
        vars(problem).pop(name, None)


@functools.lru_cache(maxsize=256)
def _classes_of_fields(cls: Any) -> list[type]:
    return [nested for field in parameters(cls).values() for nested in field.nested]


@functools.lru_cache(maxsize=256)
def _kept_by_the_workbench(cls: Any) -> list[str]:
    if is_built_in(cls):
        return []
    members = (member for base in cls.__mro__ if is_built_in(base) for member in vars(base).items())
    return [name for name, member in members if isinstance(member, functools.cached_property)]
