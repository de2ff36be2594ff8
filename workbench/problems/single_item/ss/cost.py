"""The long-run cost of an (s, S) policy, by renewal theory.

G(y) is the holding and shortage cost that a position y after ordering causes one lead time later, and m(j) the
expected number of periods of a cycle that start at S − j.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.core.jit.compiled import compiled, vectorised
from workbench.problems.single_item.demand import Lattice

MOST_LEVELS = 5_000_000
MOST_PRODUCTS = 2e10  # levels times the width of one period's distribution: some seconds of work


class Model(NamedTuple):
    period: Lattice  # D_1
    exposure: Lattice  # D_{L+1}
    order_cost: float
    holding_cost: float
    shortage_cost: float

    def period_cost(self, position: Any) -> Any:
        """G."""
        return self.holding_cost * self.exposure.surplus(position) + self.shortage_cost * self.exposure.loss(position)

    def best_position(self) -> int:
        """The y that minimises G."""
        return self.exposure.quantile(self.shortage_cost / (self.shortage_cost + self.holding_cost))

    def steps(self) -> np.ndarray:
        """The distribution of a demand that is not zero, from `top` units down to the least."""
        return self.period.mass[: max(self.period.first, 1) - 1 : -1] / self.period.chance_of_demand

    def visits(self, count: int) -> np.ndarray:
        """m(0..count−1) divided by m(0), which keeps it finite however rare demand is."""
        if count > MOST_LEVELS or count * min(count, self.period.top - self.period.first + 1) > MOST_PRODUCTS:
            raise InputError(
                f"ss: the policy ranges over {count:,} stock levels, which is past the limit ({MOST_LEVELS:,} levels, "
                f"and {MOST_PRODUCTS:.0e} for levels times possible demands). Count demand in larger units"
            )
        visits = np.zeros(count)
        visits[0] = 1
        if self.period.top:
            _renew(self.steps(), self.period.top, visits)
        return visits

    @property
    def cycle_cost(self) -> float:
        """K divided by m(0), to go with `visits`."""
        return self.order_cost * self.period.chance_of_demand

    def useful_levels(self) -> tuple[int, int]:
        """Bounds on the optimal s and S, and on every level that Zheng and Federgruen's search looks at.

        Those levels have a G below some policy's cost. A cycle of q units lasts at least q/μ periods, G rises by at
        most h or p a unit from its minimum, and G(y) is at least h (y − E D) and p (E D − y).
        """
        h, p, flow = self.holding_cost, self.shortage_cost, self.order_cost * self.period.mean
        least = float(self.period_cost(self.best_position()))

        def cost_bound(slope: float) -> float:
            return least + min(self.cycle_cost, 2 * math.sqrt(flow * slope))

        below, above = cost_bound(p) / p, cost_bound(h * p / (h + p)) / h
        below, above = min(below, 1e18), min(above, 1e18)
        return math.floor(self.exposure.mean - below) - 2, math.ceil(self.exposure.mean + above) + 2


@vectorised
def earlier_sum(steps: np.ndarray, top: int, values: np.ndarray, at: int, floor: int) -> float:
    """Σ f(l) values[at − l] over the demands l that do not lead below `floor`."""
    start = at - top
    skipped = max(floor - start, 0)
    weights, earlier = steps[skipped:], values[start + skipped :]
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * earlier[index]
    return total


@compiled
def _renew(steps: np.ndarray, top: int, visits: np.ndarray) -> None:
    for gap in range(1, len(visits)):
        chance = earlier_sum(steps, top, visits, gap, 0)
        visits[gap] = chance if chance > 1e-100 else 0.0  # denormal numbers are slow


class Steady(NamedTuple):
    """The long-run distribution of the position after ordering."""

    positions: np.ndarray
    shares: np.ndarray
    orders: float  # per period

    def mean(self, values: np.ndarray) -> float:
        return float((self.shares * values).sum())


def steady_state(model: Model, reorder_point: int, order_up_to: int) -> Steady:
    visits = model.visits(order_up_to - reorder_point)
    total = float(visits.sum())
    return Steady(np.arange(order_up_to, reorder_point, -1), visits / total, model.period.chance_of_demand / total)


def policy_cost(model: Model, reorder_point: int, order_up_to: int) -> float:
    """c(s, S)."""
    steady = steady_state(model, reorder_point, order_up_to)
    return model.order_cost * steady.orders + steady.mean(model.period_cost(steady.positions))


def policy(reorder_point: float, order_up_to: float) -> dict[str, int]:
    return {"reorder_point": int(reorder_point), "order_up_to": int(order_up_to)}
