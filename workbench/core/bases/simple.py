"""The quick way in: a problem from a start, a neighbour and a cost, on any type of solution."""

import functools
import math
from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.evaluators import Evaluation, Evaluator, constrained, minimised, one_number
from workbench.core.evaluation.memory import remember_overrides, with_free_repeats
from workbench.core.model.capabilities import absent, can
from workbench.core.model.constraints import checks_constraints, constraints_of, total_violation, violations
from workbench.core.model.problem import Problem, Solution, sign_of
from workbench.core.model.result import plain
from workbench.core.space.box import UnitCube
from workbench.core.space.moves import MovesSearch, move_settings, named_moves
from workbench.core.space.operators import pairs_of
from workbench.core.space.search import Search
from workbench.core.space.simple_states import BreedingSearch, RebuildingSearch, SimpleSearch
from workbench.core.space.vector_states import Boxed, BoxSearch, DecodedSearch, Decoding, VectorSearch, decoder


class SimpleProblem(Problem):
    """A problem that is defined by `start`, `neighbour` and `cost`. A solution x can be of any type.

    A result's solution is `{"value": x}`. In the place of `neighbour`, several methods may be marked with `move`, or
    with `destroy` and `repair`.

    A method `box(self)` that returns a `Box` opens the algorithms on vectors, and makes `start` and `neighbour`
    optional. If a vector only stands for a solution, a method `assign(self, vector)` returns that solution.
    """

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        remember_overrides(cls)
        if moves := named_moves(cls):
            cls.search_settings = move_settings(moves, cls.search_settings)

    def start(self, rng: np.random.Generator) -> Any:
        """A first solution. If it is random, it is drawn from `rng`."""
        raise NotImplementedError(f"{type(self).__name__} must define start(rng)")

    @absent
    def neighbour(self, x: Any, rng: np.random.Generator) -> Any:
        """A solution near `x`, drawn from `rng`. It is given a copy of `x`, which it may change and need not return."""
        raise NotImplementedError(f"{type(self).__name__} must define neighbour(x, rng)")

    def cost(self, x: Any) -> float:
        """The number to minimise for `x`, or to maximise if the problem says so. Infinity means infeasible."""
        raise NotImplementedError(f"{type(self).__name__} must define cost(x)")

    def crossover(self, x: Any, y: Any, rng: np.random.Generator) -> Any:
        """A child of the solutions `x` and `y`, drawn from `rng`. Only `genetic` and `scatter-search` need it."""
        raise NotImplementedError

    def objective(self, solution: Solution) -> float:
        return one_number(self.cost(solution["value"]))

    @checks_constraints
    def feasible(self, solution: Solution) -> bool:
        if violations(self, solution["value"]):
            return False
        value = self.objective(solution)
        return math.isfinite(value) or value < 0 < sign_of(self)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [{"value": str(plain(solution["value"]))}]

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Search:
        evaluation = self._evaluation()
        if is_on_a_box(self):
            state = (DecodedSearch if can(self, Decoding) else BoxSearch)(self, evaluation, rng)
            if state.start_from and _defines(self, "start"):
                state.start_from({"value": self.start(rng)})
            return state
        if named_moves(self.__class__):
            return _state_class(self.__class__)(self, evaluation, self.start(rng), settings)
        return _state_class(self.__class__)(self, evaluation, self.start(rng))

    def _evaluation(self) -> Evaluation:
        """The stack of evaluators through which a search sees the problem."""
        violation = violation_evaluator(self)
        cost = minimised(with_free_repeats(self, "cost", self.cost), sign_of(self))
        return Evaluation(constrained(cost, violation), violation)

    def _constrained_parts(self, solution: Solution) -> list[Any]:
        return [solution["value"]]

    def _as_solution(self, given: Any) -> Solution:
        is_wrapped = isinstance(given, dict) and given.keys() == {"value"}
        return {"value": as_x(self, given["value"] if is_wrapped else given)}

    def _can_start_from(self, solution: Solution) -> bool:
        return True

    def _doubts(self, solution: Solution) -> list[str]:
        fault = box_fault(self, solution["value"]) if "value" in solution else None
        return [fault] if fault else []


def violation_evaluator(problem: SimpleProblem) -> Evaluator | None:
    return functools.partial(total_violation, problem) if constraints_of(problem.__class__) else None


def as_x(problem: SimpleProblem, x: Any) -> Any:
    """A user's x, or a stored one, in the problem's own form. A plain list stands for an array, where x is one."""
    if not _has_moves(problem) and (fault := box_fault(problem, x)):
        raise InputError(fault)
    if not isinstance(x, list | tuple):
        return x
    if _defines(problem, "start"):
        start = problem.start(np.random.default_rng(0))
        return np.array(x, dtype=float if start.dtype.kind == "f" else None) if isinstance(start, np.ndarray) else x
    if can(problem, Boxed) and not can(problem, Decoding):
        return decoder(problem, as_list=False)(np.array(x, dtype=float))
    return x


def box_fault(problem: Any, value: Any) -> str | None:
    """How a solution fails to be a vector of the problem's box, where it should be one."""
    if not can(problem, Boxed) or can(problem, Decoding):
        return None
    low, high, integer = problem.box().columns()
    try:
        x = np.array(value, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return None
    if x.shape != low.shape:
        return None if _has_moves(problem) else f"it has {x.size} entries, and the box has {len(low)}"
    is_inside = (low <= x) & (x <= high) & (~integer | (x == np.rint(x)))
    if is_inside.all():
        return None
    at = int(is_inside.argmin())
    kind = "whole numbers" if integer[at] else "numbers"
    return f"entry {at + 1} is {x[at]:g}, and the box holds the {kind} from {low[at]:g} to {high[at]:g}"


def is_on_a_real_box(problem: Any) -> bool:
    """Whether the problem is a function of real numbers, with no moves or decoding of its own."""
    return is_on_a_box(problem) and not can(problem, Decoding) and not UnitCube(problem.box()).integer.any()


def is_on_a_box(problem: Any) -> bool:
    """Whether it is a simple problem with a box and no moves of its own."""
    return isinstance(problem, SimpleProblem) and can(problem, Boxed) and not _has_moves(problem)


def _has_moves(problem: SimpleProblem) -> bool:
    return _defines(problem, "neighbour") or bool(named_moves(problem.__class__))


def _defines(problem: SimpleProblem, method: str) -> bool:
    return getattr(type(problem), method) is not getattr(SimpleProblem, method)


@functools.lru_cache(maxsize=256)
def _state_class(problem: Any) -> type:
    """Algorithms ask a state's class what it offers, so it has just the abilities that the problem has."""
    abilities = {
        MovesSearch: named_moves(problem),
        VectorSearch: can(problem, Boxed),
        BreedingSearch: problem.crossover is not SimpleProblem.crossover,
        RebuildingSearch: pairs_of(problem),
    }
    bases = tuple(base for base, applies in abilities.items() if applies)
    return type("SimpleSearch", bases, {}) if bases else SimpleSearch
