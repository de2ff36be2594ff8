"""What a policy costs, and what it is measured against."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.core.model.problem import Solution
from workbench.problems.multi_item.poisson_jrp.bound import allocation_bound
from workbench.problems.multi_item.poisson_jrp.can_order.decomposition import decompose
from workbench.problems.multi_item.poisson_jrp.can_order.estimate import estimate
from workbench.problems.multi_item.poisson_jrp.can_order.shelves import Shelves, guide, shelves_of
from workbench.problems.multi_item.poisson_jrp.data import PoissonData
from workbench.problems.multi_item.poisson_jrp.interval import BY_COUNT, BY_TIME
from workbench.problems.multi_item.poisson_jrp.levels import Rates
from workbench.problems.multi_item.poisson_jrp.policy import Policy


class Priced(NamedTuple):
    policy: Policy
    rates: Rates
    orders: float  # per time unit, that pay the major cost
    cost: float
    margin: float | None  # the half width of its 95% interval, if it is simulated


class PoissonCosts(PoissonData):
    @cached_property
    def _last_priced(self) -> dict[str, Any]:
        return {}

    def priced(self, solution: Solution) -> Priced:
        """A result is priced many times over, for its metrics and its plan, so the last one is kept."""
        if (found := self._last_priced.get(key := repr(solution))) is None:
            self._last_priced.clear()
            found = self._last_priced[key] = self._price(self.read_policy(solution))
        return found

    def _price(self, policy: Policy) -> Priced:
        items, margin = self.arrays, None
        if policy.name == "can-order":
            rates, orders, margin = estimate(self, policy)
        else:
            rates, pace = self.exact_rates(policy), {BY_TIME: 1, BY_COUNT: items.total}.get(policy.kind.review)
            orders = pace / policy.every if pace and policy.stocked.any() else float(rates.orders.sum())
        cost = self.major_cost * orders + items.order @ rates.orders + np.sum(rates.stock_costs(items))
        # Where the bound is tight, a simulation may come out below it by chance.
        return Priced(policy, rates, orders, float(cost if margin is None else max(cost, self.bound)), margin)

    def objective(self, solution: Solution) -> float:
        return self.priced(solution).cost

    def feasible(self, solution: Solution) -> bool:
        """A policy of any class will do, so that one study can compare them."""
        policy = self.read_policy(solution)
        if not (self.cycle_step and policy.stocked.any()):
            return True
        steps = policy.every / self.cycle_step
        return policy.kind.review == BY_TIME and abs(steps - round(steps)) <= 1e-9 * steps

    @cached_property
    def bound(self) -> float:
        return allocation_bound(self)

    def lower_bound(self) -> float:
        return self.bound

    def metrics(self, solution: Solution) -> dict[str, float]:
        _, rates, _, cost, margin = self.priced(solution)
        alone = float(self.independent.cost.sum())
        saving = alone - cost if abs(alone - cost) > 1e-10 * alone else 0.0
        interval = {} if margin is None else {"cost_low": cost - margin, "cost_high": cost + margin}
        served = {"fill_rate": max(0.0, float(1 - rates.short.sum() / self.arrays.demand.sum()))}
        return {"independent_cost": alone, "saving": saving, "saving_share": saving / (alone or 1)} | served | interval

    def features(self) -> dict[str, float]:
        items = self.arrays
        return {
            "items": len(items.demand),
            "major_cost_share": self.major_cost / (self.major_cost + float(items.order.sum()) or 1.0),
            "demands_per_cycle": float(np.median(items.customers)) * self.usual_cycle,
            "lumpy_share": float((items.theta > 0).mean()),
        }

    @cached_property
    def guide(self) -> Policy:
        return guide(self)

    @cached_property
    def shelves(self) -> Shelves:
        return shelves_of(self, self.guide.stocked)

    @cached_property
    def decomposed(self) -> tuple[Policy, float]:
        """The decomposition's can-order policy, and its own estimate of the cost."""
        low, can_order, up_to, estimate = decompose(self.shelves)
        return self.shelves.policy(len(self.names), low, can_order, up_to), estimate
