"""What every problem has, and a family of its random instances."""

from typing import Any, ClassVar

import numpy as np

from workbench.core.model.declaration import Declaration
from workbench.core.model.fallbacks import Fallbacks

Solution = dict[str, Any]


class Problem(Fallbacks):
    """An instance to minimise, or to `maximise`. Its pydantic fields are the problem's data.

    Only `objective` is required. A solution is a dict of plain JSON values. To be searched, planned, simulated or
    read from a file, a problem defines the methods of that capability; docs/plugins.md lists them.
    """

    name: ClassVar[str]
    maximise: ClassVar[bool]
    """Set it to True, and the objective is a value to maximise. A search state's cost is then the objective negated."""
    example: ClassVar[dict[str, Any] | None] = None
    """The fields of a small instance for `workbench check`, where no family or default gives one."""

    def objective(self, solution: Solution) -> float:
        """The true cost. Every reported objective comes from here, never from an algorithm."""
        raise NotImplementedError(f"{type(self).__name__} must define objective(solution)")

    def feasible(self, solution: Solution) -> bool:
        return True

    def lower_bound(self) -> float | None:
        """A proven bound on the optimum, for results whose algorithm gives none. To maximise, define `upper_bound`."""
        return None

    def metrics(self, solution: Solution) -> dict[str, float]:
        return {}

    def features(self) -> dict[str, float]:
        """Numbers that describe the instance, from which a tree learns which method suits it."""
        return {}


def name_of(problem: Problem | type[Problem]) -> str:
    """The registered name, or else that of the class. A field called `name` is not it."""
    cls = problem if isinstance(problem, type) else type(problem)
    return getattr(cls, "name", cls.__name__)


def sign_of(problem: Problem | type[Problem]) -> int:
    """A cost is the objective times this. A field called `maximise` is the plugin's own business."""
    cls = problem if isinstance(problem, type) else type(problem)
    return -1 if "maximise" not in cls.model_fields and getattr(cls, "maximise", False) is True else 1


def cost_of(problem: Problem, solution: Solution) -> float:
    return sign_of(problem) * problem.objective(solution)


class Family(Declaration):
    """A recipe for random instances. Its pydantic fields are what a study's grid can vary."""

    name: ClassVar[str]

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        """The fields of one instance."""
        raise NotImplementedError(f"{type(self).__name__} must define generate(rng)")
