"""How a problem shows a solution to the people who will follow it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from workbench.core.model.problem import Solution


@dataclass(frozen=True)
class Drawing:
    """A picture of a solution. `draw` takes a Matplotlib axes; a `wide` one gets a page's width."""

    title: str
    draw: Callable[[Any], object]
    wide: bool = False


class Planned(Protocol):
    """A problem defines any of these. Without them its plan is the bare solution."""

    assumptions: ClassVar[tuple[str, ...]]
    """What the model takes for granted, in sentences for whoever follows the plan."""

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        """The solution as the rows of a table."""

    def summary(self, solution: Solution) -> list[str]:
        """Sentences to print with the plan. Where the unit of time is known, it replaces the words "time unit"."""

    def sheets(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        """Further tables by title, for a plan that is written as a workbook."""

    def drawings(self, solution: Solution) -> list[Drawing]: ...
