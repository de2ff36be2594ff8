"""The problem's data, and what a solution costs."""

import itertools
import math
import operator
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.budget import Budget
from workbench.core.columns import TIME
from workbench.core.declaration import Positive
from workbench.core.problem import Drawing, Problem, Solution
from workbench.core.registry import register
from workbench.core.run import Run
from workbench.core.simulation import Horizon, Past, Simulated
from workbench.problems.jrp import simulator
from workbench.problems.jrp.cost import SLACK, Costs, best_cost, item_costs, own_intervals
from workbench.problems.jrp.drawings import drawings
from workbench.problems.jrp.exact import optimum
from workbench.problems.jrp.item import ALTERNATIVES, MAJOR_COST, Amount, Item
from workbench.problems.jrp.lagrangian import relax
from workbench.problems.jrp.limits import least_use, separate_intervals, unlimited, within_limits
from workbench.problems.jrp.plan import ASSUMPTIONS, plan_rows, plan_sheets, plan_summary
from workbench.problems.jrp.search import JrpSearch
from workbench.problems.jrp.solution import is_joint, review_intervals
from workbench.problems.jrp.start import JrpSearchSettings, start_search

MOST_ITEMS = 100_000

Limit = Annotated[Positive, Field(gt=1e-30, lt=1e30)]


@register("jrp")
class Jrp(Problem):
    """Stochastic joint replenishment: order every T time units, with item i on every k_i-th order.

    An item field given once at the top level is the default for all items.
    """

    search_settings = JrpSearchSettings
    assumptions = ASSUMPTIONS

    major_cost: Annotated[Amount, MAJOR_COST] = Field(description="per order, whatever is on it")
    items: list[Item] = Field(min_length=1, max_length=MOST_ITEMS, description="one entry, or table row, per item")
    cycle_step: Annotated[Limit | None, TIME] = Field(None, description="the base cycle is a whole multiple of it")
    resource_limit: Limit | None = Field(None, description="on the total resource_use of an order of all items")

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
            overruled = {key for pair in ALTERNATIVES if pair & own.keys() for key in pair}
            return {key: value for key, value in shared.items() if key not in overruled} | own

        rest = {key: value for key, value in data.items() if key not in shared}
        return rest | {"items": [filled(item) for item in data["items"]]}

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

    @cached_property
    def unlimited_cost(self) -> float | None:
        """The optimum without the limits, if there is one."""
        free = unlimited(self.costs)
        return best_cost(free, optimum(free)[0]) if self.major_cost else None

    @cached_property
    def _lagrangian_bound(self) -> float:
        return relax(self.costs, Run(0, Budget()))[1]

    def lower_bound(self) -> float | None:
        return self._lagrangian_bound if self.resource_limit else None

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

    def metrics(self, solution: Solution) -> dict[str, float]:
        cost, alone = self.objective(solution), self.separate_cost
        metrics = {"independent_cost": alone, "saving": alone - cost, "saving_share": (alone - cost) / alone}
        if self.limits and self.unlimited_cost:
            metrics["restriction_cost"] = max(0.0, cost - self.unlimited_cost)
        if self.resource_limit:
            metrics["resource_used"] = float(self.costs.use @ review_intervals(self.ordered, solution))
        return metrics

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

    def search_obstacle(self, settings: JrpSearchSettings) -> str | None:
        if self.limits and (settings.bounds, settings.variant) != ("proven", "pseudocode"):
            return f"the published bounds and the program variant do not support {' or '.join(self.limits)}"
        if settings.bounds != "proven" and not self.costs.order.all():
            return f"bounds = '{settings.bounds}' needs every order_cost above zero; use 'proven'"
        return None

    def search(self, settings: JrpSearchSettings, slots: int, rng: np.random.Generator) -> JrpSearch:
        return start_search(self.costs, self.ordered, settings, slots, rng)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return plan_rows(self, solution)

    def summary(self, solution: Solution) -> list[str]:
        sentences, metrics = plan_summary(self, solution), self.metrics(solution)
        if (extra := metrics.get("restriction_cost")) is not None and self.unlimited_cost:
            sentences.append(
                f"Without {' and '.join(self.limits)} the optimum is {self.unlimited_cost:,.2f}. "
                f"This plan costs {extra:,.2f} more ({extra / self.unlimited_cost:.2%})."
            )
        if self.resource_limit:
            sentences.append(
                f"A full order uses {metrics['resource_used']:,.6g} of the limit of {self.resource_limit:,g}."
            )
        return sentences

    def sheets(self, solution: Solution) -> dict[str, list[dict[str, Any]]]:
        return plan_sheets(self, solution)

    def simulate(self, solution: Solution, horizon: Horizon, rng: np.random.Generator) -> Simulated:
        return simulator.simulate(self, solution, horizon, rng)

    def replay(self, solution: Solution, past: Past) -> Simulated:
        return simulator.replay(self, solution, past)

    def drawings(self, solution: Solution) -> list[Drawing]:
        return drawings(self, solution)
