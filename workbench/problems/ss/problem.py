"""The problem's data, and what a policy costs."""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np
from pydantic import Field

from workbench.core.errors import InputError
from workbench.core.problem import Drawing, Problem, Solution
from workbench.core.registry import register
from workbench.core.simulation import Horizon, Simulated
from workbench.problems.demand import WholeDemand
from workbench.problems.fields import Amount, PositiveAmount, Whole
from workbench.problems.rows import SsRow
from workbench.problems.ss import simulator
from workbench.problems.ss.cost import Model, Steady, policy_cost, steady_state
from workbench.problems.ss.search import SsSearch, SsSearchSettings, start_search


@register("ss")
class Ss(Problem):
    """The stationary (s, S) policy: in each period, if the position is at or below s, order up to S.

    Shortages are backordered. The objective is the exact long-run cost per period.
    """

    search_settings = SsSearchSettings
    table_row = SsRow
    assumptions = (
        "Stock is reviewed once a period, and the lead time is fixed.",
        "Periods have independent demands of one distribution; customers who find no stock wait.",
    )

    demand: WholeDemand = Field(description="per period, in whole units")
    lead_time: Whole = Field(0, ge=0, le=100_000, description="whole periods; with 0 an order arrives before demand")
    order_cost: Amount = Field(description="per order")
    holding_cost: PositiveAmount = Field(description="per unit on hand at the end of a period")
    shortage_cost: PositiveAmount = Field(description="per unit backordered at the end of a period")

    @cached_property
    def model(self) -> Model:
        laws = self.demand.table(), self.demand.table(self.lead_time + 1)
        return Model(*laws, float(self.order_cost), float(self.holding_cost), float(self.shortage_cost))

    def feasible(self, solution: Solution) -> bool:
        s, up_to = solution["reorder_point"], solution["order_up_to"]
        return s < up_to and s % 1 == up_to % 1 == 0

    def objective(self, solution: Solution) -> float:
        if not self.feasible(solution):
            return math.inf
        return policy_cost(self.model, int(solution["reorder_point"]), int(solution["order_up_to"]))

    def steady(self, solution: Solution) -> Steady:
        if not self.feasible(solution):
            raise InputError(f"ss: reorder_point and order_up_to must be whole, the first the lower, not {solution}")
        return steady_state(self.model, int(solution["reorder_point"]), int(solution["order_up_to"]))

    def metrics(self, solution: Solution) -> dict[str, float]:
        if not self.feasible(solution):
            return {}
        steady, exposure, mean = self.steady(solution), self.model.exposure, self.model.period.mean
        stock = steady.mean(exposure.surplus(steady.positions))
        backorders = steady.mean(exposure.loss(steady.positions))
        carried_over = steady.mean(self.demand.table(self.lead_time).loss(steady.positions))
        return {
            "service_level": min(steady.mean(exposure.cdf(steady.positions)), 1.0),
            "fill_rate": min(max(1 - (backorders - carried_over) / mean, 0.0), 1.0) if mean else 1.0,
            "mean_stock": stock,
            "stock_in_periods": stock / (mean or 1.0),
            "mean_backorders": backorders,
            "orders_per_period": steady.orders,
        }

    def features(self) -> dict[str, float]:
        period = self.model.period
        return {
            "mean_demand": period.mean,
            "variance_to_mean": period.sd**2 / period.mean if period.mean else 0.0,
            "lead_time": self.lead_time,
            "order_to_holding_cost": self.order_cost / self.holding_cost,
            "critical_ratio": self.shortage_cost / (self.shortage_cost + self.holding_cost),
        }

    def search(self, settings: SsSearchSettings, slots: int, rng: np.random.Generator) -> SsSearch:
        return start_search(self.model, settings, slots, rng)

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, solution, horizon, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        metrics = self.metrics(solution)
        shown = {name: metrics.get(name) for name in ("service_level", "fill_rate", "mean_stock")}
        return [solution | {"cost": self.objective(solution)} | shown]

    def summary(self, solution: Solution) -> list[str]:
        if self.model.period.top == 0:
            return ["There is no demand, so nothing needs to be held or ordered."]
        metrics = self.metrics(solution)
        return [
            f"When stock on hand and on order, less backorders, is {solution['reorder_point']} or less, order up to "
            f"{solution['order_up_to']}. That is an order every {1 / metrics['orders_per_period']:.3g} periods.",
            f"A period costs {self.order_cost * metrics['orders_per_period']:.6g} in orders, "
            f"{self.holding_cost * metrics['mean_stock']:.6g} in holding and "
            f"{self.shortage_cost * metrics['mean_backorders']:.6g} in shortages; "
            f"{metrics['service_level']:.1%} of periods end without backorders.",
        ]

    def drawings(self, solution: Solution) -> list[Drawing]:
        return [Drawing("Cost against the order-up-to level", partial(self._draw_costs, solution=solution))]

    def _draw_costs(self, ax: Any, solution: Solution) -> None:
        s, up_to = solution["reorder_point"], solution["order_up_to"]
        reach = max(up_to - s, 5)
        levels = np.unique(np.linspace(s + max(1, (up_to - s) // 5), up_to + reach, 80).astype(int))
        ax.plot(levels, [policy_cost(self.model, s, int(level)) for level in levels], label=f"reorder point {s}")
        ax.plot(up_to, self.objective(solution), "ko", label="the policy")
        ax.set(xlabel="Order-up-to level (units)", ylabel="Cost per period")
        ax.locator_params(axis="x", integer=True)
        ax.legend()
