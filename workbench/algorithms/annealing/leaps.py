"""Where a problem can leap between basins, annealing first finds a good basin, and then anneals in it and near it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.moves import HISTORY
from workbench.algorithms.annealing.passes import GEOMETRIC, SHORT_DESCENT_SHARE
from workbench.algorithms.annealing.settings import Settings, acceptances, component
from workbench.algorithms.annealing.steering import LEVELS, steer
from workbench.algorithms.annealing.survey import survey
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import can
from workbench.core.run.meter import UNLIMITED, Meter, evaluations_allowed, evaluations_left, share_spent
from workbench.core.run.run import Run
from workbench.core.space.constrained import innermost
from workbench.core.space.search import BEST, Leaping, keep_if_best

FIRST_SHARE, FIRST_LEAPS = 0.5, 100  # the most of the budget, and the most leaps, before any annealing
BRIEF_PASS = 8  # moves for each decision
BRIEF_PASSES, GROWTH = 40, 1.6  # after so many passes, each is this much longer than the last
FIRST_RATES = np.array([0.003, 0.003, 0.003, 0.03, 0.1])  # of the passes in turn
AFTER_A_LEAP = np.array([False, True, True, True, False])  # the others begin at the best solution itself


def takes_leaps(settings: Settings, state: Any) -> bool:
    """Any setting that says how the passes are to run is followed as it is."""
    is_free = settings.schedule == settings.reheats == "auto" and acceptances(settings) == ("auto", "auto")
    is_free &= component(settings, "restart_from") == "best"
    return is_free and component(settings, "leaps") and can(innermost(state), Leaping)


def leaping_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Makes all the passes, and gives their log."""
    rule = rule_of(component(settings, "acceptance"))
    log = np.empty((20 * LEVELS if len(run.meter.points) else 0, len(HISTORY)))
    run.execute(_leap_and_anneal, state, rule, np.empty(0), 0.0, 0.0, log)
    found = survey(state, run, 10 * state.effort() if run.open_ended else UNLIMITED)
    temperatures = {rate: found.temperature(rate) for rate in set(FIRST_RATES)}
    heats = np.array([temperatures[rate] for rate in FIRST_RATES]), float(10 * found.uphill.max()), found.feasible
    yield log[: run.execute(_leap_and_anneal, state, rule, *heats, log)]


def _leap_and_anneal(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    temperatures: np.ndarray,
    hottest: float,
    feasible: float,
    log: np.ndarray,
) -> int:
    """With no temperatures yet it only leaps, which saves compiling a kernel for that. Returns the rows filled."""
    if not len(temperatures):
        for _ in range(FIRST_LEAPS):
            if share_spent(meter) >= FIRST_SHARE or not _leap(state, meter, rng):
                break
            state.restore(BEST)
        return 0
    rows = number = 0
    while not meter.done():
        turn, factor = number % len(FIRST_RATES), GROWTH ** float(min(max(0, number - BRIEF_PASSES), 60))
        length = max(1.0, min(BRIEF_PASS * state.size() * factor, meter.tally.stall / 2))
        length = length if evaluations_left(meter) > 1.5 * length else math.inf
        state.restore(BEST)
        if AFTER_A_LEAP[turn]:
            _leap(state, meter, rng)
        rate, heat, cooling = FIRST_RATES[turn], temperatures[turn], 1 - max(0.05, SHORT_DESCENT_SHARE / factor)
        ceiling, room = max(heat, hottest), log[rows:]
        rows += steer(
            state, meter, rng, rule, length, cooling, rate, rate / 10, GEOMETRIC, heat, ceiling, feasible, room
        )
        number += 1
    return rows


@jitable
def _leap(state: Any, meter: Meter, rng: np.random.Generator) -> bool:
    if meter.done() or evaluations_allowed(meter) < state.size():
        return False
    meter.tally.evaluations += state.leap(rng)
    keep_if_best(state, meter)
    return True
