"""Several objectives by a series of single ones, each a weighted Chebyshev distance (Steuer and Choo, 1983)."""

import itertools
import math
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.algorithms.annealing.algorithm import Annealing
from workbench.algorithms.improving import portion
from workbench.core.bases.pareto import (
    USUAL_EVALUATIONS,
    ParetoProblem,
    front_of,
    members_of,
    point_evaluator,
    point_of,
)
from workbench.core.bases.subproblem import subproblem
from workbench.core.compose.composite import Composite, part_of, share_of
from workbench.core.compose.subruns import child_seed, credit_operators, solve_subproblem
from workbench.core.evaluation.fronts import crowding, hypervolume, most_measurable, thinned, undominated
from workbench.core.evaluation.scalarising import Chebyshev, scalarised
from workbench.core.model.constraints import violations
from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Solution
from workbench.core.plugins.registry import register, settings_model
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.meter import limit_evaluations
from workbench.core.run.run import Run

FEWEST_EVALUATIONS = 20  # for one direction
MOST_POINTS = 200  # in the front that is returned
MOST_ARCHIVED = 1000  # where there are so many objectives that few points dominate each other


@register("sweep")
class Sweep(Composite):
    """For several objectives: annealing, or another algorithm as in `sweep:tabu`, aims at each trade-off in turn."""

    _share_means = "it must stay auto: the directions share the budget equally"

    directions: Annotated[int, Tune(4, 100, log=True)] = Field(20, ge=2, le=10_000, description="trade-offs to aim at")

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        return Tune(0, 1, on_request=True)

    def obstacle(self, problem: Any) -> str | None:
        if not isinstance(problem, ParetoProblem):
            return "it is for a wb.ParetoProblem"
        if any(share_of(self, label) is not None for label in self._parts):
            return "its part takes no share, since the directions share the budget equally"
        return self._method(problem).obstacle(subproblem(problem, lambda x: 0.0))

    def _method(self, problem: ParetoProblem) -> Algorithm:
        return part_of(self, *self._parts) if self._parts else settings_model(Annealing, problem.__class__)()

    def solve(self, problem: ParetoProblem, run: Run) -> Outcome:
        if not (run.budget.evaluations or run.budget.seconds):
            limit_evaluations(run.meter, USUAL_EVALUATIONS)
        method, archive = self._method(problem), _Archive(problem, run)
        count = int(max(1, min(self.directions, run.tally.limit // FEWEST_EVALUATIONS)))
        budget = portion(run, 1 / count, USUAL_EVALUATIONS)
        last = archive.start_with(run.initial)
        for weights in _directions(len(problem._reference), count):
            if last and run.meter.done():
                break
            aim = archive.aim(weights)
            before = run.evaluations
            with run.child(budget, archive.nearest(aim) or last, seed=child_seed(run)) as child:
                x = solve_subproblem(subproblem(problem, scalarised(archive.evaluate, aim)), method, child)
            credit_operators(run, child, method, run.evaluations - before)
            archive.report_progress()
            last = {"value": x}
        if not archive.members:
            return Outcome(front_of(problem, [x], point_of(problem, x)[None]))
        points = archive.undominated()
        return Outcome(front_of(problem, archive.members, points, MOST_POINTS))


def _directions(objectives: int, count: int) -> np.ndarray:
    """Each objective comes alone first, so that their ranges are known. The other weights are evenly spread."""
    parts = 1
    while math.comb(parts + objectives - 1, objectives - 1) < count:
        parts += 1
    choices = itertools.combinations_with_replacement(range(objectives), parts)
    grid = np.array([np.bincount(choice, minlength=objectives) / parts for choice in choices])
    mixed = grid[grid.max(axis=1) < 1]
    chosen = np.linspace(0, len(mixed) - 1, max(0, count - objectives)).round().astype(int)
    return np.vstack([np.eye(objectives), mixed[chosen]])[:count]


class _Archive:
    """The feasible solutions that have been evaluated, less those that are known to be dominated."""

    def __init__(self, problem: ParetoProblem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._point_of = point_evaluator(problem)
        self._may_end_early = run.budget.stall is not None or run.budget.target is not None
        self.members: list[Any] = []
        self._points: list[np.ndarray] = []

    def start_with(self, front: Solution | None) -> Solution | None:
        """Take in the members of an earlier front, and return one of them to start from."""
        if front is None:
            return None
        self._run.search.is_warm = True
        for x in members_of(front):
            self._add(x, point_of(self._problem, x))
        return {"value": x}

    def evaluate(self, x: Any) -> np.ndarray:
        """An evaluator that keeps what it sees. It ends the search at the run's stall or target."""
        point = self._point_of(x)
        if not self._may_end_early:
            self._add(x, point)
            return point
        self._run.settle()
        is_dominated = self._points and (np.array(self._points) <= point).all(axis=1).any()
        if not is_dominated:
            self._add(x, point)
            self.report_progress()
        if self._run.meter.done():
            self._run.stop()
        return point

    def undominated(self) -> np.ndarray:
        """Drop the dominated members, and return the points of the others."""
        points = np.array(self._points)
        kept = undominated(points)
        if most_measurable(points.shape[1]) and len(kept) > MOST_ARCHIVED:
            kept = kept[np.argsort(-crowding(points[kept]), kind="stable")[:MOST_ARCHIVED]]
        self.members = [self.members[at] for at in kept]
        self._points = [self._points[at] for at in kept]
        return points[kept]

    def aim(self, weights: np.ndarray) -> Chebyshev:
        return Chebyshev.over(self.undominated() if self.members else np.zeros((1, len(weights))), weights)

    def nearest(self, aim: Chebyshev) -> Solution | None:
        """The best member in this direction."""
        return {"value": self.members[aim.distance(np.array(self._points)).argmin()]} if self.members else None

    def report_progress(self) -> None:
        if self.members and self._run.follows_progress:
            points = self.undominated()
            self._run.meter.improves(-hypervolume(points[thinned(points, None)], self._problem._reference))

    def _add(self, x: Any, point: np.ndarray) -> None:
        if np.isfinite(point).all() and not violations(self._problem, x):
            self.members.append(x)
            self._points.append(point)
