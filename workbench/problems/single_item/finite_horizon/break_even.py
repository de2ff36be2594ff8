"""The price from which the business pays, whatever stock it starts with."""

import functools

from workbench.problems.fields import LARGEST
from workbench.problems.single_item.finite_horizon.model import Model
from workbench.problems.single_item.finite_horizon.recursion import decide


def break_even_price(model: Model, period: int | None, most_stock: int) -> float | None:
    """The price above which f(1, x) < 0 for x = 0..`most_stock`, in one period (from 0) or in all. None if none is.

    Each f(1, x) is continuous in the price and never rises with it, so the root of their maximum is the answer.
    """
    from scipy.optimize import brentq

    @functools.cache
    def worst(price: float) -> float:
        stages = (each._replace(price=price) if period in (None, n) else each for n, each in enumerate(model.stages))
        first = decide(model._replace(stages=tuple(stages)), 0, most_stock)[0]
        value = float(first.values[-first.lowest : most_stock - first.lowest + 1].max())
        return value or 1e-300  # not trading at all may cost exactly 0, which is not yet a profit

    if worst(0.0) < 0:
        return 0.0
    if not any(stage.demand.top for n, stage in enumerate(model.stages) if period in (None, n)):
        return None
    low, high = 0.0, max(stage.unit_cost + stage.holding_cost for stage in model.stages) or 1.0
    while worst(high) > 0:
        if high > LARGEST:
            return None
        low, high = high, 4 * high
    return float(brentq(worst, low, high, xtol=1e-12 * high, maxiter=500))
