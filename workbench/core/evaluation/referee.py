"""A problem's own constraints, as they are applied to the solutions of a search state that does not know them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from workbench.core.model.capabilities import definer_of
from workbench.core.model.constraints import broken_by, constraints_of
from workbench.core.model.problem import Problem, Solution


class Verdict(NamedTuple):
    solution: Solution
    """The solution that was judged, or the one that takes its place because it breaks less."""
    violation: float
    surcharge: float = 0.0
    """What it costs more than the solution that was judged."""


Adjuster = Callable[[Solution], Verdict]
"""It changes the continuous part of an infeasible solution, which no move changes, so that it breaks the least.

A problem that has such a part returns one from its method `_adjuster`.
"""


class Referee:
    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._adjust: Adjuster | None = problem._adjuster() if hasattr(problem, "_adjuster") else None

    def verdict_on(self, solution: Solution) -> Verdict:
        violation = sum(broken_by(self._problem, solution).values())
        if violation and self._adjust:
            return self._adjust(solution)
        return Verdict(solution, violation)


def needs_a_referee(problem: type[Problem], state: type) -> bool:
    """Whether the problem has a constraint that the state lacks.

    A state's constraint stands for the problem's of the same name, unless a subclass has since replaced that one.
    """
    author_of_search = definer_of(problem, "search")
    return any(
        name not in constraints_of(state) or not issubclass(author_of_search, definer_of(problem, name))
        for name in constraints_of(problem)
    )
