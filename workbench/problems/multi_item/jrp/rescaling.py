"""Another base cycle, and the best multiple of one item for it, under the classic cost."""

import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import jitable
from workbench.problems.multi_item.jrp.cost import SLACK, Costs

FAR_SHARE = 0.3  # of the new base cycles, which are drawn from the whole range
NEAREST, FARTHEST = 0.005, 0.3  # the range of the deviation of the logarithm of the others
MULTIPLIER_DEVIATION = 0.1  # of the logarithm of the guess at a resource's Lagrange multiplier
BINDING = 0.9  # the share of a resource from which its limit is taken to bind


@jitable
def drawn_cycle(costs: Costs, now: Any, rng: np.random.Generator) -> float:
    """Draw a base cycle from the whole proven range, or near the present one at a distance of any size."""
    if rng.random() < FAR_SHARE:
        cycle = now.shortest * (now.longest / now.shortest) ** rng.random()
    else:
        cycle = now.cycle * math.exp(rng.standard_normal() * NEAREST * (FARTHEST / NEAREST) ** rng.random())
    cycle = min(max(cycle, now.shortest), now.longest)
    return costs.step * max(1.0, np.rint(cycle / costs.step)) if costs.step else cycle


@jitable
def tightest_resource(costs: Costs, multiples: np.ndarray, now: Any, rng: np.random.Generator) -> tuple[int, float]:
    """With a guess at its Lagrange multiplier: the one at which the present base cycle would be the best."""
    tightest, most_used = -1, BINDING
    for resource in range(len(costs.capacity)):
        used = 0.0
        for item in range(len(multiples)):
            used += costs.use[resource, item] * multiples[item] * now.cycle / costs.capacity[resource]
        if used > most_used:
            tightest, most_used = resource, used
    if tightest < 0:
        return tightest, 0.0
    pressure = max(0.0, now.ordering / now.cycle - now.holding * now.cycle / 2 - now.slope)
    return tightest, pressure / (most_used * costs.capacity[tightest]) * math.exp(
        MULTIPLIER_DEVIATION * rng.standard_normal()
    )


@jitable
def best_multiple(costs: Costs, item: int, cycle: float, near: float, resource: int, multiplier: float) -> float:
    """For this base cycle. The item's own best interval is found from the interval `near`, as in `own_intervals`."""
    order, safety, lead = costs.order[item], costs.safety[item], costs.lead[item]
    holding = costs.holding[item] + (2 * multiplier * costs.use[resource, item] if multiplier else 0.0)
    for _ in range(2):
        near = math.sqrt(2 * order / (holding + safety / math.sqrt(near + lead))) if near else 0.0
    fewer = max(1.0, np.floor(near / cycle), np.ceil(costs.least[item] / cycle * (1 - SLACK)))
    short, long = fewer * cycle, (fewer + 1) * cycle
    change = (
        order / long - order / short + holding * cycle / 2 + safety * (math.sqrt(long + lead) - math.sqrt(short + lead))
    )
    return fewer + 1 if change < 0 else fewer
