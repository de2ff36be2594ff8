"""Where a problem can leap between basins, annealing first finds a good basin, and then anneals in it and near it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.calibration import calibrate_for_steering
from workbench.algorithms.annealing.moves import empty_log
from workbench.algorithms.annealing.passes import GEOMETRIC, SHORT_DESCENT_SHARE, Pass
from workbench.algorithms.annealing.settings import Settings, acceptances, component
from workbench.algorithms.annealing.steering import LEVELS, steer
from workbench.core.jit.compiled import jitable
from workbench.core.model.capabilities import can
from workbench.core.run.meter import Meter, evaluations_left, share_spent
from workbench.core.run.run import Run
from workbench.core.run.steps import leap
from workbench.core.space.constrained import innermost
from workbench.core.space.search import BEST, Leaping

OPENING_SHARE, OPENING_LEAPS = 0.5, 100  # the most of the budget, and the most leaps, before any annealing
BRIEF_PASS = 8  # moves for each decision
BRIEF_PASSES, GROWTH, MOST_GROWTHS = 40, 1.6, 60  # after so many passes, each is this much longer than the last
LAST_PASS_STRETCH = 1.5  # a pass takes all that is left, if that is at most so many times its length
LEAST_DESCENT_SHARE = 0.05  # of a pass
RATE_FALL = 10  # the ratio of a pass's first acceptance rate to its last
FIRST_RATES = np.array([0.003, 0.003, 0.003, 0.03, 0.1])  # of the passes in turn
AFTER_A_LEAP = np.array([False, True, True, True, False])  # the others begin at the best solution itself
LOGGED_PASSES = 20


def takes_leaps(settings: Settings, state: Any) -> bool:
    """Leaps are made only if no setting says how the passes are to run, since such a setting is followed as it is."""
    has_no_schedule = settings.schedule == "auto" and acceptances(settings) == ("auto", "auto")
    has_no_restarts = settings.reheats == "auto" and component(settings, "restart_from") == "best"
    return has_no_schedule and has_no_restarts and component(settings, "leaps") and can(innermost(state), Leaping)


def leaping_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Make the opening leaps and then all the passes, and give one log of them all."""
    rule = rule_of(component(settings, "acceptance"))
    run.execute(opening_leaps, state, rule)
    calibration = calibrate_for_steering(state, run)
    temperature_by_rate = {rate: calibration.temperature(rate) for rate in set(FIRST_RATES)}
    temperatures = np.array([temperature_by_rate[rate] for rate in FIRST_RATES])
    is_traced = len(run.meter.points) > 0
    log = empty_log(LOGGED_PASSES * LEVELS if is_traced else 0)
    rows = run.execute(
        _leap_and_anneal, state, rule, temperatures, calibration.ceiling, calibration.feasible_share, log
    )
    yield log[:rows]


def opening_leaps(state: Any, meter: Meter, rng: np.random.Generator, rule: Any) -> None:
    """Leap from the best solution again and again, and end at the best solution.

    The `rule` decides nothing here. It is passed so that with a user's rule the leaps too run interpreted.
    """
    for _ in range(OPENING_LEAPS):
        if share_spent(meter) >= OPENING_SHARE or not leap(state, meter, rng):
            break
        state.restore(BEST)


def _leap_and_anneal(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    temperatures: np.ndarray,
    ceiling: float,
    feasible_share: float,
    log: np.ndarray,
) -> int:
    """Make brief passes from the best solution, or from a leap away from it. Returns the rows of `log` filled."""
    rows = number = 0
    while not meter.done():
        turn = number % len(FIRST_RATES)
        plan = _brief_pass(state, meter, number, FIRST_RATES[turn])
        state.restore(BEST)
        if AFTER_A_LEAP[turn]:
            leap(state, meter, rng)
        rows += steer(state, meter, rng, rule, plan, temperatures[turn], ceiling, feasible_share, log[rows:])
        number += 1
    return rows


@jitable
def _brief_pass(state: Any, meter: Meter, number: int, first_rate: float) -> Pass:
    growths = min(max(0, number - BRIEF_PASSES), MOST_GROWTHS)
    factor = GROWTH ** float(growths)
    length = max(1.0, min(BRIEF_PASS * state.size() * factor, meter.tally.stall / 2))
    if evaluations_left(meter) <= LAST_PASS_STRETCH * length:
        length = math.inf
    descent_share = max(LEAST_DESCENT_SHARE, SHORT_DESCENT_SHARE / factor)
    return Pass(length, descent_share, first_rate, first_rate / RATE_FALL, GEOMETRIC)
