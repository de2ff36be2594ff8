"""The allocation bound of Atkins and Iyogun (1988).

Share the major cost out among the items. An order pays all of it, and so at least the shares of the items on it. No
policy therefore costs less than the items would alone, under continuous review, each paying its share.
"""

import numpy as np

from workbench.problems.multi_item.poisson_jrp.data import PoissonData


def allocation_bound(problem: PoissonData) -> float:
    """The shares go to the items with the shortest economic cycles, so that those become equal."""
    items, stocked = problem.arrays, ~np.isnan(problem.riding_free.up_to)
    shares = np.zeros(len(stocked))
    if stocked.any():  # a share would be wasted on the others
        order, weights = items.order[stocked], (items.holding * items.demand)[stocked]
        ranks = np.argsort(order / weights)
        level = ((problem.major_cost + order[ranks].cumsum()) / weights[ranks].cumsum()).min()
        shares[stocked] = np.maximum(0, weights * level - order)
    # Rounding must not lift it above a policy that attains it.
    return float(problem.alone(shares).cost.sum()) * (1 - 1e-10)
