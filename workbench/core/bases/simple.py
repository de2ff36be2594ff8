"""The quick way in: a problem from a start, a neighbour and a cost, on any type of solution."""

import copy
import functools
import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.capabilities import absent, can
from workbench.core.model.constraints import checks_constraints, constraints_of, violations
from workbench.core.model.problem import Problem, Solution, sign_of
from workbench.core.model.result import plain
from workbench.core.space.box import UnitCube
from workbench.core.space.moves import MovesSearch, move_settings, named_moves
from workbench.core.space.operators import rebuilds
from workbench.core.space.search import Search
from workbench.core.space.simple_states import (
    Boxed,
    BoxSearch,
    BreedingSearch,
    DecodedSearch,
    Decoding,
    RebuildingSearch,
    SimpleSearch,
    VectorSearch,
    decoder,
    one_number,
)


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

    def _constrained_parts(self, solution: Solution) -> list[Any]:
        return [solution["value"]]

    @checks_constraints
    def feasible(self, solution: Solution) -> bool:
        if violations(self, solution["value"]):
            return False
        return math.isfinite(value := self.objective(solution)) or (value < 0 < sign_of(self))

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [{"value": str(plain(solution["value"]))}]

    def search(self, settings: Any, slots: int, rng: np.random.Generator) -> Search:
        if not can(self, Boxed):
            vectors: tuple[type, ...] = ()
        elif _has_moves(self):
            vectors = (VectorSearch,)
        else:
            state = (DecodedSearch if can(self, Decoding) else BoxSearch)(self, rng)
            if state.start_from and _defines(self, "start"):
                state.start_from({"value": self.start(rng)})
            return state
        others = (BreedingSearch,) * _defines(self, "crossover") + (RebuildingSearch,) * _rebuilds(self.__class__)
        if named_moves(type(self)):
            return _joined(MovesSearch, *vectors, *others)(self, self.start(rng), settings)
        return _joined(*vectors, *others)(self, self.start(rng))


def simple_solution(problem: SimpleProblem, given: Any) -> Solution:
    """A user's x, or a stored one, as a solution. A plain list stands for an array, where the problem's x is one."""
    if isinstance(given, dict) and given.keys() in ({"front"}, {"value", "seed", "replications"}):
        return given  # of a Pareto problem, or of a noisy one
    x = given["value"] if isinstance(given, dict) and given.keys() == {"value"} else given
    if not _has_moves(problem) and (fault := box_fault(problem, {"value": x})):
        raise InputError(fault)
    if isinstance(x, list | tuple) and _defines(problem, "start"):
        if isinstance(start := problem.start(np.random.default_rng(0)), np.ndarray):
            x = np.array(x, dtype=float if start.dtype.kind == "f" else None)
    elif isinstance(x, list | tuple) and can(problem, Boxed) and not can(problem, Decoding):
        x = decoder(problem, False)(np.array(x, dtype=float))
    return {"value": x}


def box_fault(problem: Any, solution: Solution) -> str | None:
    """Where x is itself a vector of the problem's box, how it fails to be one."""
    if not can(problem, Boxed) or can(problem, Decoding) or "value" not in solution:
        return None
    low, high, integer = problem.box().columns()
    try:
        x = np.array(solution["value"], dtype=float, ndmin=1)
    except (TypeError, ValueError):
        return None
    if x.shape != low.shape:
        return None if _has_moves(problem) else f"it has {x.size} entries, and the box has {len(low)}"
    for at in np.flatnonzero(~((low <= x) & (x <= high)) | (integer & (x != np.rint(x)))):
        kind = "whole numbers" if integer[at] else "numbers"
        return f"entry {at + 1} is {x[at]:g}, and the box holds the {kind} from {low[at]:g} to {high[at]:g}"
    return None


def is_on_a_real_box(problem: Any) -> bool:
    """Whether it is a function of real numbers, with no moves or decoding of its own."""
    return is_on_a_box(problem) and not can(problem, Decoding) and not UnitCube(problem.box()).integer.any()


def is_on_a_box(problem: Any) -> bool:
    return isinstance(problem, SimpleProblem) and can(problem, Boxed) and not _has_moves(problem)


def view_of(problem: Any, cost: Callable[[Any], float], *, constrained: bool = True, maximise: bool = False) -> Any:
    """The problem's own solutions and moves, as a plain simple problem with this cost."""
    view = copy.copy(problem)
    object.__setattr__(view, "__class__", _view_class(problem.__class__, constrained, maximise))
    vars(view).pop("cost", None), vars(view).pop("objective", None)  # what counts a plugin's calls
    vars(view)["_cost"] = cost
    return view


@functools.lru_cache(maxsize=256)
def _view_class(cls: Any, constrained: bool, maximise: bool) -> type:
    plain = ("objective", "feasible", "metrics", "lower_bound", "search_obstacle", "_constrained_parts")
    members = {name: getattr(SimpleProblem, name) for name in plain} | {"__module__": __name__}
    members |= {"cost": lambda self, x: self.__dict__["_cost"](x), "upper_bound": lambda self: None}
    for name in () if constrained else constraints_of(cls):
        members[name] = None
        members.setdefault("__annotations__", {})[name] = ClassVar
    view: Any = type(cls.__name__, (cls,), members)
    view.maximise, view._is_view = maximise, True
    return view


def _has_moves(problem: SimpleProblem) -> bool:
    return _defines(problem, "neighbour") or bool(named_moves(type(problem)))


def _defines(problem: SimpleProblem, method: str) -> bool:
    return getattr(type(problem), method) is not getattr(SimpleProblem, method)


_rebuilds: Any = functools.lru_cache(maxsize=256)(rebuilds)


@functools.cache
def _joined(*abilities: type) -> type:
    """Algorithms ask a state's class what it offers."""
    return type("SimpleSearch", abilities, {}) if abilities else SimpleSearch
