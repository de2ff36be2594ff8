"""What a descent tells of a problem: how long it takes to settle, and how large the uphill moves are down there."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.algorithms.acceptance import rule_of
from workbench.algorithms.annealing.moves import try_moves
from workbench.core.jit.compiled import jitable
from workbench.core.run.meter import NOISE, Meter, share_spent
from workbench.core.run.run import Run
from workbench.core.space.search import keep_if_best

SETTLED = 0.05  # the share of its steps
SAMPLES = 400
DESCENT_SHARE, SAMPLING_SHARE = 0.05, 0.02  # of the budget, at most


class Survey(NamedTuple):
    descent: int  # evaluations
    settled: bool  # whether it came to an end
    momentum: float  # what its latter half gained, in mean uphill moves
    uphill: np.ndarray
    feasible: float  # the share of the refused moves that had a finite change

    def temperature(self, acceptance: float) -> float:
        """At which this share of the uphill moves would be taken, by the equation of Ben-Ameur (2004).

        A rate too low for the sample to show is taken to fall as the square of the temperature.
        """
        rate = max(acceptance, min(0.3, 2 / len(self.uphill)))
        heat = float(np.quantile(self.uphill, rate, method="lower"))
        low, high = 0.0, math.inf
        for _ in range(60):
            found = float(np.exp(-self.uphill / heat).mean())
            if abs(found / rate - 1) < 0.02:
                break
            low, high = (heat, high) if found < rate else (low, heat)
            heat = math.sqrt(low * high) if 0 < low < high < math.inf else heat * (2 if found < rate else 0.5)
        return heat * math.sqrt(acceptance / rate)


def survey(state: Any, run: Run, most: int, thorough: bool = False) -> Survey:
    """Its descent ends at its share of the budget, or after `most` evaluations, if it has not settled by then.

    Steering soon mends a rough first temperature. Levels cannot be mended, and need a `thorough` sample.
    """
    uphill = np.zeros(SAMPLES * (50 if thorough else 1))
    descent, settled, gain, found, refused = run.execute(_explore, state, rule_of("metropolis"), most, uphill)
    if not found:  # level or walled in, all round: any temperature will do to begin with
        uphill[0], found, refused = 1e-3 * abs(np.nan_to_num(state.cost(), posinf=0)) or 1.0, 1, 1
    momentum = gain / uphill[:found].mean() if math.isfinite(gain) else 0.0
    return Survey(descent, settled, momentum, uphill[:found], found / refused)


def _explore(
    state: Any, meter: Meter, rng: np.random.Generator, rule: Any, most: int, uphill: np.ndarray
) -> tuple[int, bool, float, int, int]:
    begun = meter.tally.evaluations
    settled, gain = _quench(state, meter, rng, rule, most)
    descent, end = meter.tally.evaluations - begun, share_spent(meter) + SAMPLING_SHARE
    found = refused = 0
    for tried in range(min(10 * len(uphill), most // 2 + 8)):
        if found == len(uphill) or meter.done() or (found >= 8 and share_spent(meter) > end):
            break
        if tried >= 50 and share_spent(meter) > end + SAMPLING_SHARE:
            break
        move = state.propose(rng)
        meter.spend()
        change = state.delta(move, math.inf)
        if change <= NOISE * min(abs(state.cost()), 1e300):
            state.apply(move)
            keep_if_best(state, meter)
        else:
            refused += 1
            if change < math.inf:
                uphill[found] = change
                found += 1
    return descent, settled, gain, found, refused


@jitable
def _quench(state: Any, meter: Meter, rng: np.random.Generator, rule: Any, most: int) -> tuple[bool, float]:
    """Go downhill at random. It has settled when the latter half of its time brings hardly any of its steps.

    Also returns the gain of the last doubling of its time, or of the one under way if that is more.
    """
    spent = steps = recent = 0
    check, fewest = max(4, state.size() // 8), max(80, 8 * state.size())
    cost, gain, end = state.cost(), 0.0, share_spent(meter) + DESCENT_SHARE
    while spent < most and share_spent(meter) < end and not meter.done():
        moves = min(check - spent, 2 + spent // 8)
        tried, _, _, descents = try_moves(state, meter, rng, rule, 0.0, moves, moves)
        spent, steps, recent = spent + tried, steps + descents, recent + descents
        if spent >= check:
            cost, gain = state.cost(), cost - state.cost()
            if recent <= SETTLED * steps and spent >= fewest and cost < math.inf:
                return True, gain
            check, recent = 2 * check, 0
    return False, max(gain, cost - state.cost())
