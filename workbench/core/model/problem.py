"""What a problem and a family of random instances must offer."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from workbench.core.model.declaration import Declaration
from workbench.core.model.table_row import TableRow

if TYPE_CHECKING:
    import numpy as np

    from workbench.core.model.simulation import Horizon, Past, Simulated

Solution = dict[str, Any]


@dataclass(frozen=True)
class Drawing:
    """A picture of a solution. `draw` takes a Matplotlib axes; a `wide` one gets a page's width."""

    title: str
    draw: Callable[[Any], object]
    wide: bool = False


class Problem(Declaration):
    """An instance to minimise. Its pydantic fields are the problem's data.

    Only `objective` is required. A solution is a dict of plain JSON values.
    """

    name: ClassVar[str]
    search_settings: ClassVar[type[Declaration]] = Declaration
    """Choices about the search state (bounds, start), offered beside each search algorithm's own."""
    example: ClassVar[dict[str, Any] | None] = None
    """The fields of a small instance for `workbench check`, where no family or default gives one."""
    table_row: ClassVar[type[TableRow] | None] = None
    """For a problem of which a table holds one instance in each row: the declaration of such a row."""
    assumptions: ClassVar[tuple[str, ...]] = ()
    """What the model takes for granted, in sentences for whoever follows the plan."""

    def objective(self, solution: Solution) -> float:
        """The true cost. Every reported objective comes from here, never from an algorithm."""
        raise NotImplementedError(f"{type(self).__name__} must define objective(solution)")

    def feasible(self, solution: Solution) -> bool:
        return True

    def lower_bound(self) -> float | None:
        """A proven bound on the optimum, for results whose algorithm gives none."""
        return None

    def metrics(self, solution: Solution) -> dict[str, float]:
        return {}

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        """The solution as the rows of a table for people."""
        return [solution]

    def summary(self, solution: Solution) -> list[str]:
        """Sentences to print with the plan. Where the unit of time is known, it replaces the words "time unit"."""
        return []

    def sheets(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        """Further tables by title, for a plan that is written as a workbook."""
        return {}

    def drawings(self, solution: Solution) -> list[Drawing]:
        return []

    def features(self) -> dict[str, float]:
        """Numbers that describe the instance, from which a tree learns which method suits it."""
        return {}

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        """Run the solution against sampled demand. What is drawn from `rng` must not depend on the solution."""
        raise NotImplementedError

    def replay(self, solution: Solution, past: Past) -> Simulated:
        """Run the solution against real demand, as one replication."""
        raise NotImplementedError

    @classmethod
    def simulable(cls) -> bool:
        return cls.simulate is not Problem.simulate

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Any:
        """A search state (see `Search`) at its starting solution, with `slots` places to save in."""
        raise NotImplementedError

    def search_obstacle(self, settings: Any) -> str | None:
        """Why it cannot be searched with these settings, if it cannot."""
        return "it needs a search state, and the problem has no search()" if not self.searchable() else None

    @classmethod
    def searchable(cls) -> bool:
        return cls.search is not Problem.search


class Family(Declaration):
    """A recipe for random instances. Its pydantic fields are what a study's grid can vary."""

    name: ClassVar[str]

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        """The fields of one instance."""
        raise NotImplementedError(f"{type(self).__name__} must define generate(rng)")
