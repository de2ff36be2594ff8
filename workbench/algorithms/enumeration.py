"""Trying every vector of a small space."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome, SearchAlgorithm
from workbench.core.run.meter import VECTOR, Meter, charge
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best
from workbench.core.space.states import bare_state


@register("enumeration")
class Enumeration(SearchAlgorithm):
    """Evaluates every whole vector in the problem's box. That proves the optimum if the box is sure to hold one."""

    stochastic = False
    needs = ("box", "assign")

    most: int = Field(10_000_000, ge=1, le=2**62, description="a larger space is refused")

    def obstacle(self, problem: Problem) -> str | None:
        if reason := super().obstacle(problem):
            return reason
        low, high, integer = bare_state(problem, self, 1, np.random.default_rng(0)).box().columns()
        if not integer.all():
            return "it needs a box of whole numbers only"
        digits = float(np.log10(high - low + 1).sum())
        if digits > math.log10(self.most) + 1e-9:
            return f"the space has about 10^{digits:.1f} points, and the setting most is {self.most:,}"
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run)
        box = state.box()
        low, high, _ = box.columns()
        finished = run.execute(count_through, state, low, high, low.copy())
        return self.conclude(state, optimal=finished and box.complete)


def count_through(
    state: Any, meter: Meter, rng: np.random.Generator, low: np.ndarray, high: np.ndarray, vector: np.ndarray
) -> bool:
    """Evaluate the vectors in the order of an odometer, and return whether that came to the end."""
    while not meter.done():
        state.assign(vector)
        charge(meter, VECTOR, 1)
        keep_if_best(state, meter)
        wheel = 0
        while wheel < len(vector) and vector[wheel] >= high[wheel]:
            vector[wheel] = low[wheel]
            wheel += 1
        if wheel == len(vector):
            return True
        vector[wheel] += 1
    return False
