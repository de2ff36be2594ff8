"""Passes down a list of temperatures."""

import itertools
import math
from collections.abc import Iterator
from typing import Any, get_args

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing import passes
from workbench.algorithms.annealing.moves import HISTORY, end_level, restart, try_moves
from workbench.algorithms.annealing.schedules import Named, sampled, temperatures
from workbench.algorithms.annealing.settings import Settings, acceptances, chosen_rates, component
from workbench.algorithms.annealing.survey import Survey, survey
from workbench.core.plugins import registry
from workbench.core.run.meter import UNLIMITED, Meter, evaluations_left, share_since
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

START = 1  # the slot of the starting solution
OWN_LEVELS = 1000  # of a user's schedule
FROZEN = 0.1  # the share of a pass in which nothing changes
LENGTH_RATIO = 10  # of the last level to the first, where they grow
ACCEPTED_SHARE = 0.1  # of a level's moves
COST_SHARE = 0.005  # of the starting cost, as the first temperature


def levelled_passes(settings: Settings, state: Any, run: Run) -> Iterator[np.ndarray]:
    """Makes the passes one by one, and gives the log of each."""
    levels, again, found = _levels(settings, state, run)
    count = 1 if settings.reheats == "auto" else 1 + settings.reheats
    is_free = settings.reheats == "auto" and settings.schedule in get_args(Named)
    lengths = (own.length for own in passes.automatic_passes(state, run, found)) if found and is_free else None
    may_freeze = is_free and not found and settings.moves_per_item == "auto" and (np.diff(levels) <= 0).all()
    frozen = FROZEN if may_freeze else math.inf
    for number in itertools.count() if settings.moves_per_item == "auto" else range(count):
        time = 0.0
        if settings.moves_per_item != "auto":
            moves = float(max(1, round(settings.moves_per_item * state.size())))
        else:  # all the levels to come get equal parts of what is left
            to_come = len(levels) + len(again) * (count - 1 - number % count)
            left = passes.open_length(state, number // count) if run.open_ended else run.tally.limit - run.evaluations
            left = min(next(lengths, math.inf), run.tally.limit - run.evaluations) if lengths else left
            moves, time = left / to_come, len(levels) / to_come if run.budget.seconds else 0.0
        if number and component(settings, "restart_from") == "best":
            state.restore(BEST)
        elif number:
            restart(state, run, component(settings, "restart_from"))
        log, rule = np.empty((len(levels), len(HISTORY))), rule_of(component(settings, "acceptance"))
        ends, most_accepted = _level_ends(component(settings, "level_length"), len(levels), moves)
        rows, reached = run.execute(climb_down, state, rule, levels, ends, most_accepted, time, frozen, log)
        yield log[:rows]
        if reached < len(levels) and again[0] >= levels[reached - 1]:  # colder levels are of no use
            again = again[again >= levels[reached - 1]]
        levels = again


def _level_ends(length: str, count: int, moves: float) -> tuple[np.ndarray, float]:
    """The moves by the end of each level, and the accepted uphill moves after which a level ends early."""
    ends = max(moves, 1e-9) * np.arange(1, count + 1)
    if length == "growing":
        ends = np.cumsum(LENGTH_RATIO ** np.linspace(0, 1, count))
        ends *= max(moves, 1e-9) * count / ends[-1]
    return ends, max(1.0, ACCEPTED_SHARE * moves) if length == "accepted" else float(UNLIMITED)


def _levels(settings: Settings, state: Any, run: Run) -> tuple[np.ndarray, np.ndarray, Survey | None]:
    """The temperatures of the first pass and of the others, and the survey if one was needed for them."""
    schedule: Any = settings.schedule
    if schedule not in get_args(Named):
        function = schedule if callable(schedule) else registry.find("schedule", schedule)
        levels = sampled(function, min(OWN_LEVELS, run.tally.limit or 1))
        return levels, levels * settings.reheat_fraction, None
    initial, final, found = _temperature_range(settings, state, run)
    reheated = max(initial * settings.reheat_fraction, final)
    shape = float(settings.cooling), component(settings, "curve")
    first, again = (temperatures(schedule, start, final, *shape) for start in (initial, reheated))
    return first, again, found


def _temperature_range(settings: Settings, state: Any, run: Run) -> tuple[float, float, Survey | None]:
    initial, final = settings.initial_temperature, settings.final_temperature
    if initial != "auto" and final != "auto":
        return initial, final, None
    unbounded = run.tally.limit == UNLIMITED and not run.budget.seconds
    state.save(START)
    found = survey(state, run, state.effort() // 20 if unbounded else UNLIMITED, thorough=True)
    state.restore(START)
    usual = passes.levelled_rates(found, state.size(), state.effort() if unbounded else evaluations_left(run.meter))
    first, last = chosen_rates(acceptances(settings), *usual)
    hot, cold = (
        _first_temperature(component(settings, "first_temperature"), found, first, state),
        found.temperature(last),
    )
    if initial != "auto":
        return initial, min(cold, initial / 10), found
    return (hot, min(cold, hot), found) if final == "auto" else (max(hot, 10 * final), final, found)


def _first_temperature(method: str, found: Survey, rate: float, state: Any) -> float:
    """The methods are among those that Franzin and Stützle (2019) list."""
    match method:
        case "mean-uphill":  # Johnson, Aragon, McGeoch and Schevon (1989)
            return float(found.uphill.mean()) / -math.log(rate)
        case "largest-uphill":
            return float(found.uphill.max())
        case "cost-share" if 0 < abs(state.cost()) < math.inf:
            return COST_SHARE * abs(state.cost())
    return found.temperature(rate)


def climb_down(
    state: Any,
    meter: Meter,
    rng: np.random.Generator,
    rule: Any,
    levels: np.ndarray,
    ends: np.ndarray,
    most_accepted: float,
    time: float,
    frozen: float,
    log: np.ndarray,
) -> tuple[int, int]:
    """Returns the rows of `log` filled, and the levels that it reached.

    With `time` above zero the pass has that share of the seconds that are left, and a level ends early if its part of
    them is up. The pass ends once nothing has changed for its share `frozen`. The moves that a level saves by reaching
    `most_accepted` are shared among the later ones.
    """
    begun, began = meter.tally.evaluations, meter.tally.checked
    rows = idle = 0
    saved = 0.0
    for level in range(len(levels)):
        temperature, tried, accepted, uphill, changes = float(levels[level]), 0, 0, 0, 0
        bonus = np.rint(saved / (len(levels) - level))
        due = int(min(np.rint(ends[level]) - (np.rint(ends[level - 1]) if level else 0.0) + bonus, UNLIMITED))
        while tried < due and uphill < most_accepted and not meter.done():
            step = due - tried
            if time:
                if share_since(meter, begun, began) >= time * ends[level] / ends[-1]:
                    break
                spent = meter.tally.evaluations - begun
                step = min(step, 1 + int(min(spent, time * (spent + evaluations_left(meter)) / (8 * len(levels)))))
            counts = try_moves(state, meter, rng, rule, temperature, step, math.ceil(most_accepted - uphill))
            tried, accepted, uphill = tried + counts[0], accepted + counts[1], uphill + counts[2]
            changes += counts[2] + counts[3]
        saved += (due - tried) * (uphill >= most_accepted) - bonus
        if tried:
            rows = end_level(state, meter, temperature, accepted / tried, log, rows)
        idle = 0 if changes else idle + tried
        to_come = min(evaluations_left(meter), ends[-1] - ends[level])
        if idle > 10 * state.neighbours() and idle > frozen * (meter.tally.evaluations - begun + to_come):
            return rows, level + 1
    return rows, len(levels)
