"""The data of each period, and how far stock can usefully range."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.problems.single_item.demand import Lattice


class Stage(NamedTuple):
    demand: Lattice
    order_cost: float
    unit_cost: float
    price: float
    holding_cost: float
    shortage_cost: float
    deterioration: float
    return_price: float | None


class Model(NamedTuple):
    stages: tuple[Stage, ...]
    discount: float
    capacity: int | None
    lost: bool
    floor: bool
    salvage_value: float
    final_unit_cost: float
    final_order_cost: float

    def sales(self, stage: Stage, level: np.ndarray) -> Any:
        """y − E I. A backorder is paid for in the period in which it is asked."""
        return stage.demand.mean - stage.demand.loss(level) * self.lost

    def period_cost(self, stage: Stage, level: np.ndarray) -> np.ndarray:
        """Holding and shortage, less revenue, of a period that starts at this level."""
        mismatch = stage.holding_cost * stage.demand.surplus(level) + stage.shortage_cost * stage.demand.loss(level)
        return mismatch - self.discount * stage.price * self.sales(stage, level)

    def final_cost(self, stock: np.ndarray) -> np.ndarray:
        """f(N + 1, x)."""
        return np.where(stock >= 0, -self.salvage_value * stock, self.final_order_cost - self.final_unit_cost * stock)

    def carried(self, stage: Stage, left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From y − D to the next period's stock J: a whole number, and the chance of one unit more."""
        kept = np.where(left > 0, (1 - stage.deterioration) * left, 0 if self.lost else left)
        whole = np.floor(kept + 1e-9)  # 0.7 × 10 is 7, whatever the rounding
        return whole.astype(np.int64), np.where(self.floor | (kept - whole < 1e-9), 0.0, kept - whole)


def highest_useful_level(model: Model) -> float:
    """No order from an empty shelf goes higher. Infinite, or an error with no capacity, where stock pays for itself."""
    return max(_highest_from(model, first) for first in range(len(model.stages)))


def _highest_from(model: Model, first: int) -> float:
    """Units beyond all that periods `first` to m can ask for are sure to be held through m.

    If each costs a margin more than buying it in m + 1, they can be worth it only while they save that order's cost.
    """
    stages = model.stages
    best, need, paid, survives, worth, rounding = math.inf, 0.0, stages[first].unit_cost, 1.0, 1.0, 0.0
    resale_margin = math.inf
    for period in range(first, len(stages)):
        stage, is_last = stages[period], period == len(stages) - 1
        need += (stage.demand.top + (survives < 1 and stage.demand.top > 0)) / survives
        if need >= best:
            break
        paid += worth * survives * stage.holding_cost
        survives, worth = survives * (1 - stage.deterioration), worth * model.discount
        rounding += model.floor and stage.deterioration > 0
        following = stages[min(period + 1, len(stages) - 1)]
        later = model.salvage_value if is_last else following.unit_cost
        if not is_last and following.return_price is not None:
            resale_margin = min(resale_margin, paid - worth * survives * following.return_price)
        margin = min(paid - worth * survives * later, resale_margin)
        if (margin if is_last else resale_margin) < -1e-12 * paid:
            if model.capacity is not None:
                return math.inf
            raise InputError(
                f"there is no finite optimum: a unit bought in period {first + 1} and held earns more as "
                f"{'salvage_value' if resale_margin >= 0 else 'return_price'} than it costs. "
                "Lower that, or give a capacity"
            )
        if is_last or survives < 1e-100:
            return min(best, need)
        if margin > 0:
            best = min(best, need + (worth * following.order_cost + rounding * (paid + later)) / margin)
    return best
