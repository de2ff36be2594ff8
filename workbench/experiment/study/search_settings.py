"""A study's `search` table, which gives all its general algorithms the same start and the same moves."""

from collections.abc import Iterator, Mapping
from typing import Any

from workbench.core.choosing import settings_of
from workbench.core.compose.composite import dotted
from workbench.core.errors import InputError, placed, unknown
from workbench.core.model.problem import Problem
from workbench.core.model.validation import validated
from workbench.core.plugins.registry import search_settings_of
from workbench.core.run.algorithm import Algorithm


def check_search(search: Mapping[str, Any], problem: type[Problem], where: str) -> None:
    declared = search_settings_of(problem)
    for name in search.keys() - declared.model_fields.keys():
        raise unknown("search setting", name, declared.model_fields, where)
    if search and not any(field.is_required() for field in declared.model_fields.values()):
        validated(declared, search, where)


def shared_settings(search: Mapping[str, Any], algorithm: str, problem: type[Problem], where: str) -> dict[str, Any]:
    """The table's settings under the names that they have in this algorithm and in its parts."""
    if not search:
        return {}
    prefixes = _searching_parts(settings_of(algorithm, problem, where), "")
    return {prefix + name: value for prefix in prefixes for name, value in search.items()}


def with_shared_settings(
    search: Mapping[str, Any], algorithm: str, settings: Mapping[str, Any], problem: type[Problem], where: str
) -> dict[str, Any]:
    """The algorithm's settings with those of the table. It may repeat one of those, but not contradict it."""
    if not (shared := shared_settings(search, algorithm, problem, where)):
        return dict(settings)
    given = dict(dotted(settings, settings_of(algorithm, problem, where).model_fields))
    for name in (name for name in shared if given.get(name, shared[name]) != shared[name]):
        fault = f"{name} is {given[name]!r} here, but the study's search table gives all algorithms {shared[name]!r}"
        raise InputError(placed(where, fault))
    return given | shared


def _searching_parts(algorithm: type[Algorithm], prefix: str) -> Iterator[str]:
    if algorithm.searches:
        yield prefix
    for label, part in getattr(algorithm, "_parts", {}).items():
        yield from _searching_parts(part, f"{prefix}{label}.")
