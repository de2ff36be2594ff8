"""The problem's data, and what a policy costs."""

import math
from functools import cached_property

from pydantic import Field

from workbench.core.errors import InputError
from workbench.core.model.constraints import is_within_limits
from workbench.core.model.problem import Problem, Solution
from workbench.problems.fields import Amount, PositiveAmount, Whole
from workbench.problems.single_item.demand import WholeDemand
from workbench.problems.single_item.ss.cost import Model, Steady, policy_cost, steady_state


class SsData(Problem):
    demand: WholeDemand = Field(description="per period, in whole units")
    lead_time: Whole = Field(0, ge=0, le=100_000, description="whole periods; with 0 an order arrives before demand")
    order_cost: Amount = Field(description="per order")
    holding_cost: PositiveAmount = Field(description="per unit on hand at the end of a period")
    shortage_cost: PositiveAmount = Field(description="per unit backordered at the end of a period")

    @cached_property
    def model(self) -> Model:
        distributions = self.demand.table(), self.demand.table(self.lead_time + 1)
        return Model(*distributions, float(self.order_cost), float(self.holding_cost), float(self.shortage_cost))

    def feasible(self, solution: Solution) -> bool:
        s, up_to = solution["reorder_point"], solution["order_up_to"]
        return s < up_to and s % 1 == up_to % 1 == 0

    def objective(self, solution: Solution) -> float:
        if not is_within_limits(self, solution):
            return math.inf
        return policy_cost(self.model, int(solution["reorder_point"]), int(solution["order_up_to"]))

    def steady(self, solution: Solution) -> Steady:
        if not is_within_limits(self, solution):
            raise InputError(f"ss: reorder_point and order_up_to must be whole, the first the lower, not {solution}")
        return steady_state(self.model, int(solution["reorder_point"]), int(solution["order_up_to"]))

    def metrics(self, solution: Solution) -> dict[str, float]:
        if not is_within_limits(self, solution):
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
