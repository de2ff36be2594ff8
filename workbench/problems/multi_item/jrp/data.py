"""The problem's data, and what a solution costs."""

import itertools
import math
import operator
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.columns import TIME
from workbench.core.model.problem import Problem, Solution
from workbench.problems.multi_item.fields import Amount, PositiveAmount, with_shared_defaults
from workbench.problems.multi_item.jrp.cost import SLACK, Costs, item_costs, own_intervals
from workbench.problems.multi_item.jrp.item import ALTERNATIVES, MAJOR_COST, Item
from workbench.problems.multi_item.jrp.limits import least_use, separate_intervals, within_limits
from workbench.problems.multi_item.jrp.solution import is_joint, review_intervals

MOST_ITEMS = 100_000


class JrpData(Problem):
    major_cost: Annotated[Amount, MAJOR_COST] = Field(description="per order, whatever is on it")
    items: list[Item] = Field(min_length=1, max_length=MOST_ITEMS, description="one entry, or table row, per item")
    cycle_step: Annotated[PositiveAmount | None, TIME] = Field(
        None, description="the base cycle is a whole multiple of it"
    )
    resource_limit: PositiveAmount | None = Field(
        None, description="on the total resource_use of an order of all items"
    )

    @model_validator(mode="before")
    @classmethod
    def _share_defaults(cls, data: Any) -> Any:
        return with_shared_defaults(data, Item, ALTERNATIVES)

    @model_validator(mode="after")
    def _has_a_minimum(self) -> Self:
        wanted = [item for item in self.items if item.demand > 0]
        if not wanted:
            raise ValueError("no item has any demand, so there is nothing to order")
        if self.major_cost == 0 and not self.cycle_step and (len(wanted) > 1 or wanted[0].order_cost == 0):
            raise ValueError(
                "with major_cost = 0 there is no minimum: each item wants its own cycle, and ever shorter "
                "base cycles come ever closer to that. Give a major_cost above zero, or solve each item alone"
            )
        if self.resource_limit and not self.costs.use.any():
            raise ValueError("resource_limit limits nothing, as no item with demand has a resource_use")
        if self.resource_limit and least_use(self.costs) > self.resource_limit * (
            1 + (SLACK if self.cycle_step else -1e-9)
        ):
            raise ValueError(
                f"resource_limit ({self.resource_limit:g}) leaves no room: the smallest orders that min_order and "
                f"cycle_step allow already use {least_use(self.costs):g}. Raise it above that"
            )
        return self

    @cached_property
    def limits(self) -> list[str]:
        """The names of those that it has."""
        least = self.costs.least.any()
        given = {"cycle_step": self.cycle_step, "min_order": least, "resource_limit": self.resource_limit}
        return [name for name, value in given.items() if value]

    @cached_property
    def ordered(self) -> np.ndarray:
        """Which items have demand. The others are never ordered and cost nothing."""
        return np.array([item.demand > 0 for item in self.items])

    @cached_property
    def costs(self) -> Costs:
        names = ("demand", "demand_sd", "safety_factor", "holding_cost", "order_cost", "lead_time", "min_order")
        rows = map(operator.attrgetter(*names, "resource_use"), itertools.compress(self.items, self.ordered))
        demand, sd, z, holding, order, lead, least, use = np.array(list(rows), dtype=float).T.copy()
        limited = bool(self.cycle_step or self.resource_limit or least.any())
        limits = least / demand, use * demand, float(self.resource_limit or math.inf), float(self.cycle_step or 0)
        return Costs(float(self.major_cost), order, holding * demand, holding * z * sd, lead, *limits, limited)

    @cached_property
    def separate_intervals(self) -> np.ndarray:
        return separate_intervals(self.costs)

    def savings(self, solution: Solution) -> dict[str, float]:
        """Against ordering each item alone."""
        cost, alone = self.objective(solution), self.separate_cost
        return {"independent_cost": alone, "saving": alone - cost, "saving_share": (alone - cost) / alone}

    @cached_property
    def separate_cost(self) -> float:
        intervals = self.separate_intervals
        return float((self.major_cost / intervals).sum() + item_costs(self.costs, intervals).sum())

    def objective(self, solution: Solution) -> float:
        intervals = review_intervals(self.ordered, solution)
        orders = 1 / solution["base_cycle"] if is_joint(solution) else (1 / intervals).sum()
        return float(self.major_cost * orders + item_costs(self.costs, intervals).sum())

    def feasible(self, solution: Solution) -> bool:
        intervals = review_intervals(self.ordered, solution)
        cycles = np.array([solution["base_cycle"]]) if is_joint(solution) else intervals
        multiples = np.array(solution["multiples"], dtype=float)[self.ordered] if is_joint(solution) else np.ones(1)
        whole = ((multiples >= 1) & (multiples % 1 == 0)).all()
        return bool(whole and (cycles > 0).all() and within_limits(self.costs, cycles, intervals))

    def features(self) -> dict[str, float]:
        costs = self.costs
        intervals = own_intervals(costs, costs.order + 1e-9 * self.major_cost).clip(min=1e-300)
        return {
            "items": len(costs.order),
            "major_cost_share": self.major_cost / (self.major_cost + float(costs.order.sum()) or 1.0),
            "interval_spread": float(intervals.max() / intervals.min()),
            "safety_cost_share": float(
                costs.safety @ np.sqrt(intervals + costs.lead) / item_costs(costs, intervals).sum()
            ),
        }
