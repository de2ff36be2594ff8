"""What an algorithm must offer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from workbench.core.declaration import Declaration
from workbench.core.problem import Problem, Solution

if TYPE_CHECKING:
    from workbench.core.run import Run


@dataclass(frozen=True)
class Outcome:
    """What an algorithm returns. `optimal` is a claim of proof, and `history` a table of its inner life."""

    solution: Solution
    lower_bound: float | None = None
    optimal: bool = False
    history: dict[str, list[float]] | None = None


class Algorithm(Declaration):
    """A method. Its pydantic fields are its settings."""

    name: ClassVar[str]
    stochastic: ClassVar[bool] = True
    """False if it never uses `run.rng`: a study then runs it once, not once per replication."""
    preference: ClassVar[int] = 0
    """With no algorithm named, the highest among those that can run is taken."""
    searches: ClassVar[bool] = False
    """True if it works through `Problem.search`, and so also takes the problem's search settings."""
    citation: ClassVar[str] = ""
    """BibTeX, for a report's methods section."""

    def solve(self, problem: Any, run: Run) -> Outcome:
        raise NotImplementedError(f"{type(self).__name__} must define solve(problem, run)")

    def obstacle(self, problem: Any) -> str | None:
        """Why it cannot run on this instance, if it cannot."""
        return None


class SearchAlgorithm(Algorithm):
    """A general algorithm, written against the search operations."""

    searches = True

    def obstacle(self, problem: Problem) -> str | None:
        return None if problem.searchable() else "it needs a search state, and the problem has no search()"
