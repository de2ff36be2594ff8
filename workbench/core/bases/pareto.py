"""A problem with several objectives. Its solution is a front, and its objective is that front's hypervolume."""

import functools
import math
import pickle
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from workbench.core.bases.simple import SimpleProblem, as_x
from workbench.core.bases.subproblem import unevaluated_state
from workbench.core.errors import InputError
from workbench.core.evaluation.evaluators import Evaluator
from workbench.core.evaluation.fronts import hypervolume, moocore, thinned
from workbench.core.evaluation.memory import with_free_repeats
from workbench.core.model.constraints import checks_constraints, constraints_of, violations
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution, name_of
from workbench.core.model.result import plain

USUAL_EVALUATIONS = 20_000  # of a run that is given no budget
SAMPLED = 200  # random solutions, from which a reference point is taken
MARGIN = 0.25  # of their range, beyond their worst


class ParetoProblem(SimpleProblem):
    """A problem with several objectives. Define `costs`, and `start` and `neighbour` or `box` as in `SimpleProblem`.

    A solution is `{"front": [{"costs": [...], "solution": x}, ...]}`. Its objective is the hypervolume of the front,
    which is maximised. The algorithms `nsga-ii` and `sweep` solve it.

    Attributes:
        maximise: True if more of every objective is better, or a tuple with a truth value for each objective.
        objectives: The names of the objectives, for tables and figures.
    """

    objectives: ClassVar[Sequence[str]] = ()
    _maximised: ClassVar[Any] = False

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        super().__pydantic_init_subclass__(**options)
        cls._maximised = vars(cls).get("maximise", cls._maximised)
        cls.maximise = True  # the hypervolume

    def costs(self, x: Any) -> Sequence[float]:
        """One number for each objective of the solution `x`."""
        raise NotImplementedError(f"{type(self).__name__} must define costs(x)")

    def reference_point(self) -> Sequence[float]:
        """A point that is worse in every objective than any solution of interest. The hypervolume is measured from it.

        By default it lies a little beyond the worst of 200 random solutions, which are the same for every run.
        """
        rng = np.random.default_rng(0)
        state = unevaluated_state(self, self.search_settings(), rng)
        points = []
        for _ in range(SAMPLED):
            points.append(point_of(self, state.solution()["value"]))
            state.shuffle(rng)
        finite = np.array(points)[np.isfinite(points).all(axis=1)]
        if not len(finite):
            raise InputError(f"{name_of(self)}: no random solution has finite costs, so define reference_point()")
        spread = np.ptp(finite, axis=0)
        beyond_the_worst = finite.max(axis=0) + MARGIN * np.where(spread, spread, 1)
        return (signs(self, finite.shape[1]) * beyond_the_worst).tolist()

    def known_front(self) -> Any:
        """The costs of points on the true front, one in each row, if you know them. Results then have `igd_plus`."""
        return None

    def objective(self, solution: Solution) -> float:
        points = self._points(solution)
        if len(points) and points.shape[1] != len(self._reference):
            raise InputError(f"{name_of(self)}: reference_point() must return {points.shape[1]} numbers, as costs does")
        return hypervolume(points, self._reference) if len(points) else 0.0

    @checks_constraints
    def feasible(self, solution: Solution) -> bool:
        return 0 < len(self._points(solution)) == len(solution["front"])

    def metrics(self, solution: Solution) -> dict[str, float]:
        points = self._points(solution)
        metrics = {"points": len(points), "points_beyond_reference": self._count_beyond_reference(points)}
        if len(points) and (known := self.known_front()) is not None:
            metrics["igd_plus"] = moocore().igd_plus(points, signs(self, points.shape[1]) * np.array(known))
        return plain(metrics)

    def search_obstacle(self, settings: Any) -> str | None:
        return "it has several objectives; use nsga-ii, or put sweep: in front of the algorithm's name"

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        names = objective_names(self, len(self._reference))
        return [
            dict(zip(names, member["costs"], strict=True)) | {"solution": str(plain(member["solution"]))}
            for member in solution["front"]
        ]

    def drawings(self, solution: Solution) -> list[Drawing]:
        def draw(ax: Any) -> None:
            across, up = np.array([member["costs"][:2] for member in solution["front"]]).T
            first, second = (name.replace("$", r"\$") for name in objective_names(self, 2))  # text, not mathematics
            ax.scatter(across, up, s=10)
            ax.set(xlabel=first, ylabel=second)

        return [Drawing("The front", draw)]

    def _constrained_parts(self, solution: Solution) -> list[Any]:
        return members_of(solution)

    def _as_solution(self, given: Any) -> Solution:
        """It takes an earlier front, one solution, or `{"front": [x, ...]}` with several solutions."""
        if isinstance(given, dict) and given.keys() == {"front"}:
            entries = given["front"]
            xs = [entry["solution"] if isinstance(entry, dict) and "solution" in entry else entry for entry in entries]
        else:
            xs = [super()._as_solution(given)["value"]]
        xs = [as_x(self, x) for x in xs]
        return {"front": [{"costs": np.array(self.costs(x), dtype=float).tolist(), "solution": x} for x in xs]}

    def _doubts(self, solution: Solution) -> list[str]:
        points = self._points(solution)
        if not len(points):
            return []
        doubts = []
        reported = signs(self, points.shape[1]) * [member["costs"] for member in solution["front"]]
        if reported.shape == points.shape and not np.allclose(reported, points, rtol=1e-9, atol=0):
            doubts.append(
                "the costs of one solution change from call to call, so the front holds the lucky ones; "
                "let costs(x) return means over a fixed sample"
            )
        if self._count_beyond_reference(points) == len(points):
            doubts.append(
                "no point of the front is better than the reference point in every objective, so the hypervolume is "
                "0; the reference point must be worse than the solutions of interest"
            )
        equalities = [name for name, declared in constraints_of(self.__class__).items() if declared.equality]
        if equalities and len(points) == 1:
            doubts.append(
                f"the front has one point, probably because a search can hardly move along the equality "
                f"{equalities[0]}; solve that for one variable if you can"
            )
        return doubts

    def _count_beyond_reference(self, points: np.ndarray) -> int:
        return sum(bool((point >= self._reference).any()) for point in points)

    def _points(self, solution: Solution) -> np.ndarray:
        """The costs of the feasible members, to be minimised. They are evaluated afresh, and the last are kept."""
        members = members_of(solution)
        key = pickle.dumps(members)
        if key not in self._last_points:
            points = np.array([point_of(self, x) for x in members if not violations(self, x)])
            self._last_points.clear()
            self._last_points[key] = points[np.isfinite(points).all(axis=1)] if len(points) else points
        return self._last_points[key]

    @functools.cached_property
    def _last_points(self) -> dict[bytes, np.ndarray]:
        return {}

    @functools.cached_property
    def _reference(self) -> np.ndarray:
        """The reference point, with every objective to be minimised."""
        point = _numbers(self, "reference_point()", self.reference_point())
        return signs(self, len(point)) * point


def members_of(solution: Solution) -> list[Any]:
    return [member["solution"] for member in solution["front"]]


def signs(problem: ParetoProblem, count: int) -> np.ndarray:
    """For each objective, 1 if it is minimised and −1 if it is maximised."""
    return _signs(problem.__class__, count)


@functools.lru_cache(maxsize=256)
def _signs(cls: Any, count: int) -> np.ndarray:
    if np.ndim(cls._maximised) and len(cls._maximised) != count:
        raise InputError(
            f"{name_of(cls)}: maximise has {len(cls._maximised)} entries, and there are {count} objectives"
        )
    return np.where(np.broadcast_to(cls._maximised, count), -1.0, 1.0)


def point_of(problem: ParetoProblem, x: Any) -> np.ndarray:
    """The costs of `x`, with every objective to be minimised."""
    costs = _numbers(problem, "costs(x)", problem.costs(x))
    if math.isnan(costs.sum()) and np.isnan(costs).any():
        raise ArithmeticError(f"the costs of {x!r} are {costs.tolist()}; for an infeasible solution return infinity")
    return costs * signs(problem, len(costs))


def point_evaluator(problem: ParetoProblem) -> Evaluator:
    """The evaluator through which an algorithm gets `point_of`, and is paid back for what is remembered."""
    return with_free_repeats(problem, "costs", functools.partial(point_of, problem))


def _numbers(problem: ParetoProblem, method: str, returned: Any) -> np.ndarray:
    try:
        numbers = np.array(returned, dtype=float)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.ndim != 1 or len(numbers) < 2:
        raise InputError(f"{name_of(problem)}: {method} must return two numbers or more, not {plain(returned)!r:.60}")
    return numbers


def objective_names(problem: Any, count: int) -> list[str]:
    names = list(problem.objectives[:count])
    return names + [f"objective {at + 1}" for at in range(len(names), count)]


def signed_objectives(problem: ParetoProblem) -> dict[str, float]:
    """The sign of each objective, by its name."""
    count = len(problem._reference)
    return dict(zip(objective_names(problem, count), signs(problem, count).tolist(), strict=True))


def front_of(problem: ParetoProblem, members: Sequence[Any], points: np.ndarray, most: int | None = None) -> Solution:
    """The members that no other dominates, in the order of the first objective. The most crowded go beyond `most`."""
    kept = thinned(points, most).tolist() if np.isfinite(points).all() else [0]
    costs = signs(problem, points.shape[1]) * points
    kept.sort(key=lambda at: costs[at, 0])
    return {"front": [{"costs": costs[at].tolist(), "solution": members[at]} for at in kept]}
