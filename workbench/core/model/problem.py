"""What every problem has, and a family of its random instances."""

import functools
from typing import Any, ClassVar

import numpy as np

from workbench.core.model.capabilities import absent
from workbench.core.model.constraints import checks_constraints, enforce_constraints, is_within_limits, violations
from workbench.core.model.declaration import Declaration
from workbench.core.model.table_row import TableRow

Solution = dict[str, Any]


# No public member may be added: it would shadow a plugin's own field of that name. A new capability is a Protocol.
class Problem(Declaration):
    """One instance of an optimisation problem. Its pydantic fields are the problem's data.

    Only `objective` is required. A solution is a dict of plain values, such as numbers and lists. The other methods
    let the problem be searched, bounded, planned and simulated.

    Attributes:
        maximise: Set it to True if a higher objective is better. A search state's cost is then the objective negated.
        example: The fields of a small instance for `workbench check`, where no family or default gives one.
        search_settings: A `Declaration` of choices about the search state, such as its moves or its start. They
            appear beside the settings of every general algorithm.
        assumptions: Sentences that a plan's workbook lists, to say when the model can be trusted.
    """

    name: ClassVar[str]
    maximise: ClassVar[bool]
    example: ClassVar[dict[str, Any] | None] = None
    search_settings: ClassVar[type[Declaration]] = Declaration
    table_row: ClassVar[type[TableRow] | None] = None
    assumptions: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        enforce_constraints(cls)

    def _constrained_parts(self, solution: Solution) -> list[Any]:
        """What the constraints' methods are given, for this solution."""
        return [solution]

    def _as_solution(self, given: Any) -> Solution:
        """What a user gives as a solution, in the form that `objective` takes."""
        return given

    def _can_start_from(self, solution: Solution) -> bool:
        """A search state holds only solutions within the problem's limits, though they may break constraints."""
        return is_within_limits(self, solution)

    def _doubts(self, solution: Solution) -> list[str]:
        """Reasons to distrust a result that has this solution."""
        return []

    def _original_class(self) -> type["Problem"]:
        """The class whose algorithms, settings and moves this problem has."""
        return type(self)

    @classmethod
    def _move_arguments(cls) -> tuple[str, ...]:
        """The arguments of a user's own move, where the problem has a search state of its own."""
        return "problem", "order", "rng"

    @classmethod
    def _unmet_declaration(cls) -> str | None:
        """The reason why something that a subclass declares would not hold."""
        return None

    @absent
    def objective(self, solution: Solution) -> float:
        """The true cost of `solution`. Every reported objective comes from here, and never from an algorithm."""
        raise NotImplementedError(f"{type(self).__name__} must define objective(solution)")

    @checks_constraints
    def feasible(self, solution: Solution) -> bool:
        """Whether `solution` meets all the constraints. By default, those are the methods marked with `constraint`."""
        return not violations(self, solution)

    def lower_bound(self) -> float | None:
        """A proven bound on the optimum, for results whose algorithm gives none. To maximise, define `upper_bound`."""
        return None

    def metrics(self, solution: Solution) -> dict[str, float]:
        """Further numbers about `solution`, by name. Each becomes a column of a study's runs."""
        return {}

    def features(self) -> dict[str, float]:
        """Numbers that describe the instance, from which a tree learns which method suits it."""
        return {}

    @absent
    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Any:
        """A search state (see `Search`) at its starting solution. With it, the general algorithms can run.

        Args:
            settings: The values of the problem's `search_settings`, as attributes.
            slots: The number of solutions that the state must be able to remember. They are numbered from 0, and
                algorithms keep the best solution in slot 0.
            rng: The generator from which to draw a random start.
        """
        raise NotImplementedError

    def search_obstacle(self, settings: Any) -> str | None:
        """The reason why the problem cannot be searched with these `settings`, or None if it can."""
        return None if self.searchable() else "it needs a search state, and the problem has no search()"

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        """The rows of the table that `workbench solve` prints for `solution`."""
        return [solution]

    def summary(self, solution: Solution) -> list[str]:
        """Sentences about `solution` for its plan. Where the unit of time is known, it replaces "time unit" in them."""
        return []

    def sheets(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        """Further tables about `solution` for the plan's workbook, by the names of their sheets."""
        return {}

    def drawings(self, solution: Solution) -> list[Any]:
        """The `Drawing`s of `solution` that `--plot` shows."""
        return []

    @absent
    def simulate(self, solution: Solution, horizon: Any, rng: np.random.Generator) -> Any:
        """Run a solution against random demand, and return a `Simulated`.

        Args:
            solution: The policy to follow.
            horizon: It has the attributes `replications`, `periods` and `warm_up`.
            rng: The generator of the demand. What is drawn must not depend on the solution.
        """
        raise NotImplementedError

    @absent
    def replay(self, solution: Solution, past: Any) -> Any:
        """Run a solution against real demand, and return a `Simulated` of one replication.

        Args:
            solution: The policy to follow.
            past: Its `demands` hold an array for each item's name, and its `period` is the length of one entry.
        """
        raise NotImplementedError

    @classmethod
    def searchable(cls) -> bool:
        """Whether the problem defines `search`."""
        return cls.search is not Problem.search

    @classmethod
    def simulable(cls) -> bool:
        """Whether the problem defines `simulate`."""
        return cls.simulate is not Problem.simulate


def name_of(problem: Problem | type[Problem]) -> str:
    """The registered name, or else that of the class. A field called `name` is not it."""
    cls = problem if isinstance(problem, type) else problem._original_class()
    return getattr(cls, "name", cls.__name__)


def sign_of(problem: Problem | type[Problem]) -> int:
    """A cost is the objective times this. A field called `maximise` is the plugin's own business."""
    return _sign(problem if isinstance(problem, type) else problem.__class__)


@functools.lru_cache(maxsize=1024)  # pydantic is slow to say that an attribute is missing
def _sign(cls: Any) -> int:
    return -1 if "maximise" not in cls.model_fields and getattr(cls, "maximise", False) is True else 1


def cost_of(problem: Problem, solution: Solution) -> float:
    return sign_of(problem) * problem.objective(solution)


class Family(Declaration):
    """A recipe for random instances of one problem. Its pydantic fields are what a study's grid can vary."""

    name: ClassVar[str]

    def generate(self, rng: np.random.Generator) -> dict[str, Any]:
        """The fields of one instance, with all random numbers drawn from `rng`."""
        raise NotImplementedError(f"{type(self).__name__} must define generate(rng)")
