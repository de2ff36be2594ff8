"""Passes whose temperature is steered, so that the share of uphill moves that are accepted follows a schedule.

The idea is Lam and Delosme's (1988). Here the rate falls throughout, and the pass ends with a descent.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing import passes
from workbench.algorithms.annealing.moves import HISTORY, end_level, restart, try_moves
from workbench.algorithms.annealing.settings import Settings, acceptances, chosen_rates, component
from workbench.algorithms.annealing.survey import survey
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import UNLIMITED, Meter, evaluations_left, share_since
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

LEVELS = 100
GAIN = 0.4  # the most by which the logarithm of the temperature changes in one correction
DAMPING = 6.0  # accepted moves; fewer than these say little


def steered_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Makes the passes one by one, and gives the log of each."""
    found = survey(state, run, 10 * state.effort() if run.open_ended else UNLIMITED)
    given, temperature, ceiling = acceptances(settings), functools.cache(found.temperature), 10 * found.uphill.max()
    if settings.reheats == "auto":
        planned = passes.automatic_passes(state, run, found)
    else:
        planned = passes.equal_passes(state, run, found, 1 + settings.reheats)
    for number, (length, closing, first, last, exponent) in enumerate(planned):
        first, last = chosen_rates(given, first, last)
        shape = float(length), 1 - closing, first, last, exponent if given == ("auto", "auto") else passes.GEOMETRIC
        heat = temperature(float(f"{first:.2g}"))  # steering mends the rest
        heats = heat, float(max(heat, ceiling)), found.feasible
        restart(state, run, component(settings, "restart_from") if number else "best")
        log, rule = np.empty((LEVELS + 1, len(HISTORY))), rule_of(component(settings, "acceptance"))
        yield log[: run.execute(steer, state, rule, *shape, *heats, log)]


@jitable
def steer(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    length: float,
    cooling: float,
    first: float,
    last: float,
    exponent: float,
    temperature: float,
    hottest: float,
    feasible: float,
    log: np.ndarray,
) -> int:
    """For `length` evaluations or all that is left. Returns the rows of `log` filled.

    The rate falls from `first` to `last` over the share `cooling` of the pass, such that rate^−exponent grows evenly.
    With `exponent` near zero that is geometric. A larger one lingers where few moves are accepted, and time is needed.
    """
    tally = meter.tally
    begun, began, record = tally.evaluations, tally.checked, tally.best
    rows = level = tried = accepted = 0
    rate, share, stretch = first, 0.0, (first / last) ** exponent - 1
    while share < 1 and not meter.done():
        span = min(length, tally.evaluations - begun + evaluations_left(meter))
        moves = max(4, int(span / (2 * LEVELS)), int(min(span / 50, 50)))
        if share < cooling:
            aim = first * (1 + stretch * share / cooling) ** (-1 / exponent)
            temperature, rate = temperature * math.sqrt(aim / rate), aim
        elif temperature:
            temperature = 0.0
            if tally.best < record:
                state.restore(BEST)
        counts = try_moves(state, meter, rng, rule, temperature, moves, 4 + int(2 * rate * moves))
        uphill, due = counts[2], rate * feasible * (counts[0] - counts[1] + counts[2])
        temperature = min(temperature * math.exp(GAIN * (due - uphill) / (max(due, uphill) + DAMPING)), hottest)
        tried, accepted = tried + counts[0], accepted + counts[1]
        share = max((tally.evaluations - begun) / length, share_since(meter, begun, began))
        if tried and (share * LEVELS >= level + 1 or meter.done()):
            rows = end_level(state, meter, temperature, accepted / tried, log, rows)
            level, tried, accepted = int(share * LEVELS), 0, 0
    return rows
