"""The registered problem: its data, joined to all that can be done with it."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from workbench.core.model.ordering import Need, lots_above
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.core.model.simulation import Horizon, Simulated
from workbench.core.plugins.registry import register
from workbench.problems.single_item.rows import RqRow
from workbench.problems.single_item.rq import simulator
from workbench.problems.single_item.rq.data import RqData


@register("rq")
class Rq(RqData):
    """Continuous review: whenever the position is at or below R, order Q. Shortages are backordered.

    The objective is the long-run cost per time unit.
    """

    citation: ClassVar[str] = """@article{federgruen1992,
  author = {Federgruen, A. and Zheng, Y.-S.},
  title = {An efficient algorithm for computing an optimal {(r, Q)} policy in continuous review stochastic
    inventory systems},
  journal = {Operations Research}, volume = {40}, number = {4},
  pages = {808--813}, year = {1992}
}"""
    table_row = RqRow
    example = {
        "demand": {"distribution": "poisson", "mean": 4},
        "lead_time": 2,
        "order_cost": 50,
        "holding_cost": 1,
        "shortage_cost": 9,
        "service_level": 0.9,
    }
    assumptions = (
        "Stock is watched all the time, and the lead time is fixed.",
        "Demand keeps one distribution and has no memory; customers who find no stock wait.",
    )

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, solution, horizon, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        metrics = self.metrics(solution)
        shown = {name: metrics.get(name) for name in ("safety_stock", "service_level", "mean_stock")}
        return [solution | {"cost": self.objective(solution)} | shown]

    def summary(self, solution: Solution) -> list[str]:
        if not self.rate:
            return ["There is no demand, so nothing needs to be held or ordered."]
        reorder, quantity = solution["reorder_point"], solution["order_quantity"]
        position = "stock on hand and on order, less backorders,"
        rule = f"Orders cost nothing, so keep {position} at {reorder:.6g}."
        if quantity:
            rule = (
                f"When {position} falls to {reorder:.6g}, order {quantity:.6g}. "
                f"That is an order every {quantity / self.rate:.3g} time units."
            )
        covered = self.metrics(solution)["service_level"]
        return [
            rule,
            f"Lead-time demand averages {self.exposure.mean:.6g}, and is covered in {covered:.1%} of cycles.",
        ]

    def order_now(self, solution: Solution, positions: Sequence[float]) -> list[Need]:
        return [Need(lots_above(solution["reorder_point"], solution["order_quantity"], positions[0]), self.lead_time)]

    def drawings(self, solution: Solution) -> list[Drawing]:
        return [Drawing("Cost against the reorder point", partial(self._draw_costs, solution))] if self.rate else []

    def _draw_costs(self, solution: Solution, ax: Any) -> None:
        reorder = solution["reorder_point"]
        points = reorder + max(2 * self.exposure.sd, solution["order_quantity"] / 4, 3) * np.linspace(-1, 1, 81)
        points = np.unique(np.round(points)) if self.demand.is_whole else points
        costs = [self.objective(solution | {"reorder_point": point}) for point in points]
        ax.plot(points, costs, label=f"order quantity {solution['order_quantity']:.6g}")
        if self.service_level is not None:
            ax.axvline(self.least_reorder_point, color="grey", linestyle="--", label="least for the service level")
        ax.plot(reorder, self.objective(solution), "ko", label="the policy")
        ax.set(xlabel="Reorder point (units)", ylabel="Cost per time unit")
        ax.legend()
