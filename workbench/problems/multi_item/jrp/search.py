"""The search state: moves change one multiple, and golden-section search finds the base cycle."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, outlined
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.problems.multi_item.jrp.cost import (
    Costs,
    Curve,
    allowed_cycle,
    changed_curve,
    cost_at,
    curve_at,
    curve_cost,
    most_gain,
)
from workbench.problems.multi_item.jrp.operators import drawn_item, drawn_step, name_of_steps, plan_search
from workbench.problems.multi_item.jrp.rescaling import best_multiple, drawn_cycle, tightest_resource
from workbench.problems.multi_item.jrp.solution import joint_solution, review_intervals

Move = tuple[int, float]  # an item and its new multiple
ROUNDING = 1e-13  # relative; a bound on a change is lowered by this much


@by_reference
@plan_search
class JrpSearch(NamedTuple):
    costs: Costs
    multiples: np.ndarray
    most: np.ndarray
    tickets: np.ndarray  # items that can move, each as often as it should be drawn
    movable: np.ndarray
    ordered: np.ndarray  # of all the problem's items, those that have demand
    removed: np.ndarray
    saved: np.ndarray  # a row for each slot: the multiples, then the base cycle; the last is scratch
    now: Any  # the current curve and cost, the last move evaluated, and the settings

    def propose(self, rng: np.random.Generator) -> Move:
        item, is_drawn_up = drawn_item(self, rng)
        multiple, most = self.multiples[item], self.most[item]
        step = drawn_step(self.now, multiple, rng)
        goes_up = (multiple == 1) | ((multiple < most) & is_drawn_up)  # without a branch, which is quicker
        return item, min(multiple + step, most) if goes_up else multiple - step

    def neighbours(self) -> int:
        return 2 * len(self.movable)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        item = self.movable[index >> 1]
        return item, self.multiples[item] + (1.0 if index & 1 else -1.0)

    def delta(self, move: Move, limit: float) -> float:
        item, multiple = move
        if not 1 <= multiple <= self.most[item]:
            return math.inf
        now = self.now
        curve = changed_curve(self.costs, now, item, self.multiples[item], multiple)
        change = curve_cost(curve) - now.total
        if now.holds_cycle:
            return change
        at_least = change - most_gain(curve) - ROUNDING * now.total
        if at_least > limit:
            return at_least
        old = self.multiples[item]
        self.multiples[item] = multiple
        cycle = allowed_cycle(self.costs, self.multiples, curve, now.shortest, now.longest)
        change = cost_at(self.costs, self.multiples, curve, cycle) - now.total
        self.multiples[item] = old
        now.evaluated_item, now.evaluated_multiple, now.evaluated_cycle = item, multiple, cycle
        return math.inf if math.isnan(cycle) else change

    def apply(self, move: Move) -> None:
        item, multiple = move
        now = self.now
        self.multiples[item] = multiple
        if now.holds_cycle:
            settle(self, now.cycle)
        elif now.evaluated_item == item and now.evaluated_multiple == multiple:
            settle(self, now.evaluated_cycle)
        else:
            settle(self, searched_cycle(self))

    def _write_plan(self, plan: np.ndarray) -> None:
        count = len(self.multiples)
        for item in range(count):
            plan[item] = self.multiples[item]
            plan[count + item] = 0

    def _delta_of_plan(self, plan: np.ndarray, limit: float) -> float:
        now = self.now
        curve = Curve(now.cycle, now.ordering, now.holding, now.safety, now.slope, now.curvature)
        for item in range(len(self.multiples)):
            if plan[item] != self.multiples[item]:
                if not 1 <= plan[item] <= self.most[item]:
                    return math.inf
                curve = changed_curve(self.costs, curve, item, self.multiples[item], float(plan[item]))
        change = curve_cost(curve) - now.total
        if now.holds_cycle:
            return change
        at_least = change - most_gain(curve) - ROUNDING * now.total
        if at_least > limit:
            return at_least
        multiples = self.saved[-1, :-1]
        for item in range(len(multiples)):
            multiples[item] = plan[item]
        cycle = allowed_cycle(self.costs, multiples, curve, now.shortest, now.longest)
        return math.inf if math.isnan(cycle) else cost_at(self.costs, multiples, curve, cycle) - now.total

    def _take_plan(self, plan: np.ndarray) -> None:
        self.save(-1)
        for item in range(len(self.multiples)):
            self.multiples[item] = plan[item]
        if self.now.holds_cycle:
            settle(self, self.now.cycle)
        else:
            settle_or_undo(self)

    def polish(self, limit: float) -> bool:
        if not self.now.holds_cycle:
            return False
        cycle = searched_cycle(self)
        if curve_cost(curve_at(self.costs, self.multiples, cycle)) - self.now.total >= limit:
            return False
        settle(self, cycle)
        return True

    def shuffle(self, rng: np.random.Generator) -> None:
        self.save(-1)
        for item in self.movable:
            self.multiples[item] = math.floor((self.most[item] + 1) ** rng.random())
        settle_or_undo(self)

    def other_cycle(self, rng: np.random.Generator) -> float:
        return drawn_cycle(self.costs, self.now, rng)

    def round_to(self, cycle: float, allowed: int, rng: np.random.Generator) -> int:
        self.save(-1)
        now, chosen = self.now, 0
        resource, multiplier = tightest_resource(self.costs, self.multiples, now, rng)
        for item in self.movable:
            interval = self.multiples[item] * now.cycle
            if self.removed[item] and chosen < allowed:
                multiple = best_multiple(self.costs, item, cycle, interval, resource, multiplier)
                chosen += 1
            else:
                multiple = max(1.0, np.rint(interval / cycle))
            self.multiples[item] = min(multiple, self.most[item])
            self.removed[item] = False
        now.cycle = cycle
        settle_or_undo(self)
        return chosen

    def decision(self, move: Move) -> int:
        return move[0]

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Each item inherits its review interval from either parent, as nearly as the first's base cycle allows."""
        self.save(-1)
        ratio = self.saved[second, -1] / self.saved[first, -1]
        for item in self.movable:
            other = min(max(1.0, np.rint(self.saved[second, item] * ratio)), self.most[item])
            self.multiples[item] = self.saved[first, item] if rng.random() < 0.5 else other
        settle_or_undo(self)

    def box(self) -> Box:
        return Box(np.ones_like(self.most), self.most, log=True, complete=bool(self.now.proven))

    def assign(self, vector: np.ndarray) -> None:
        for item in range(len(vector)):
            self.multiples[item] = vector[item]
        cycle = searched_cycle(self)
        if math.isnan(cycle):
            self.now.total = math.inf
        else:
            settle(self, cycle)

    def current_vector(self) -> np.ndarray:
        return self.multiples

    def save(self, slot: int) -> None:
        for item in range(len(self.multiples)):
            self.saved[slot, item] = self.multiples[item]
        self.saved[slot, -1] = self.now.cycle

    def restore(self, slot: int) -> None:
        for item in range(len(self.multiples)):
            self.multiples[item] = self.saved[slot, item]
        settle(self, self.saved[slot, -1])

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {name_of_steps(self.now): evaluations}

    def start_from(self, solution: Solution) -> None:
        """Separate orders become multiples of the shortest interval. The bounds widen to hold the start."""
        intervals, now = review_intervals(self.ordered, solution), self.now
        cycle = solution.get("base_cycle") or float(intervals.min())
        self.save(-1)
        self.multiples[:] = np.rint(intervals / cycle)
        np.maximum(self.most, self.multiples, out=self.most)
        now.cycle, now.shortest, now.longest = cycle, min(now.shortest, cycle), max(now.longest, cycle)
        settle_or_undo(self)

    def solution(self) -> Solution:
        return joint_solution(self.ordered, self.now.cycle, self.multiples)


@outlined
def searched_cycle(state: JrpSearch) -> float:
    curve = curve_at(state.costs, state.multiples, state.now.cycle)
    return allowed_cycle(state.costs, state.multiples, curve, state.now.shortest, state.now.longest)


@outlined
def settle_or_undo(state: JrpSearch) -> None:
    """Go back to the scratch slot if the limits leave no base cycle."""
    cycle = searched_cycle(state)
    if math.isnan(cycle):
        state.restore(-1)
    else:
        settle(state, cycle)


@outlined
def settle(state: JrpSearch, cycle: float) -> None:
    """Take this base cycle. The sums are formed afresh, so rounding errors cannot pile up."""
    now, curve = state.now, curve_at(state.costs, state.multiples, cycle)
    now.cycle, now.ordering, now.holding, now.safety, now.slope, now.curvature = curve
    now.total = curve_cost(curve)
    now.evaluated_item = -1
