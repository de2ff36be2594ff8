"""Which checks apply to a registered name, and on which instances."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.choosing import configure, default_method, needs_nothing, preference_of
from workbench.core.compose.performing import require_declarations_hold
from workbench.core.contracts import runs, states
from workbench.core.errors import InputError, unknown
from workbench.core.model.problem import Problem, name_of
from workbench.core.model.validation import validated
from workbench.core.plugins import registry
from workbench.core.run.algorithm import Algorithm

CHECKABLE = "problem", "family", "algorithm", "move"


@dataclass(frozen=True)
class Contract:
    """A check of one promise. Calling it raises AssertionError if the promise is broken."""

    subject: str
    promise: str
    check: Callable[[], None]

    def __call__(self) -> None:
        self.check()

    def __str__(self) -> str:
        return f"{self.subject}: {self.promise}"


def contracts(name: str, instances: Sequence[Problem] = ()) -> list[Contract]:
    """The checks of `workbench check`, as functions that raise AssertionError if they fail.

    Args:
        name: A registered problem, family, algorithm or move.
        instances: The instances to check it on. By default they come from the problem's example and families.

    >>> import workbench as wb
    >>> for contract in wb.contracts("silver"):
    ...     contract()
    """
    checkable = [entry for entry in registry.entries() if entry.kind in CHECKABLE]
    entries = [entry for entry in checkable if entry.name == name]
    if not entries:
        raise unknown("name", name, dict.fromkeys(entry.name for entry in checkable))
    found = [contract for entry in entries for contract in _of_entry(entry, instances)]
    if not found:
        raise InputError(
            f"{name}: there is no instance on which to check it. Give one as a file, or give the problem an "
            "`example` (a class variable with its fields) or a family"
        )
    return found


def examples_of(problem: str) -> list[Problem]:
    registry.find("problem", problem)
    return [instance for _, instance in _examples(problem, None)]


def _of_entry(entry: registry.Entry, given: Sequence[Problem]) -> Iterator[Contract]:
    home = entry.name if entry.kind == "problem" else entry.problem
    cases = {f"{name_of(problem)} (instance {number})": problem for number, problem in enumerate(given, start=1)}
    cases = cases or dict(_examples(home, entry.name if entry.kind == "family" else None))
    if entry.kind == "algorithm":
        if entry.plugin.searches and not home:
            cases = cases | {runs.Counting.name: runs.Counting()}
        for title, problem in cases.items():
            yield from _of_algorithm(entry.plugin, problem, title)
        return
    if entry.kind == "move":
        for title, problem in cases.items():
            method = configure("annealing", type(problem), {"moves": entry.name})
            yield from (_contract(f"{entry.name} on {title}", check, problem, method) for check in runs.CHECKS)
        return
    for title, problem in cases.items():
        require_declarations_hold(problem)
        if problem.searchable() and not _refuses_search(problem) and not isinstance(problem, NoisyProblem):
            yield from (_contract(title, check, problem) for check in states.CHECKS)
        usable = registry.entries("algorithm", type(problem))
        general = [entry for entry in usable if not entry.problem and default_method(entry.plugin, problem) is not None]
        general.sort(key=lambda entry: -preference_of(entry.plugin, problem))
        for other in [e for e in usable if e.problem] + general[:1]:
            yield from _of_algorithm(other.plugin, problem, title)


def _refuses_search(problem: Problem) -> bool:
    return needs_nothing(problem.search_settings) and bool(problem.search_obstacle(problem.search_settings()))


def _of_algorithm(algorithm: type[Algorithm], problem: Problem, title: str) -> Iterator[Contract]:
    if (method := default_method(algorithm, problem)) is None:
        return
    checks = (*runs.CHECKS, *([runs.counts_every_evaluation] if isinstance(problem, runs.Counting) else []))
    yield from (_contract(f"{algorithm.name} on {title}", check, problem, method) for check in checks)


def _contract(subject: str, check: Callable[..., None], *arguments: Any) -> Contract:
    return Contract(subject, check.__name__.replace("_", " "), partial(check, *arguments))


def _examples(home: str | None, only_family: str | None) -> Iterator[tuple[str, Problem]]:
    """For one problem, or for all: its example, and one instance of each family that needs no parameters.

    A variant that has neither of its own gets one instance from a family of its original, if that gives all fields.
    """
    for entry in (entry for entry in registry.entries("problem") if home in (None, entry.name)):
        problem = entry.plugin
        families = [e for e in registry.entries("family", entry.name) if needs_nothing(e.plugin)]
        inherited = [family for family in families if family.problem != entry.name]
        families = [family for family in families if family.problem == entry.name]
        if inherited and not (families or problem.example):
            with contextlib.suppress(InputError):
                fields = inherited[0].plugin().generate(np.random.default_rng(0))
                yield f"{entry.name} ({inherited[0].name})", validated(problem, fields, entry.name)
        if not only_family and (problem.example is not None or (needs_nothing(problem) and not families)):
            yield entry.name, validated(problem, problem.example or {}, f"the example of {entry.name}")
        for family in (family for family in families if only_family in (None, family.name)):
            fields = family.plugin().generate(np.random.default_rng(0))
            yield f"{entry.name} ({family.name})", validated(problem, fields, f"an instance of {family.name}")
