"""The leaps with which any search may open, to find a good basin before it makes its own steps."""

from typing import Any

import numpy as np

from workbench.core.model.capabilities import can
from workbench.core.model.declaration import is_declared_by_us
from workbench.core.run.meter import UNLIMITED, Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.run.steps import leap
from workbench.core.space.search import BEST, Leaping
from workbench.core.space.wrapping import innermost

OPENING_SHARE = 0.9
"""The opening takes at most this share of the budget, or of the stall. The rest is enough for a last descent."""
PATIENCE = 100
"""It ends sooner after so many leaps in a row with no new best."""


def wants_leaps(settings: Any) -> bool:
    """Whether the setting `leaps` is on. A plugin may have a setting of that name, which means something else."""
    return getattr(settings, "leaps", False) is True and is_declared_by_us(settings.__class__, "leaps")


def takes_leaps(settings: Any, state: Any) -> bool:
    return wants_leaps(settings) and can(innermost(state), Leaping)


def open_with_leaps(state: Any, run: Run) -> None:
    """Leap from the best solution again and again, and end at the best solution."""
    has_a_length = run.tally.limit < UNLIMITED or run.budget.seconds
    most = UNLIMITED if has_a_length else run.evaluations + int(OPENING_SHARE * state.effort())
    run.execute(_leap_from_the_best, state, most)


def _leap_from_the_best(state: Any, meter: Meter, rng: np.random.Generator, most: int) -> None:
    tally = meter.tally
    longest_wait = min(PATIENCE * state.size(), OPENING_SHARE * tally.stall)
    while tally.evaluations < most and share_spent(meter) < OPENING_SHARE:
        if tally.evaluations - tally.improved_at >= longest_wait or not leap(state, meter, rng):
            break
        state.restore(BEST)
