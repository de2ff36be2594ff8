"""The calibration of the temperature: a descent, and then a sample of the uphill moves around the point where it ends.

It tells how long the problem takes to settle, and how large the moves are that a temperature has to allow.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.moves import rounding_noise, try_moves
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import UNLIMITED, Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.run.steps import keep_if_best

DESCENT_SHARE = 0.05  # of the budget, at most
SETTLED_SHARE = 0.05  # a descent has settled if the latter half of its time brought at most this share of its steps
SHORTEST_DESCENT, SHORTEST_DESCENT_PER_DECISION = 80, 8  # moves, before a descent can count as settled
OPEN_ENDED_EFFORTS = 10  # where the budget has no length, the descent may take so many default budgets

SAMPLING_SHARE = 0.02  # of the budget; twice as much if the sample is still too small
SAMPLE_SIZE, THOROUGH_SAMPLE_SIZE, SMALLEST_SAMPLE = 400, 20_000, 8  # uphill moves
FEWEST_TRIES, MOST_TRIES_PER_SAMPLE = 50, 10  # moves that are drawn in search of uphill ones
GUESSED_UPHILL_SHARE = 1e-3  # of the cost, as the size of an uphill move where none was found

FEWEST_ACCEPTED = 2  # a sample shows only rates at which at least so many of its moves are accepted
ALWAYS_SHOWN_RATE = 0.3  # a rate from here upwards is read from the sample, however small that is
RATE_TOLERANCE, MOST_BISECTIONS = 0.02, 60
CEILING_RATIO = 10  # of the highest useful temperature to the largest uphill move


class Calibration(NamedTuple):
    """This is what the descent and the sample have shown.

    Attributes:
        descent_length: The evaluations that the descent took.
        has_settled: Whether the descent came to an end before its share of the budget did.
        momentum: What the latter half of the descent gained, in units of the mean uphill move.
        steepness: What the whole descent gained for each decision, in units of the typical uphill move. That is
            the geometric mean of the sample, on which a few very large moves have little effect.
        uphill_changes: The changes in cost of the sampled uphill moves.
        feasible_share: The share of the sampled moves that led to a feasible solution, among those that were refused.
    """

    descent_length: int
    has_settled: bool
    momentum: float
    steepness: float
    uphill_changes: np.ndarray
    feasible_share: float

    def temperature(self, rate: float) -> float:
        """Find the temperature at which the share `rate` of the uphill moves is accepted (Ben-Ameur, 2004).

        A rate that is too low for the sample to show is taken to fall as the square of the temperature.
        """
        lowest_shown = min(ALWAYS_SHOWN_RATE, FEWEST_ACCEPTED / len(self.uphill_changes))
        shown_rate = max(rate, lowest_shown)
        return _temperature_by_bisection(self.uphill_changes, shown_rate) * math.sqrt(rate / shown_rate)

    @property
    def spread(self) -> float:
        """The ratio of the mean uphill move to the typical one is 1 if all are alike, and grows as they differ."""
        return float(self.uphill_changes.mean()) / _geometric_mean(self.uphill_changes)

    @property
    def ceiling(self) -> float:
        """At this temperature nearly every move is accepted, so a higher one would change nothing."""
        return float(CEILING_RATIO * self.uphill_changes.max())


def _temperature_by_bisection(uphill_changes: np.ndarray, wanted_rate: float) -> float:
    temperature = float(np.quantile(uphill_changes, wanted_rate, method="lower"))
    too_cold, too_hot = 0.0, math.inf
    for _ in range(MOST_BISECTIONS):
        rate = float(np.exp(-uphill_changes / temperature).mean())
        if abs(rate / wanted_rate - 1) < RATE_TOLERANCE:
            break
        if rate < wanted_rate:
            too_cold = temperature
        else:
            too_hot = temperature
        if 0 < too_cold < too_hot < math.inf:
            temperature = math.sqrt(too_cold * too_hot)
        elif rate < wanted_rate:
            temperature *= 2
        else:
            temperature /= 2
    return temperature


def calibrate_for_steering(state: Any, run: Run) -> Calibration:
    """Calibrate with a small sample, since steering soon mends a rough first temperature."""
    longest_descent = OPEN_ENDED_EFFORTS * state.effort() if run.open_ended else UNLIMITED
    return calibrate(state, run, longest_descent, SAMPLE_SIZE)


def calibrate(state: Any, run: Run, longest_descent: int, sample_size: int) -> Calibration:
    """Descend for at most `longest_descent` evaluations, and then sample at most `sample_size` uphill moves."""
    sample = np.zeros(sample_size)
    first_cost = state.cost()
    descent_length, has_settled, gain, sampled, refused = run.execute(
        _descend_and_sample, state, rule_of("metropolis"), longest_descent, sample
    )
    steepness = _steepness(first_cost - state.cost(), sample[:sampled], state.size())
    if not sampled:  # every move is level or infeasible, so any temperature will do to begin with
        finite_cost = np.nan_to_num(state.cost(), posinf=0)
        sample[0] = GUESSED_UPHILL_SHARE * abs(finite_cost) or 1.0
        sampled = refused = 1
    uphill_changes = sample[:sampled]
    momentum = gain / uphill_changes.mean() if math.isfinite(gain) else 0.0
    return Calibration(descent_length, has_settled, momentum, steepness, uphill_changes, sampled / refused)


def _steepness(gain: float, uphill_changes: np.ndarray, size: int) -> float:
    """The steepness counts as zero if it cannot be measured: from an infeasible start, or with no uphill move."""
    if not math.isfinite(gain) or not len(uphill_changes):
        return 0.0
    return gain / (size * _geometric_mean(uphill_changes))


def _geometric_mean(changes: np.ndarray) -> float:
    return math.exp(np.log(changes).mean())


def _descend_and_sample(
    state: Any, meter: Meter, rng: np.random.Generator, rule: Any, longest_descent: int, sample: np.ndarray
) -> tuple[int, bool, float, int, int]:
    """Both steps are one kernel, because each kernel takes time to compile."""
    evaluations_before = meter.tally.evaluations
    has_settled, gain = _descend(state, meter, rng, rule, longest_descent)
    descent_length = meter.tally.evaluations - evaluations_before
    most_tries = min(MOST_TRIES_PER_SAMPLE * len(sample), longest_descent // 2 + SMALLEST_SAMPLE)
    sampled, refused = _sample_uphill_moves(state, meter, rng, most_tries, sample)
    return descent_length, has_settled, gain, sampled, refused


@jitable
def _descend(state: Any, meter: Meter, rng: np.random.Generator, rule: Any, longest: int) -> tuple[bool, float]:
    """Go downhill at random, and check whether the descent has settled each time that its length has doubled.

    Returns whether it has settled, and the gain of the last doubling, or of the one under way if that is more.
    """
    spent = steps = recent_steps = 0
    next_check = max(4, state.size() // 8)
    shortest = max(SHORTEST_DESCENT, SHORTEST_DESCENT_PER_DECISION * state.size())
    last_share = share_spent(meter) + DESCENT_SHARE
    checked_cost, gain = state.cost(), 0.0
    while spent < longest and share_spent(meter) < last_share and not meter.done():
        moves = min(next_check - spent, 2 + spent // 8)  # small batches, so that it keeps to its share
        tried, _, _, downhill = try_moves(state, meter, rng, rule, 0.0, moves, moves)
        spent += tried
        steps += downhill
        recent_steps += downhill
        if spent >= next_check:
            gain = checked_cost - state.cost()
            checked_cost = state.cost()
            if recent_steps <= SETTLED_SHARE * steps and spent >= shortest and checked_cost < math.inf:
                return True, gain
            next_check *= 2
            recent_steps = 0
    return False, max(gain, checked_cost - state.cost())


@jitable
def _sample_uphill_moves(
    state: Any, meter: Meter, rng: np.random.Generator, most_tries: int, sample: np.ndarray
) -> tuple[int, int]:
    """Write the changes of random uphill moves into `sample`, and take every move that is not uphill.

    Returns the number of changes that were written, and the number of refused moves, infeasible ones included.
    """
    usual_end = share_spent(meter) + SAMPLING_SHARE
    sampled = refused = 0
    for tried in range(most_tries):
        if sampled == len(sample) or meter.done():
            break
        if sampled >= SMALLEST_SAMPLE and share_spent(meter) > usual_end:
            break
        if tried >= FEWEST_TRIES and share_spent(meter) > usual_end + SAMPLING_SHARE:
            break
        move = state.propose(rng)
        meter.spend()
        change = state.delta(move, math.inf)
        if change <= rounding_noise(state.cost()):
            state.apply(move)
            keep_if_best(state, meter)
        else:
            refused += 1
            if change < math.inf:
                sample[sampled] = change
                sampled += 1
    return sampled, refused
