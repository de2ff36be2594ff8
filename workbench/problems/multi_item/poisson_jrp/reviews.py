"""The best policy of a class that has an exact cost.

Given the period T or the quantity Q the items separate, so one number is searched. Its range is closed from below by
the major cost, and from above by the cost of stock alone. Within it the cost has many local minima, as the levels are
whole numbers. Every gap between two values that were priced is halved until it is narrower than the tolerance, or until
a better cost in it would take a sharper bend than `BEND`.
"""

import heapq
import math

import numpy as np

from workbench.core.run.run import Run
from workbench.problems.multi_item.poisson_jrp.data import PoissonData
from workbench.problems.multi_item.poisson_jrp.interval import AT_DEMAND, BY_COUNT
from workbench.problems.multi_item.poisson_jrp.levels import MULTIPLE, SETTLED, UP_TO, Choice
from workbench.problems.multi_item.poisson_jrp.policy import KINDS, Policy

TOLERANCE = 1e-4
"""Relative, in the period."""
BEND = 24
"""The second derivative in log T that is allowed for, as a multiple of the cost. With steady demand it would be 1."""


def best_policy(problem: PoissonData, name: str, run: Run) -> Policy:
    """An evaluation is one period or quantity, with the best levels of every item."""
    if KINDS[name].review == AT_DEMAND:
        return _policy(name, math.nan, problem.independent)
    scan = _Scan(problem, name, run)
    scan.close_in(scan.bracket())
    return scan.best


def _policy(name: str, every: float, choice: Choice) -> Policy:
    return Policy(name, every, choice.reorder_point, choice.up_to, choice.multiple, choice.reorder_point)


class _Scan:
    def __init__(self, problem: PoissonData, name: str, run: Run) -> None:
        self.problem, self.name, self.kind, self.meter = problem, name, KINDS[name], run.meter
        items, counts = problem.arrays, self.kind.review == BY_COUNT
        self.step, self.pace = (1.0, items.total) if counts else (problem.cycle_step, 1.0)
        self.major = problem.major_cost * self.pace  # over T or Q, it is a cost per time unit
        self.riding_free = problem.riding_free.cost
        self.free = float(self.riding_free.sum())  # the items cost at least this, whatever the period
        self.costs: dict[float, float] = {}
        self.floors: dict[float, float] = {}
        # Ever longer periods tend to stocking nothing.
        self.unstocked = math.inf if items.backorder.any() else float(items.shortage @ items.demand)
        self.least, self.best = self.unstocked, Policy(name, math.nan, *np.full((4, len(items.order)), np.nan))

    def price(self, every: float) -> float:
        """At the nearest allowed value, which it returns."""
        every = self.step * max(1, round(every / self.step)) if self.step else every
        if every not in self.costs:
            choice = self.problem.best(self.kind.review, every, self.kind.chosen)
            self.meter.spend()
            self.costs[every] = self.major / every + float(choice.cost.sum())
            self.floors[every] = float(choice.floor.sum())
            if self.kind.chosen == MULTIPLE:  # with a large multiple, an item is near the best interval of all
                gains = BEND * np.log1p(1 / np.nan_to_num(choice.multiple, nan=1)) ** 2 / 8
                self.free = max(self.free, float(np.maximum(choice.cost * (1 - gains), self.riding_free).sum()))
            if self.costs[every] < self.least:
                self.least, self.best = self.costs[every], _policy(self.name, every, choice)
                self.meter.improves(self.least)
        return every

    def bracket(self) -> list[float]:
        """Values a factor of two apart, beyond which nothing is better."""
        low = high = self.price(self.problem.usual_cycle * self.pace)
        saving = -math.inf
        while self.floors[high] < self.least and not self.meter.done():
            # Once stock saves no more in a longer period, the cost only tends to that of stocking nothing.
            before, saving = saving, high * (self.unstocked - self.floors[high])
            if self.unstocked < math.inf and saving - before <= SETTLED * high * self.unstocked:
                break
            high = self.price(2 * high)
        while self.major / low + self.free < self.least and low != self.step and not self.meter.done():
            low = self.price(low / 2)
        return sorted(self.costs)

    def close_in(self, values: list[float]) -> None:
        gaps = sorted(map(self.gap, values, values[1:]))
        while gaps and gaps[0][0] < self.least and not self.meter.done():
            _, low, high = heapq.heappop(gaps)
            if high - low > (1.5 * self.step if self.step else TOLERANCE * low):
                middle = self.price((low + high) / 2 if self.step else math.sqrt(low * high))
                heapq.heappush(gaps, self.gap(low, middle))
                heapq.heappush(gaps, self.gap(middle, high))

    def gap(self, low: float, high: float) -> tuple[float, float, float]:
        """With the least cost that it may hold, first."""
        cost = min(self.costs[low], self.costs[high])
        # With reorder points and a short period, only the small excess over continuous review depends on the period.
        varying = cost if self.kind.chosen == UP_TO else min(cost, 4 * (cost - self.riding_free.sum()))
        varying = max(varying, cost / 8, self.riding_free.max()) if self.kind.chosen == MULTIPLE else varying
        bent = cost - BEND * varying * math.log(high / low) ** 2 / 8
        return max(bent, self.major / high + max(self.free, self.floors[low])), low, high
