"""Passes whose temperature is steered, so that the share of uphill moves that are accepted follows a schedule.

The idea is Lam and Delosme's (1988). Here the rate falls throughout, and the pass ends with a descent.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.calibration import calibrate_for_steering
from workbench.algorithms.annealing.hot_passes import hot_passes, starts_hot
from workbench.algorithms.annealing.moves import empty_log, end_level, restart, try_moves
from workbench.algorithms.annealing.passes import GEOMETRIC, Pass, automatic_passes, equal_passes
from workbench.algorithms.annealing.settings import Settings, acceptances, chosen_rates, component
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import Meter, evaluations_left, share_since
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

LEVELS = 100  # rows of the log for each pass
GAIN = 0.4  # the most by which the logarithm of the temperature changes in one correction
DAMPING = 6.0  # accepted moves; fewer than these say little
MOST_BATCHES, FEWEST_BATCHES = 200, 50  # in a pass; the temperature is corrected after each batch of moves
USUAL_BATCH, SMALLEST_BATCH = 50, 4  # moves


def steered_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Make the passes one by one, and give the log of each."""
    calibration = calibrate_for_steering(state, run)
    temperature_at = functools.cache(calibration.temperature)
    ceiling, feasible_share = calibration.ceiling, calibration.feasible_share
    if starts_hot(settings, state, run, calibration):
        plans = hot_passes(settings, state, run)
    elif settings.reheats == "auto":
        plans = automatic_passes(state, run, calibration)
    else:
        plans = equal_passes(state, run, calibration, 1 + settings.reheats)
    for number, automatic_plan in enumerate(plans):
        plan = _with_given_rates(automatic_plan, settings)
        rounded_rate = float(f"{plan.first_rate:.2g}")  # like passes then share the work; steering mends the rest
        temperature = temperature_at(rounded_rate)
        restart(state, run, component(settings, "restart_from") if number else "best")
        rule = rule_of(component(settings, "acceptance"))
        log = empty_log(LEVELS + 1)
        rows = run.execute(steer, state, rule, plan, temperature, ceiling, feasible_share, log)
        yield log[:rows]


def _with_given_rates(plan: Pass, settings: Settings) -> Pass:
    """If the user gave an acceptance rate, the pass has it, and its rate falls geometrically."""
    if acceptances(settings) == ("auto", "auto"):
        return plan
    first_rate, last_rate = chosen_rates(settings, plan.first_rate, plan.last_rate)
    return plan._replace(first_rate=first_rate, last_rate=last_rate, exponent=GEOMETRIC)


@jitable
def steer(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    plan: Pass,
    temperature: float,
    ceiling: float,
    feasible_share: float,
    log: np.ndarray,
) -> int:
    """Make one pass that begins at `temperature`, and return the number of rows of `log` that it filled.

    After each batch of moves, the temperature rises if too few uphill moves were accepted, and falls if too many were.
    """
    tally = meter.tally
    first_evaluation, first_time, best_before = tally.evaluations, tally.checked, tally.best
    ceiling = max(temperature, ceiling)
    rows = level = tried_in_level = accepted_in_level = 0
    rate, progress = plan.first_rate, 0.0
    while progress < 1 and not meter.done():
        moves = _batch_size(min(plan.length, tally.evaluations - first_evaluation + evaluations_left(meter)))
        if progress < 1 - plan.descent_share:
            next_rate = _scheduled_rate(plan, progress)
            temperature *= math.sqrt(next_rate / rate)
            rate = next_rate
        elif temperature:  # the closing descent begins, at the best solution if this pass found it
            temperature = 0.0
            if tally.best < best_before:
                state.restore(BEST)

        most_uphill = SMALLEST_BATCH + int(2 * rate * moves)  # a batch that is far too hot ends early
        tried, accepted, uphill, _ = try_moves(state, meter, rng, rule, temperature, moves, most_uphill)
        refused = tried - accepted
        wanted_uphill = rate * feasible_share * (refused + uphill)
        correction = GAIN * (wanted_uphill - uphill) / (max(wanted_uphill, uphill) + DAMPING)
        temperature = min(temperature * math.exp(correction), ceiling)

        tried_in_level += tried
        accepted_in_level += accepted
        share_of_length = (tally.evaluations - first_evaluation) / plan.length
        progress = max(share_of_length, share_since(meter, first_evaluation, first_time))
        if tried_in_level and (progress * LEVELS >= level + 1 or meter.done()):
            rows = end_level(state, meter, temperature, accepted_in_level / tried_in_level, log, rows)
            level = int(progress * LEVELS)
            tried_in_level = accepted_in_level = 0
    return rows


@jitable
def _batch_size(pass_length: float) -> int:
    usual = min(USUAL_BATCH, pass_length / FEWEST_BATCHES)
    return int(max(SMALLEST_BATCH, usual, pass_length / MOST_BATCHES))


@jitable
def _scheduled_rate(plan: Pass, progress: float) -> float:
    """This is the acceptance rate that is wanted once the share `progress` of the pass is made."""
    whole_growth = (plan.first_rate / plan.last_rate) ** plan.exponent - 1
    growth = whole_growth * progress / (1 - plan.descent_share)
    return plan.first_rate * (1 + growth) ** (-1 / plan.exponent)
