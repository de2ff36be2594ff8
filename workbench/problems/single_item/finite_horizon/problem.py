"""The registered problem: its data, joined to all that can be done with it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from workbench.core.model.ordering import Need
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Simulated
from workbench.core.plugins.registry import register
from workbench.problems.single_item.finite_horizon import plan, simulator
from workbench.problems.single_item.finite_horizon.data import FiniteHorizonData
from workbench.problems.single_item.finite_horizon.policy import bands_of, levels_under


@register("finite-horizon")
class FiniteHorizon(FiniteHorizonData):
    """Order in each of N periods, with immediate delivery, to minimise the expected discounted cost less revenue.

    A field marked "by period" is one value for all periods, or a list with one for each.
    """

    citation: ClassVar[str] = """@article{veinott1966,
  author = {Veinott, A. F.},
  title = {On the optimality of {(s, S)} inventory policies: new conditions and a new proof},
  journal = {SIAM Journal on Applied Mathematics}, volume = {14}, number = {5},
  pages = {1067--1083}, year = {1966}
}"""
    assumptions = ("Orders arrive at once, and the demands of different periods are independent.",)

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        expected = self.metrics(solution) | {"cost": self.objective(solution)}
        policy = bands_of(solution, self.periods)
        return simulator.simulate(self.model, policy, self.initial_stock, expected, horizon, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return plan.plan_rows(self, solution)

    def summary(self, solution: Solution) -> list[str]:
        return plan.plan_summary(self, solution)

    def sheets(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        return {"Optimal decisions": plan.table_rows(self)}

    def order_now(self, solution: Solution, positions: Sequence[float]) -> list[Need]:
        """Today is the first period."""
        stock = np.floor(positions).astype(np.int64)
        return [Need(float((levels_under(bands_of(solution, self.periods)[0], stock) - stock)[0]))]

    def drawings(self, solution: Solution) -> list[Drawing]:
        return [
            Drawing("Levels by period", partial(plan.draw_levels, solution)),
            Drawing("Cost against initial stock", partial(plan.draw_values, self)),
        ]
