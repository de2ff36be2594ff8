"""Passes that go down a list of temperature levels."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, get_args

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.calibration import Calibration
from workbench.algorithms.annealing.extent import Extent, moves_per_level, record_cut_off
from workbench.algorithms.annealing.moves import empty_log, end_level, restart, try_moves
from workbench.algorithms.annealing.passes import Pass, automatic_passes, open_length
from workbench.algorithms.annealing.schedules import Named, sampled, temperatures
from workbench.algorithms.annealing.settings import Settings, component
from workbench.algorithms.annealing.temperature_range import temperature_range
from workbench.core.jit.compiled import jitable
from workbench.core.plugins import registry
from workbench.core.run.meter import UNLIMITED, Meter, evaluations_left, share_since
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

USER_LEVELS = 1000  # the points at which a user's schedule is read
FROZEN_SHARE = 0.1  # a pass has frozen if nothing changes for this share of it
FROZEN_NEIGHBOURHOODS = 10  # and for so many times the number of neighbours
LENGTH_RATIO = 10  # of the last level to the first, where they grow
ACCEPTED_SHARE = 0.1  # of a level's moves
LEAST_MOVES = 1e-9  # of a level, so that the levels' shares of a pass are defined
TIME_CHECKS = 8  # in each level, under a limit in seconds


def levelled_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Make the passes one by one, and give the log of each."""
    levels, reheated_levels, calibration = _levels(settings, state, run)
    pass_count = 1 if settings.reheats == "auto" else 1 + settings.reheats
    fills_budget = settings.moves_per_item == "auto"
    chooses_passes = fills_budget and settings.reheats == "auto" and settings.schedule in get_args(Named)
    plans = automatic_passes(state, run, calibration) if chooses_passes and calibration else None
    may_freeze = chooses_passes and not calibration and (np.diff(levels) <= 0).all()
    frozen_share = FROZEN_SHARE if may_freeze else math.inf
    extent = Extent(len(levels), len(reheated_levels), pass_count - 1)
    first_evaluation = run.evaluations

    for number in itertools.count() if fills_budget else range(pass_count):
        if settings.moves_per_item == "auto":  # all the levels to come get equal parts of what is left
            attempt, passes_made = divmod(number, pass_count)
            levels_to_come = len(levels) + len(reheated_levels) * (pass_count - 1 - passes_made)
            moves = _evaluations_to_share(state, run, plans, attempt) / levels_to_come
            time_share = len(levels) / levels_to_come if run.budget.seconds else 0.0
        else:
            moves = float(moves_per_level(settings.moves_per_item, state.size()))
            time_share = 0.0
        if number:
            _begin_further_pass(settings, state, run)
        rule = rule_of(component(settings, "acceptance"))
        ends, most_uphill = _level_ends(component(settings, "level_length"), len(levels), moves)
        log = empty_log(len(levels))
        rows, reached = run.execute(climb_down, state, rule, levels, ends, most_uphill, time_share, frozen_share, log)
        if not fills_budget and run.meter.done():
            record_cut_off(run, extent, (run.evaluations - first_evaluation) / moves)
        yield log[:rows]

        coldest = levels[reached - 1]
        if reached < len(levels) and reheated_levels[0] >= coldest:  # it froze there, so colder levels are of no use
            reheated_levels = reheated_levels[reheated_levels >= coldest]
        levels = reheated_levels


def _evaluations_to_share(state: Any, run: Run, plans: Iterator[Pass] | None, attempt: int) -> float:
    """The levels to come share the length of the next planned pass, or else all that is left of the budget."""
    left = run.tally.limit - run.evaluations
    if plans is not None:
        plan = next(plans, None)
        return min(plan.length, left) if plan else left
    return open_length(state, attempt) if run.open_ended else left


def _begin_further_pass(settings: Settings, state: Any, run: Run) -> None:
    origin = component(settings, "restart_from")
    if origin == "best":  # even from another solution that is as good
        state.restore(BEST)
    else:
        restart(state, run, origin)


def _level_ends(level_length: str, count: int, moves: float) -> tuple[np.ndarray, float]:
    """Return the moves made by the end of each level, and the accepted uphill moves after which a level ends early."""
    mean_moves = max(moves, LEAST_MOVES)
    if level_length == "growing":
        ends = np.cumsum(LENGTH_RATIO ** np.linspace(0, 1, count))
        ends *= mean_moves * count / ends[-1]
    else:
        ends = mean_moves * np.arange(1.0, count + 1, dtype=float)
    if level_length == "accepted":
        return ends, max(1.0, ACCEPTED_SHARE * moves)
    return ends, float(UNLIMITED)


def _levels(settings: Settings, state: Any, run: Run) -> tuple[np.ndarray, np.ndarray, Calibration | None]:
    """Return the temperatures of the first pass and of the others, and the calibration if one was needed for them."""
    schedule: Any = settings.schedule
    if schedule not in get_args(Named):
        function = schedule if callable(schedule) else registry.find("schedule", schedule)
        levels = sampled(function, min(USER_LEVELS, run.tally.limit or 1))
        return levels, levels * settings.reheat_fraction, None
    initial, final, calibration = temperature_range(settings, state, run)
    reheated = max(initial * settings.reheat_fraction, final)
    cooling, curve = float(settings.cooling), component(settings, "curve")
    levels = temperatures(schedule, initial, final, cooling, curve)
    reheated_levels = temperatures(schedule, reheated, final, cooling, curve)
    return levels, reheated_levels, calibration


def climb_down(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    levels: np.ndarray,
    ends: np.ndarray,
    most_uphill: float,
    time_share: float,
    frozen_share: float,
    log: np.ndarray,
) -> tuple[int, int]:
    """Make one pass down the `levels`. Returns the rows of `log` filled, and the number of levels that it reached.

    With `time_share` above zero the pass has that share of the seconds that are left, and a level ends early if its
    part of them is up. The pass ends once nothing has changed for `frozen_share` of it. The moves that a level saves by
    accepting `most_uphill` uphill moves are shared among the later levels.
    """
    first_evaluation, first_time = meter.tally.evaluations, meter.tally.checked
    rows = idle_moves = 0
    saved_moves = 0.0
    for level in range(len(levels)):
        temperature = float(levels[level])
        extra_moves = np.rint(saved_moves / (len(levels) - level))
        moves = int(min(_planned_moves(ends, level) + extra_moves, UNLIMITED))
        tried = accepted = uphill = downhill = 0
        while tried < moves and uphill < most_uphill and not meter.done():
            batch = moves - tried
            if time_share:
                if share_since(meter, first_evaluation, first_time) >= time_share * ends[level] / ends[-1]:
                    break
                batch = min(batch, _timed_batch(meter, first_evaluation, time_share, len(levels)))
            counts = try_moves(state, meter, rng, rule, temperature, batch, math.ceil(most_uphill - uphill))
            tried += counts[0]
            accepted += counts[1]
            uphill += counts[2]
            downhill += counts[3]

        saved_moves -= extra_moves
        if uphill >= most_uphill:
            saved_moves += moves - tried
        if tried:
            rows = end_level(state, meter, temperature, accepted / tried, log, rows)

        idle_moves = 0 if uphill or downhill else idle_moves + tried
        moves_to_come = min(evaluations_left(meter), ends[-1] - ends[level])
        pass_length = meter.tally.evaluations - first_evaluation + moves_to_come
        if idle_moves > FROZEN_NEIGHBOURHOODS * state.neighbours() and idle_moves > frozen_share * pass_length:
            return rows, level + 1
    return rows, len(levels)


@jitable
def _planned_moves(ends: np.ndarray, level: int) -> float:
    """The ends are rounded and not the lengths, so that the rounding errors do not add up over a pass."""
    start = np.rint(ends[level - 1]) if level else 0.0
    return np.rint(ends[level]) - start


@jitable
def _timed_batch(meter: Meter, first_evaluation: int, time_share: float, level_count: int) -> int:
    """So many moves are made before the time is checked again. They are few at first, while the pace is not known."""
    spent = meter.tally.evaluations - first_evaluation
    pass_length = time_share * (spent + evaluations_left(meter))
    return 1 + int(min(spent, pass_length / (TIME_CHECKS * level_count)))
