"""What a policy orders at given positions."""

from collections.abc import Sequence

import numpy as np

from workbench.core.model.ordering import Need
from workbench.core.model.problem import Solution
from workbench.problems.multi_item.poisson_jrp.data import PoissonData
from workbench.problems.multi_item.poisson_jrp.interval import BY_COUNT, BY_TIME


def needs(problem: PoissonData, solution: Solution, positions: Sequence[float]) -> list[Need]:
    """An item that is not stocked gets what is owed."""
    policy, everyone = problem.read_policy(solution), np.array(positions, dtype=float)
    own = everyone[problem.wanted]
    lacking, due = np.fmax(policy.up_to - own, 0), own <= policy.reorder_points
    if policy.name == "can-order" and due.any():
        due = own <= policy.can_order_points
    if policy.kind.review == BY_COUNT and lacking.sum() < policy.every:  # so many cannot have been demanded yet
        due[:] = False
    quantities, intervals = -everyone, np.full(len(everyone), np.nan)
    quantities[problem.wanted] = np.where(policy.stocked, lacking * due, -own)
    if policy.kind.review == BY_TIME:
        intervals[problem.wanted] = policy.every * policy.multiples
    return [
        Need(quantity, item.lead_time, None if np.isnan(interval) else interval)
        for item, quantity, interval in zip(problem.items, quantities.tolist(), intervals.tolist(), strict=True)
    ]
