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
ROUGH_SHARE = 0.15
"""This takes its place if the state says that its leaps leave much for the search to do."""
PATIENCE = 100
"""It ends sooner after so many leaps in a row with no new best."""


def wants_leaps(settings: Any) -> bool:
    """Whether the setting `leaps` is on. A plugin may have a setting of that name, which means something else."""
    return getattr(settings, "leaps", False) is True and is_declared_by_us(settings.__class__, "leaps")


def takes_leaps(settings: Any, state: Any) -> bool:
    return wants_leaps(settings) and can(innermost(state), Leaping)


def open_with_leaps(state: Any, run: Run) -> None:
    """Leap from the best solution again and again, and end at the best solution."""
    inner = innermost(state)
    share = ROUGH_SHARE if hasattr(inner, "_leaps_are_rough") and inner._leaps_are_rough() else OPENING_SHARE
    has_a_length = run.tally.limit < UNLIMITED or run.budget.seconds
    most = UNLIMITED if has_a_length else run.evaluations + int(share * state.effort())
    run.execute(_leap_from_the_best, state, share, most)


def _leap_from_the_best(state: Any, meter: Meter, rng: np.random.Generator, share: float, most: int) -> None:
    tally = meter.tally
    longest_wait = min(PATIENCE * state.size(), share * tally.stall)
    while tally.evaluations < most and share_spent(meter) < share:
        if tally.evaluations - tally.improved_at >= longest_wait or not leap(state, meter, rng):
            break
        state.restore(BEST)
