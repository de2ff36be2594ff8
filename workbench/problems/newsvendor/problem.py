"""The problem's data, and what an order costs."""

from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.problem import Drawing, Problem, Solution
from workbench.core.registry import register
from workbench.core.simulation import Horizon, Simulated
from workbench.problems.demand import Demand, Law
from workbench.problems.fields import Amount, SignedAmount, Unmet
from workbench.problems.newsvendor import simulator
from workbench.problems.rows import NewsvendorRow

BOUNDED = ("binomial", "discrete", "empirical", "uniform")


@register("newsvendor")
class Newsvendor(Problem):
    """Order once, before one period of uncertain demand.

    The objective is the expected cost of the order, of what is left and of what is short.
    """

    table_row = NewsvendorRow
    example = {
        "demand": {"distribution": "exponential", "mean": 100},
        "unit_cost": 2,
        "shortage_cost": 5,
        "order_cost": 9,
    }
    assumptions = ("There is one order, and it arrives before demand is known.",)

    demand: Demand = Field(description="in the period")
    unit_cost: Amount = Field(0, description="per unit ordered")
    holding_cost: SignedAmount = Field(0, description="per unit left, net of salvage; may be negative")
    shortage_cost: Amount = Field(0, description="per unit short")
    price: Amount = Field(0, description="per unit sold; a lost sale forgoes it")
    unmet: Unmet = Field("backorder", description="whether a customer who finds no stock waits, and still pays")
    order_cost: Amount = Field(0, description="if anything is ordered")
    initial_stock: Amount = Field(0, description="on hand before the order")

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        if "shortage_cost" not in self.model_fields_set and not (self.price and self.unmet == "lost"):
            raise ValueError('a shortage has no cost: give a shortage_cost, or a price with unmet = "lost"')
        if self.demand.is_whole and self.initial_stock % 1:
            raise ValueError(f"initial_stock ({self.initial_stock:g}) must be whole, as this demand is")
        is_endless = self.demand.distribution not in BOUNDED and self.law.sd > 0
        is_free = self.overage_cost <= 1e-15 * self.underage_cost and self.underage_cost > 0
        if self.overage_cost < 0 or (is_free and is_endless):
            raise ValueError(
                f"there is no finite optimum: unit_cost + holding_cost is {self.overage_cost:g}, so a unit left over "
                "loses nothing and more is always better. The sum must be above zero"
            )
        return self

    @cached_property
    def law(self) -> Law:
        return self.demand.over()

    @property
    def loss_per_unit(self) -> float:
        """p, or p + v with lost sales."""
        return self.shortage_cost + self.price * (self.unmet == "lost")

    @property
    def overage_cost(self) -> float:
        return self.unit_cost + self.holding_cost

    @property
    def underage_cost(self) -> float:
        return self.loss_per_unit - self.unit_cost

    @property
    def critical_ratio(self) -> float:
        return self.underage_cost / (self.underage_cost + self.overage_cost) if self.underage_cost > 0 else 0.0

    def mismatch_cost(self, level: float) -> float:
        """C(level), less the cost of buying exactly the demand."""
        return float(self.overage_cost * self.law.surplus(level) + self.underage_cost * self.law.loss(level))

    def purchase_cost(self, quantity: float) -> float:
        return self.order_cost * (quantity > 0) + self.unit_cost * quantity

    def quantity(self, solution: Solution) -> float:
        """A solution without `order_quantity` is read as its rule."""
        if "order_quantity" in solution:
            return solution["order_quantity"]
        reorder_point = solution.get("reorder_point", solution["order_up_to"])
        orders = reorder_point is not None and self.initial_stock <= reorder_point
        return solution["order_up_to"] - self.initial_stock if orders else 0

    def feasible(self, solution: Solution) -> bool:
        return self.quantity(solution) >= 0

    def objective(self, solution: Solution) -> float:
        quantity = self.quantity(solution)
        left, short = self.law.surplus(self.initial_stock + quantity), self.law.loss(self.initial_stock + quantity)
        return float(self.purchase_cost(quantity) + self.holding_cost * left + self.loss_per_unit * short)

    def metrics(self, solution: Solution) -> dict[str, float]:
        law, level = self.law, self.initial_stock + self.quantity(solution)
        metrics = {
            "critical_ratio": self.critical_ratio,
            "mismatch_cost": self.mismatch_cost(level),
            "service_level": float(law.cdf(level)),
            "fill_rate": 1 - float(law.loss(level)) / law.mean if law.mean else 1.0,
            "mean_stock": float(law.surplus(level)),
            "mean_shortage": float(law.loss(level)),
        }
        return metrics | ({"profit": self.price * law.mean - self.objective(solution)} if self.price else {})

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, solution, horizon, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        metrics = self.metrics(solution)
        shown = {name: metrics[name] for name in ("profit", "service_level", "fill_rate") if name in metrics}
        return [solution | {"cost": self.objective(solution)} | shown]

    def summary(self, solution: Solution) -> list[str]:
        metrics, quantity = self.metrics(solution), self.quantity(solution)
        rule = f"Order {quantity:.6g}." if quantity else "Order nothing."
        if solution["reorder_point"] is None:
            rule += " A unit costs at least as much as being short of it."
        else:
            rule += (
                f" The best stock is {solution['order_up_to']:.6g}, for a critical ratio of {self.critical_ratio:.4g}."
            )
        if solution["reorder_point"] is not None and self.order_cost:
            rule += f" An order repays its fixed cost with {solution['reorder_point']:.6g} or less on hand."
        outcome = f"On average {metrics['mean_stock']:.4g} units are left and {metrics['mean_shortage']:.4g} are short."
        idle_price = 'The price does not affect the order, as customers wait; if they do not, give unmet = "lost".'
        return [rule, outcome] + [idle_price] * bool(self.price and self.unmet == "backorder")

    def drawings(self, solution: Solution) -> list[Drawing]:
        return [Drawing("Cost against the order", partial(self._draw_costs, solution))]

    def _draw_costs(self, solution: Solution, ax: Any) -> None:
        chosen, reach = self.quantity(solution), max(3 * self.law.sd, 3)
        quantities = np.linspace(max(chosen - reach, 0), chosen + reach, 121)[1:]
        quantities = np.unique(np.ceil(quantities)) if self.demand.is_whole else quantities
        ax.plot(quantities, [self.objective({"order_quantity": quantity}) for quantity in quantities])
        ax.plot(chosen, self.objective(solution), "ko", label="the plan")
        ax.set(xlabel="Order quantity (units)", ylabel="Expected cost")
        ax.legend()
