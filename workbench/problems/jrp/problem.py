"""The problem's data, and what a solution costs."""

from functools import cached_property
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.problem import Drawing, Problem, Solution
from workbench.core.registry import register
from workbench.problems.jrp.cost import Costs, item_costs, own_intervals
from workbench.problems.jrp.drawings import drawings
from workbench.problems.jrp.item import SAFETY_FIELDS, Amount, Item
from workbench.problems.jrp.plan import plan_rows, plan_summary
from workbench.problems.jrp.search import JrpSearch, JrpSearchSettings, start_search
from workbench.problems.jrp.solution import is_joint, review_intervals


@register("jrp")
class Jrp(Problem):
    """Stochastic joint replenishment: order every T time units, with item i on every k_i-th order.

    An item field given once at the top level is the default for all items.
    """

    search_settings = JrpSearchSettings

    major_cost: Amount = Field(description="per order, whatever is on it")
    items: list[Item] = Field(min_length=1, description="one entry, or one row of a table, per item")

    @model_validator(mode="before")
    @classmethod
    def _share_defaults(cls, data: Any) -> Any:
        if not isinstance(data, dict) or not isinstance(data.get("items"), list | tuple):
            return data
        shared = {key: value for key, value in data.items() if key in Item.model_fields}
        if not shared:
            return data

        def filled(item: Any) -> Any:
            item = item.model_dump(exclude_unset=True) if isinstance(item, Item) else item
            if not isinstance(item, dict):
                return item
            own = {key: value for key, value in item.items() if value is not None}
            overruled = SAFETY_FIELDS if SAFETY_FIELDS & own.keys() else ()
            return {key: value for key, value in shared.items() if key not in overruled} | own

        rest = {key: value for key, value in data.items() if key not in shared}
        return rest | {"items": [filled(item) for item in data["items"]]}

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        wanted = [item for item in self.items if item.demand > 0]
        if not wanted:
            raise ValueError("no item has any demand, so there is nothing to order")
        if self.major_cost == 0 and (len(wanted) > 1 or wanted[0].order_cost == 0):
            raise ValueError(
                "with major_cost = 0 there is no minimum: each item wants its own cycle, and ever shorter "
                "base cycles come ever closer to that. Give a major_cost above zero, or solve each item alone"
            )
        return self

    @cached_property
    def ordered(self) -> np.ndarray:
        """Which items have demand. The others are never ordered and cost nothing."""
        return np.array([item.demand > 0 for item in self.items])

    @cached_property
    def costs(self) -> Costs:
        rows = [
            (i.order_cost, i.holding_cost * i.demand, i.holding_cost * i.safety_factor * i.demand_sd, i.lead_time)
            for i in self.items
            if i.demand > 0
        ]
        return Costs(float(self.major_cost), *np.array(rows, dtype=float).T.copy())

    @cached_property
    def separate_intervals(self) -> np.ndarray:
        return own_intervals(self.costs, self.costs.order + self.major_cost)

    @cached_property
    def separate_cost(self) -> float:
        intervals = self.separate_intervals
        return float((self.major_cost / intervals).sum() + item_costs(self.costs, intervals).sum())

    def objective(self, solution: Solution) -> float:
        intervals = review_intervals(self.ordered, solution)
        orders = 1 / solution["base_cycle"] if is_joint(solution) else (1 / intervals).sum()
        return float(self.major_cost * orders + item_costs(self.costs, intervals).sum())

    def feasible(self, solution: Solution) -> bool:
        if not is_joint(solution):
            return bool((review_intervals(self.ordered, solution) > 0).all())
        multiples = np.array(solution["multiples"], dtype=float)[self.ordered]
        return solution["base_cycle"] > 0 and bool(((multiples >= 1) & (multiples % 1 == 0)).all())

    def metrics(self, solution: Solution) -> dict[str, float]:
        saving = self.separate_cost - self.objective(solution)
        return {"independent_cost": self.separate_cost, "saving": saving, "saving_share": saving / self.separate_cost}

    def search(self, settings: JrpSearchSettings, slots: int, rng: np.random.Generator) -> JrpSearch:
        return start_search(self.costs, self.ordered, settings, slots, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return plan_rows(self, solution)

    def summary(self, solution: Solution) -> list[str]:
        return plan_summary(self, solution)

    def drawings(self, solution: Solution) -> list[Drawing]:
        return drawings(self, solution)
