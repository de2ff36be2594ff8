"""A model's marked constraints: the base cycle that meets them, and the multiples that a search may then need."""

import functools
import math
from typing import Any

import numpy as np

from workbench.core.evaluation.referee import Verdict
from workbench.core.jit.clock import not_timed
from workbench.core.model.constraints import constraints_of, excesses
from workbench.core.model.problem import Solution
from workbench.problems.multi_item.jrp.bounds import Region, frugal_multiples
from workbench.problems.multi_item.jrp.cost import allowed_range
from workbench.problems.multi_item.jrp.general.evaluator import Plan

RATIOS = 1.05, 1.25, 2.0, 5.0, 25.0, 1000.0
"""The factors by which the base cycle is made shorter, and longer, until the constraints are met."""
TOLERANCE = 1e-12
"""The relative distance to which the edge of the feasible base cycles is found."""
MOST_BREAKS = 16
"""No more of the cost's breaks are tried as base cycles."""
MOST_REMEMBERED = 50_000
WIDENING, FEWEST_MULTIPLES = 2, 8
"""Under constraints the bounds on the multiples are wider by this factor, and no lower than this."""


class CycleAdjuster:
    """Gives a plan the cheapest base cycle that meets the constraints, or else the one that breaks them least."""

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._fit = functools.lru_cache(MOST_REMEMBERED)(self._fit_anew)
        self._solution: Solution = {}

    def __call__(self, solution: Solution) -> Verdict:
        self._solution = solution
        choices = solution.get(self._problem.choice_key, ())
        # Two visits to one plan find base cycles that differ only by the tolerance of the search for them.
        fitted, violation, cost = self._fit(tuple(solution["multiples"]), tuple(choices))
        plan = self._plan_of(solution)
        return Verdict(fitted, violation, cost - self._problem.cost_of(*plan[1:]))

    def _fit_anew(self, *identity: tuple[int, ...]) -> tuple[Solution, float, float]:
        cycles = _Cycles(self._problem, self._plan_of(self._solution), self._solution)
        cycle = cycles.best()
        return cycles.solution_at(cycle), cycles.violation(cycle), cycles.cost(cycle)

    def _plan_of(self, solution: Solution) -> Plan:
        multiples = np.array([multiple for multiple in solution["multiples"] if multiple is not None])
        return Plan(math.nan, solution["base_cycle"], multiples, self._problem.choices_of(solution))


class _Cycles:
    """The base cycles of one plan, and what is known of the constraints at those that were tried."""

    def __init__(self, problem: Any, plan: Plan, solution: Solution) -> None:
        self._problem, self._plan, self._solution = problem, plan, solution
        self._range = (0.0, math.inf)
        if problem.costs.limited:
            self._range = allowed_range(problem.costs, plan.multiples, 0.0, math.inf)
        self._margins: dict[float, float] = {}

    def best(self) -> float:
        start = self._plan.cycle
        for power in (-1, 1):
            self._walk_outwards(start, power)
        if not self._feasible():
            self._search_between_the_least(start)
        if not self._feasible():
            return min(self._margins, key=lambda cycle: (self._margins[cycle], abs(math.log(cycle / start))))
        shorter = [cycle for cycle in self._feasible() if cycle <= start]
        longer = [cycle for cycle in self._feasible() if cycle > start]
        edges = [
            self._edge(min(side, key=lambda cycle: abs(cycle - start)), start) for side in (shorter, longer) if side
        ]
        best = min(edges, key=self.cost)
        for cycle in self._breaks_near(best):
            if self.cost(cycle) < self.cost(best) and not self.violation(cycle):
                best = cycle
        return best

    def cost(self, cycle: float) -> float:
        return self._problem.cost_of(cycle, self._plan.multiples, self._plan.choices)

    def violation(self, cycle: float) -> float:
        return max(0.0, self._margin(cycle))

    def solution_at(self, cycle: float) -> Solution:
        if len(self._solution) == 2:  # it has no further keys that might follow from the base cycle
            return self._solution | {"base_cycle": cycle}
        return self._problem.solution_of(self._plan._replace(cycle=cycle))

    def _allowed(self, cycle: float) -> float:
        """The nearest base cycle that the model's limits allow."""
        if step := self._problem.costs.step:
            cycle = step * round(cycle / step)
        return float(min(max(cycle, self._range[0]), self._range[1]))

    def _margin(self, cycle: float) -> float:
        """The violation if there is one, and otherwise a negative number: the slack of the tightest constraint."""
        if cycle not in self._margins:
            values = [excess for _, excess in excesses(self._problem, self.solution_at(cycle))]
            violation = sum(excess for excess in values if excess > 0)
            slack = max((excess for excess in values if excess < 0), default=-1.0)
            self._margins[cycle] = violation or slack
        return self._margins[cycle]

    def _feasible(self) -> list[float]:
        return [cycle for cycle, margin in self._margins.items() if margin < 0]

    def _walk_outwards(self, start: float, power: int) -> None:
        """Try ever shorter or ever longer cycles, until one is feasible or the violation rises."""
        before = self._margin(start)
        for ratio in RATIOS:
            margin = self._margin(self._allowed(start * ratio**power))
            if not 0 < margin <= before:
                return
            before = margin

    def _search_between_the_least(self, start: float) -> None:
        """The feasible cycles may be a narrow range between those that were tried, as under an equality."""
        tried = sorted(self._margins)
        margins = [self._margins[cycle] for cycle in tried]
        least = [at for at, margin in enumerate(margins) if margin == min(margins)]
        if len(least) == len(tried):
            return
        low, high = tried[max(least[0] - 1, 0)], tried[min(least[-1] + 1, len(tried) - 1)]
        _optimize().minimize_scalar(
            lambda ratio: min(self._margin(self._allowed(start * math.exp(ratio))), 1e300),
            bounds=(math.log(low / start), math.log(high / start)),
            options={"xatol": 1e-9},
        )

    def _edge(self, feasible: float, start: float) -> float:
        """The feasible cycle that is nearest to `start`, by Brent's (1973) method."""
        if self._margin(start) < 0:
            return start
        low, high = sorted((feasible, start))
        inner = min((c for c in self._margins if low <= c <= high and c != feasible), key=lambda c: abs(c - feasible))
        _optimize().brentq(
            lambda cycle: max(-1e300, min(self._margin(self._allowed(cycle)), 1e300)),
            inner,
            feasible,
            xtol=self._problem.costs.step / 4 or TOLERANCE * low,
            disp=False,
        )
        return min((cycle for cycle in self._feasible() if low <= cycle <= high), key=lambda cycle: abs(cycle - start))

    def _breaks_near(self, cycle: float) -> list[float]:
        cycles = (self._problem.corners / self._plan.multiples[:, None]).ravel()
        cycles = cycles[np.isfinite(cycles)]
        nearest = cycles[np.argsort(np.abs(np.log(cycles / cycle)))[:MOST_BREAKS]]
        return [self._allowed(each) for each in nearest.tolist()]


def _optimize() -> Any:
    with not_timed():
        from scipy import optimize
    return optimize


def with_room_for_constraints(problem: Any, region: Region) -> Region:
    """A region that holds the optimum without the constraints is widened, as they may call for larger multiples."""
    if not constraints_of(type(problem)):
        return region
    plan = problem.best_plan(frugal_multiples(problem.costs))
    fitted = CycleAdjuster(problem)(problem.solution_of(plan)) if plan.cost < math.inf else None
    wanted = fitted.solution["base_cycle"] if fitted and not fitted.violation else region.shortest
    factor = WIDENING * max(1.0, region.shortest / wanted)
    most = np.maximum(np.ceil(factor * region.most), FEWEST_MULTIPLES)
    return Region(region.shortest / factor / FEWEST_MULTIPLES, region.longest, most)
