"""Cooling schedules. All of them span the same temperatures in the same number of levels."""

import math
from typing import Literal

import numpy as np

from workbench.core.errors import InputError

Schedule = Literal["geometric", "linear", "logarithmic", "lundy-mees"]

MOST_LEVELS = 10_000_000


def temperatures(schedule: Schedule, initial: float, final: float, cooling: float) -> np.ndarray:
    """One temperature for each level j = 0, 1, ...

    geometric    T0 · cooling^j, while that is at least `final`
    linear       T0 − c j
    logarithmic  T0 / (1 + c ln(1 + j))
    lundy-mees   T0 / (1 + c j), which is T ← T / (1 + βT) (Lundy and Mees, 1986)

    Each c makes the last level equal the geometric one's, so schedules differ in shape and not in effort.
    """
    last = max(0, math.floor(math.log(final / initial) / math.log(cooling) + 1e-9))
    if last > MOST_LEVELS:
        raise InputError(f"cooling: {cooling} gives over {MOST_LEVELS:,} levels; raise moves_per_item instead")
    level = np.arange(last + 1)
    if schedule == "geometric" or last == 0:
        return initial * cooling**level
    end = cooling**last
    if schedule == "linear":
        return initial * (end + (1 - end) * (1 - level / last))
    progress = np.log1p(level) / math.log1p(last) if schedule == "logarithmic" else level / last
    return initial / (1 + (1 / end - 1) * progress)
