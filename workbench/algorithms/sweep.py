"""Several objectives by a series of single ones, each a weighted Chebyshev distance (Steuer and Choo, 1983)."""

import itertools
import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.annealing.algorithm import Annealing
from workbench.algorithms.improving import portion
from workbench.core.bases.pareto import ParetoProblem, front_of, minimised, moocore
from workbench.core.bases.simple import view_of
from workbench.core.compose.composite import Composite, part_of
from workbench.core.compose.performing import perform_inside
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import violations
from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register, settings_model
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run

USUAL_EVALUATIONS = 20_000
FEWEST_EVALUATIONS = 20  # for one direction
AUGMENTATION = 1e-3  # the weight of the plain sum, which keeps dominated solutions from being optimal
MOST_POINTS = 200


@register("sweep")
class Sweep(Composite):
    """For several objectives: annealing, or another algorithm as in `sweep:tabu`, aims at each trade-off in turn."""

    _share_means = "it is not used: the directions share the budget equally"

    directions: Annotated[int, Tune(4, 100, log=True)] = Field(20, ge=2, le=10_000, description="trade-offs to aim at")

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        return Tune(0, 1, on_request=True)

    def obstacle(self, problem: Any) -> str | None:
        if not isinstance(problem, ParetoProblem):
            return "it is for a wb.ParetoProblem"
        return self._method(problem).obstacle(view_of(problem, lambda x: 0.0))

    def _method(self, problem: ParetoProblem) -> Algorithm:
        return part_of(self, *self._parts) if self._parts else settings_model(Annealing, problem.__class__)()

    def solve(self, problem: ParetoProblem, run: Run) -> Outcome:
        if not (run.budget.evaluations or run.budget.seconds):
            run.tally.limit = USUAL_EVALUATIONS
        archive, method = _Archive(problem), self._method(problem)
        count = int(max(1, min(self.directions, run.tally.limit // FEWEST_EVALUATIONS)))
        part, last = portion(run, 1 / count, USUAL_EVALUATIONS), None
        for weights in _directions(len(problem._reference), count):
            if last and run.meter.done():
                break
            distance, start = archive.aim(weights)
            left = max(1, run.tally.limit - run.evaluations)
            budget = Budget(evaluations=part.evaluations and min(part.evaluations, left), seconds=part.seconds)
            start = last.solution if last and not start else start
            last = perform_inside(view_of(problem, distance), method, int(run.rng.integers(2**62)), budget, start)
            run.tally.evaluations += last.evaluations
            if archive.members:
                run.meter.improves(-moocore().hypervolume(archive.thinned(), problem._reference))
        if not archive.members:
            x = last and last.solution["value"]
            return Outcome(front_of(problem, [x], minimised(problem, x)[None]))
        front = front_of(problem, archive.members, archive.thinned(), MOST_POINTS)
        run.meter.points[:, 2] = np.maximum(run.meter.points[:, 2], -problem.objective(front))
        return Outcome(front)


def _directions(objectives: int, count: int) -> np.ndarray:
    """Each objective alone first, so that their ranges are known, and then weights that are evenly spread."""
    parts = next(own for own in itertools.count(1) if math.comb(own + objectives - 1, objectives - 1) >= count)
    choices = itertools.combinations_with_replacement(range(objectives), parts)
    grid = np.array([np.bincount(choice, minlength=objectives) / parts for choice in choices])
    mixed = grid[grid.max(axis=1) < 1]
    chosen = np.linspace(0, len(mixed) - 1, max(0, count - objectives)).round().astype(int)
    return np.vstack([np.eye(objectives), mixed[chosen]])[:count]


class _Archive:
    """The feasible solutions that have been evaluated, less those that are known to be dominated."""

    def __init__(self, problem: ParetoProblem) -> None:
        self.problem, self.members, self.points = problem, list[Any](), list[np.ndarray]()

    def thinned(self) -> np.ndarray:
        kept = np.flatnonzero(moocore().is_nondominated(np.array(self.points)))
        self.members, self.points = [self.members[at] for at in kept], [self.points[at] for at in kept]
        return np.array(self.points)

    def aim(self, weights: np.ndarray) -> tuple[Any, Any]:
        """The cost in this direction, and the best solution so far by that cost."""
        points = self.thinned() if self.members else np.zeros((1, len(weights)))
        ideal, ranges = points.min(axis=0), np.where(np.ptp(points, axis=0), np.ptp(points, axis=0), 1.0)
        aimed = weights > 0

        def of_point(point: np.ndarray) -> Any:
            scaled = (point - ideal) / ranges
            return 1 + (weights * scaled)[..., aimed].max(axis=-1) + AUGMENTATION * scaled.sum(axis=-1)

        def distance(x: Any) -> float:
            if not np.isfinite(point := minimised(self.problem, x)).all():
                return math.inf
            if not violations(self.problem, x):
                self.members.append(x)
                self.points.append(point)
            return float(of_point(point))

        return distance, {"value": self.members[of_point(points).argmin()]} if self.members else None
