"""Lists of temperatures: the named schedules, and those that users write."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from workbench.core.errors import InputError

Named = Literal["geometric", "linear", "logarithmic", "lundy-mees", "free-form"]

STRAIGHT = [0.25, 0.5, 0.75]
"""With this curve, the free-form schedule is geometric."""

MOST_LEVELS = 10_000_000
ROUNDING = 1e-9  # a level that is below the final temperature only by rounding still counts


def temperatures(
    schedule: Named, initial: float, final: float, cooling: float, curve: Sequence[float] = STRAIGHT
) -> np.ndarray:
    """Return one temperature for each level j = 0, 1, ...

    geometric    T0 · cooling^j, while that is at least `final`
    linear       T0 − c j
    logarithmic  T0 / (1 + c ln(1 + j))
    lundy-mees   T0 / (1 + c j), which is T ← T / (1 + βT) (Lundy and Mees, 1986)
    free-form    T0 · (T_last / T0)^f, where f runs from 0 to 1 through the evenly spaced points of `curve`

    Each c makes the last level equal the geometric one's, so schedules differ in shape and not in effort.
    """
    last_level = last_level_of(initial, final, cooling)
    if last_level > MOST_LEVELS:
        raise InputError(f"cooling: {cooling} gives over {MOST_LEVELS:,} levels; raise moves_per_item instead")
    return temperature_at(np.arange(last_level + 1), schedule, initial, final, cooling, curve)


def last_level_of(initial: float, final: float, cooling: float) -> int:
    """Levels are numbered from 0, and the last is the lowest geometric one that is not below `final`."""
    return max(0, math.floor(math.log(final / initial) / math.log(cooling) + ROUNDING))


def temperature_at(
    level: Any, schedule: Any, initial: float, final: float, cooling: float, curve: Sequence[float]
) -> Any:
    """Apply the formula of a named schedule to the number of one level, or to an array of such numbers."""
    last_level = last_level_of(initial, final, cooling)
    if schedule == "geometric" or last_level == 0:
        return initial * cooling**level
    last_ratio = cooling**last_level  # of the last temperature to the first
    progress = level / last_level
    if schedule == "free-form":
        times = np.linspace(0, 1, len(curve) + 2)
        return initial * last_ratio ** np.interp(progress, times, [0, *curve, 1])
    if schedule == "linear":
        return initial * (last_ratio + (1 - last_ratio) * (1 - progress))
    if schedule == "logarithmic":
        progress = np.log1p(level) / math.log1p(last_level)
    return initial / (1 + (1 / last_ratio - 1) * progress)


def sampled(schedule: Callable[[float], float], level_count: int) -> np.ndarray:
    """Read a user's function of the share spent, in the middle of each of `level_count` equal parts of the run."""
    shares = (np.arange(level_count) + 0.5) / level_count
    levels: list[Any] = []
    for share in shares.tolist():
        temperature = schedule(share)
        if not (isinstance(temperature, numbers.Real) and 0 <= float(temperature) < math.inf):
            raise InputError(f"schedule: at the share {share:.4g} it gives {temperature!r}, not a temperature ≥ 0")
        levels.append(temperature)
    return np.array(levels, dtype=float)
