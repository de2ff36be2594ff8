"""A problem with several objectives. Its solution is a front, and its objective is that front's hypervolume."""

import functools
import pickle
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.constraints import violations
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution, name_of
from workbench.core.model.result import plain
from workbench.core.search.clock import not_timed
from workbench.core.search.simple import SimpleProblem, view_of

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
        state, sample = view_of(self, lambda x: 0.0, constrained=False).search(self.search_settings(), 1, rng), []
        for _ in range(SAMPLED):
            sample.append(minimised(self, state.solution()["value"]))
            state.shuffle(rng)
        if not len(finite := np.array(sample)[np.isfinite(sample).all(axis=1)]):
            raise InputError(f"{name_of(self)}: no random solution has finite costs, so define reference_point()")
        spread = np.ptp(finite, axis=0)
        return (signs(self, finite.shape[1]) * (finite.max(axis=0) + MARGIN * np.where(spread, spread, 1))).tolist()

    def known_front(self) -> Any:
        """The costs of points on the true front, one in each row, if you know them. Results then have `igd_plus`."""
        return None

    def objective(self, solution: Solution) -> float:
        points = self._points(solution)
        return float(moocore().hypervolume(points, self._reference)) if len(points) else 0.0

    def feasible(self, solution: Solution) -> bool:
        return 0 < len(self._points(solution)) == len(solution["front"])

    def metrics(self, solution: Solution) -> dict[str, float]:
        points = self._points(solution)
        metrics = {
            "points": len(points),
            "points_beyond_reference": sum((own >= self._reference).any() for own in points),
        }
        if len(points) and (known := self.known_front()) is not None:
            metrics["igd_plus"] = moocore().igd_plus(points, signs(self, points.shape[1]) * np.array(known))
        return plain(metrics)

    def search_obstacle(self, settings: Any) -> str | None:
        return "it has several objectives; use nsga-ii, or put sweep: in front of the algorithm's name"

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        names = objective_names(self, len(self._reference))
        rows = ((dict(zip(names, own["costs"], strict=True)), own["solution"]) for own in solution["front"])
        return [costs | {"solution": str(plain(x))} for costs, x in rows]

    def drawings(self, solution: Solution) -> list[Drawing]:
        def draw(ax: Any) -> None:
            ax.scatter(*np.array([own["costs"][:2] for own in solution["front"]]).T, s=10)
            first, second = (name.replace("$", r"\$") for name in objective_names(self, 2))  # text, not mathematics
            ax.set(xlabel=first, ylabel=second)

        return [Drawing("The front", draw)]

    def _points(self, solution: Solution) -> np.ndarray:
        """Of the feasible members, to be minimised. They are evaluated afresh, and the last front's are kept."""
        members = [own["solution"] for own in solution["front"]]
        if (key := pickle.dumps(members)) not in self._last_points:
            points = np.array([minimised(self, x) for x in members if not violations(self, x)])
            self._last_points.clear()
            self._last_points[key] = points[np.isfinite(points).all(axis=1)] if len(points) else points
        return self._last_points[key]

    @functools.cached_property
    def _last_points(self) -> dict[bytes, np.ndarray]:
        return {}

    @functools.cached_property
    def _reference(self) -> np.ndarray:
        point = np.array(self.reference_point(), dtype=float)
        return signs(self, len(point)) * point


def moocore() -> Any:
    with not_timed():
        import moocore
    return moocore


def signs(problem: ParetoProblem, count: int) -> np.ndarray:
    return _signs(problem.__class__, count)


@functools.lru_cache(maxsize=256)
def _signs(cls: Any, count: int) -> np.ndarray:
    if np.ndim(cls._maximised) and len(cls._maximised) != count:
        raise InputError(
            f"{name_of(cls)}: maximise has {len(cls._maximised)} entries, and there are {count} objectives"
        )
    return np.where(np.broadcast_to(cls._maximised, count), -1.0, 1.0)


def minimised(problem: ParetoProblem, x: Any) -> np.ndarray:
    costs = np.array(problem.costs(x), dtype=float)
    if costs.ndim != 1 or len(costs) < 2:
        raise InputError(f"{name_of(problem)}: costs(x) must return two numbers or more, not {costs.tolist()!r:.60}")
    if (total := costs.sum()) != total and np.isnan(costs).any():
        raise ArithmeticError(f"the costs of {x!r} are {costs.tolist()}; for an infeasible solution return infinity")
    return costs * signs(problem, len(costs))


def objective_names(problem: Any, count: int) -> list[str]:
    return [*problem.objectives, *(f"objective {at + 1}" for at in range(len(problem.objectives), count))][:count]


def signed_objectives(problem: ParetoProblem) -> dict[str, float]:
    """By their names: 1 if it is minimised, and −1 if it is maximised."""
    count = len(problem._reference)
    return dict(zip(objective_names(problem, count), signs(problem, count).tolist(), strict=True))


def crowding(points: np.ndarray) -> np.ndarray:
    """Deb and others' (2002) distance: the sides of the box between a point's neighbours, or infinity at an end."""
    distances = np.zeros(len(points))
    for values in points.T:
        order = np.argsort(values, kind="stable")
        distances[order[1:-1]] += (values[order[2:]] - values[order[:-2]]) / (np.ptp(values) or 1)
        distances[order[[0, -1]]] = np.inf
    return distances


def front_of(problem: ParetoProblem, members: Sequence[Any], points: np.ndarray, most: int | None = None) -> Solution:
    """The members that no other dominates, in the order of the first objective. The most crowded go beyond `most`."""
    kept = np.flatnonzero(moocore().is_nondominated(points)) if np.isfinite(points).all() else np.zeros(1, dtype=int)
    while most and len(kept) > most:
        kept = np.delete(kept, np.argsort(crowding(points[kept]), kind="stable")[: 1 + (len(kept) - most) // 50])
    shown = signs(problem, points.shape[1]) * points
    return {
        "front": [
            {"costs": shown[at].tolist(), "solution": members[int(at)]}
            for at in sorted(kept, key=lambda at: shown[at, 0])
        ]
    }
