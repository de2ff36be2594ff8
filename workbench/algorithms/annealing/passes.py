"""The automatic schedule of a run: which acceptance rates, and how many passes of what length.

Everything here is counted in moves for each decision, or in mean uphill moves, and so is free of the problem's scale.
The constants were chosen on other instances than those of the benchmarks.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from workbench.algorithms.annealing.calibration import Calibration
from workbench.core.run.meter import evaluations_left
from workbench.core.run.run import Run

HOTTEST_RATE, COOL_RATE = 0.7, 0.03  # acceptance rates
LINGERING, GEOMETRIC = 0.3, 1e-3  # exponents of a pass
HALVING_MOVES = 450  # for each decision; with so few, a momentum of one halves the first rate
UNSETTLED_MOMENTUM = 0.3  # the least of a descent that was cut short, as it may only have been unlucky
LAST_UPHILL_MOVES = 2  # at the last rate, each decision would go uphill so often in a whole pass
FREEZING_RATE, FREEZING_EXPONENT = 0.05, 0.75  # the last rate, if a descent takes one move a decision; and its fall
LEAST_RATE_FALL = 50  # the ratio of the first rate to the last
LEVELS_WIDEST_FALL, LEVELS_COLDER_END = 1000, 100  # ratios to the last rate of a steered pass

CLOSING_DESCENTS = 0.5  # a pass ends with a descent of this length, in units of the calibration's descent
LEAST_DESCENT_SHARE, MOST_DESCENT_SHARE = 0.01, 0.15  # of a pass

SHORTEST_PASS = 150  # moves for each decision
SHORT_DESCENT_SHARE = 0.4  # of a short pass
SHORT_RATE_FACTORS = (1, 0.07)  # of short passes in turn, as shares of the usual first rate
SHORT_COLDER_END = 10  # the ratio of the usual last rate to that of a short pass
SHORT_PASSES_SHARE = 0.15  # of the budget, and as much again for one pass of middle length
MOST_PASSES = 2000

WARM_START_COOLINGS = (100, 15)  # the ratios of the usual first rate to those of the passes from a user's start
WARM_START_SHARE = 0.25  # of the budget, for each of those passes
WARM_START_LEAST_FALL = 3
MOST_ATTEMPT_DOUBLINGS, MOST_PASS_DOUBLINGS = 30, 40


class Pass(NamedTuple):
    """This is the plan of one pass, in which the acceptance rate falls and a descent follows.

    Attributes:
        length: Its evaluations. It is infinite if the pass takes all that is left of the budget.
        descent_share: The share of the pass that its closing descent takes.
        first_rate: The acceptance rate at its start.
        last_rate: The acceptance rate just before the closing descent.
        exponent: The rate falls such that rate^−exponent grows evenly. Near zero that is a geometric fall. With a
            larger exponent the pass lingers where few moves are accepted, and with −1 the fall is linear.
    """

    length: float
    descent_share: float
    first_rate: float
    last_rate: float
    exponent: float


def automatic_rates(calibration: Calibration, size: int, length: float) -> tuple[float, float]:
    """Choose the first and the last acceptance rate of a pass of `length` evaluations.

    Heat undoes the descent. The more that was still gaining, and the less time there is to repeat it, the cooler the
    start. The end is where each decision would go uphill only twice in a whole pass, or sooner if descents are short.
    """
    once_per_decision = size / max(1.0, length)  # at this rate, each decision goes uphill once in the pass
    momentum = calibration.momentum
    if not calibration.has_settled:
        momentum += UNSETTLED_MOMENTUM
    affordable_rate = HOTTEST_RATE / (1 + HALVING_MOVES * momentum * once_per_decision)
    lowest_rate = min(once_per_decision, COOL_RATE)
    first_rate = min(max(affordable_rate, lowest_rate), HOTTEST_RATE)

    last_rate = LAST_UPHILL_MOVES * once_per_decision
    if calibration.has_settled:
        descent_speed = size / max(1, calibration.descent_length)
        last_rate = max(last_rate, FREEZING_RATE * descent_speed**FREEZING_EXPONENT)
    return first_rate, min(last_rate, first_rate / LEAST_RATE_FALL)


def levelled_rates(calibration: Calibration, size: int, length: float) -> tuple[float, float]:
    """Levels get equal time and end with no descent, so they start cooler and end colder than a steered pass."""
    first_rate, last_rate = automatic_rates(calibration, size, length)
    return min(first_rate, LEVELS_WIDEST_FALL * last_rate), last_rate / LEVELS_COLDER_END


def open_length(state: Any, attempt: int) -> float:
    """Where the budget has no length, each attempt gets twice the evaluations of the last."""
    return state.effort() * 2.0 ** min(attempt, MOST_ATTEMPT_DOUBLINGS)


def equal_passes(state: Any, run: Run, calibration: Calibration, count: int) -> Iterator[Pass]:
    """Plan `count` passes that share the budget equally. Where the budget has no length, they are repeated."""
    if run.open_ended:
        for number in itertools.count():
            yield _usual_pass(state, run, calibration, open_length(state, number // count) / count)
    for passes_left in range(count, 1, -1):
        yield _usual_pass(state, run, calibration, evaluations_left(run.meter) / passes_left)
    yield _usual_pass(state, run, calibration, math.inf)


def automatic_passes(state: Any, run: Run, calibration: Calibration) -> Iterator[Pass]:
    """Plan the passes of a run whose `reheats` are not given. Each is planned once the one before has ended."""
    shortest = float(max(SHORTEST_PASS * state.size(), 2 * calibration.descent_length))
    if run.open_ended:
        yield from _doubling_passes(state, run, calibration, shortest)
    elif run.warm:
        yield from _cool_passes(state, run, calibration)
    elif calibration.has_settled and SHORT_PASSES_SHARE * evaluations_left(run.meter) >= 2 * shortest:
        yield from _short_or_long_passes(state, run, calibration, shortest)
    yield _usual_pass(state, run, calibration, math.inf)


def _usual_pass(state: Any, run: Run, calibration: Calibration, length: float) -> Pass:
    expected_length = max(1.0, min(length, evaluations_left(run.meter)))
    descent_share = CLOSING_DESCENTS * calibration.descent_length / expected_length
    descent_share = min(max(descent_share, LEAST_DESCENT_SHARE), MOST_DESCENT_SHARE)
    first_rate, last_rate = automatic_rates(calibration, state.size(), expected_length)
    return Pass(max(1.0, length), descent_share, first_rate, last_rate, LINGERING)


def _doubling_passes(state: Any, run: Run, calibration: Calibration, shortest: float) -> Iterator[Pass]:
    longest = (run.budget.stall or math.inf) / 2  # a pass as long as `stall` would be ended while it is hot
    for number in itertools.count():
        length = shortest * 2.0 ** min(number, MOST_PASS_DOUBLINGS)
        yield _usual_pass(state, run, calibration, min(length, longest))


def _cool_passes(state: Any, run: Run, calibration: Calibration) -> Iterator[Pass]:
    """The user's start may be better than what a whole pass could find, so heat is added by degrees."""
    length = WARM_START_SHARE * evaluations_left(run.meter)
    for cooling in WARM_START_COOLINGS:
        usual = _usual_pass(state, run, calibration, length)
        yield usual._replace(first_rate=max(usual.first_rate / cooling, WARM_START_LEAST_FALL * usual.last_rate))


def _short_or_long_passes(state: Any, run: Run, calibration: Calibration, shortest: float) -> Iterator[Pass]:
    """Try many short passes and then one longer one, and go on with short ones unless the longer one did better.

    On some problems a slower pass is always better. On others it is luck in which basin a pass ends.
    """
    budget = evaluations_left(run.meter)
    trial_length = SHORT_PASSES_SHARE * budget
    shortest = max(shortest, budget / MOST_PASSES)
    rate_factors = itertools.cycle(SHORT_RATE_FACTORS)

    def short_pass(length: float) -> Pass:
        """The aim of a short pass is another basin, far or near, so it does not linger in the cold."""
        usual = _usual_pass(state, run, calibration, length)
        descent_share = SHORT_DESCENT_SHARE * shortest / length
        first_rate = usual.first_rate * next(rate_factors)
        return Pass(length, descent_share, first_rate, usual.last_rate / SHORT_COLDER_END, GEOMETRIC)

    for _ in range(int(trial_length / shortest)):
        yield short_pass(shortest)
    best_of_short_passes = run.tally.best
    yield _usual_pass(state, run, calibration, trial_length)
    if run.tally.best < best_of_short_passes:
        return
    for factor in _luby_sequence():
        length = min(shortest * factor, trial_length)
        if evaluations_left(run.meter) < 2 * length:
            return
        yield short_pass(length)


def _luby_sequence() -> Iterator[int]:
    """The sequence 1, 1, 2, 1, 1, 2, 4, ... gives every length equal time (Luby, Sinclair and Zuckerman, 1993)."""
    for count in itertools.count(1):
        largest_power_of_two = count & -count  # of those that divide the count
        for power in range(largest_power_of_two.bit_length()):
            yield 2**power
