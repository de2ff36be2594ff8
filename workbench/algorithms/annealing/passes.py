"""The automatic schedule of a run: which acceptance rates, and how many passes of what length.

Everything here is counted in moves for each decision, or in mean uphill moves, and so is free of the problem's scale.
The constants were chosen on other instances than those of the benchmarks.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from workbench.algorithms.annealing.survey import Survey
from workbench.core.run.meter import evaluations_left
from workbench.core.run.run import Run

HOTTEST_RATE, COOL_RATE = 0.7, 0.03  # acceptance rates
RATE_EXPONENT, GEOMETRIC = 0.3, 1e-3  # the acceptance rate to the power of minus this grows evenly over a pass
HALVING_MOVES = 450  # for each decision; with so few, a momentum of one halves the first rate
UNSETTLED_MOMENTUM = 0.3  # the least of a descent that was cut short, as it may only have been unlucky
SHORTEST_PASS = 150  # moves for each decision
SHORT_DESCENT_SHARE = 0.4  # of a short pass
SHORT_RATE_FACTORS = (1, 0.07)  # of short passes in turn, as shares of the usual first rate
SHORT_PASSES_SHARE = 0.15  # of the budget, and as much again for one pass of middle length
MOST_PASSES = 2000


class Pass(NamedTuple):
    length: float  # evaluations; infinite for all that is left
    closing: float  # the share that its last descent takes
    first: float
    last: float
    exponent: float = RATE_EXPONENT


def rates(found: Survey, size: int, length: float) -> tuple[float, float]:
    """The first and the last acceptance rate of a pass.

    Heat undoes the descent. The more that was still gaining, and the less time there is to repeat it, the cooler the
    start. The end is where each decision would go uphill but twice in a whole pass, or sooner if descents are short.
    """
    once = size / max(1.0, length)
    momentum = found.momentum + (0 if found.settled else UNSETTLED_MOMENTUM)
    first = min(HOTTEST_RATE, max(min(once, COOL_RATE), HOTTEST_RATE / (1 + HALVING_MOVES * momentum * once)))
    last = max(2 * once, 0.05 * (size / max(1, found.descent)) ** 0.75 if found.settled else 0.0)
    return first, min(last, first / 50)


def levelled_rates(found: Survey, size: int, length: float) -> tuple[float, float]:
    """Levels get equal time and end with no descent, so they start cooler and end colder."""
    first, last = rates(found, size, length)
    return min(first, 1000 * last), last / 100


def open_length(state: Any, attempt: int) -> float:
    """Where the budget has no length, each attempt gets twice the evaluations of the last."""
    return state.effort() * 2.0 ** min(attempt, 30)


def equal_passes(state: Any, run: Run, found: Survey, count: int) -> Iterator[Pass]:
    of = functools.partial(_planned, state, run, found)
    if run.open_ended:
        yield from (of(open_length(state, number // count) / count) for number in itertools.count())
    yield from (of(evaluations_left(run.meter) / parts) for parts in range(count, 1, -1))
    yield of(math.inf)


def _planned(state: Any, run: Run, found: Survey, length: float) -> Pass:
    span = max(1.0, min(length, evaluations_left(run.meter)))
    closing = min(max(0.5 * found.descent / span, 0.01), 0.15)
    return Pass(max(1.0, length), closing, *rates(found, state.size(), span))


def automatic_passes(state: Any, run: Run, found: Survey) -> Iterator[Pass]:
    """Each is planned once the one before has ended."""
    of, left = functools.partial(_planned, state, run, found), evaluations_left(run.meter)
    short = max(SHORTEST_PASS * state.size(), 2 * found.descent)

    factors = itertools.cycle(SHORT_RATE_FACTORS)

    def short_pass(length: float) -> Pass:
        """Its aim is another basin, far or near, so it does not linger in the cold."""
        usual = of(length)
        return Pass(
            length, SHORT_DESCENT_SHARE * short / length, usual.first * next(factors), usual.last / 10, GEOMETRIC
        )

    if run.open_ended:  # a pass as long as `stall` would be ended while it is hot
        lengths = (short * 2.0 ** min(step, 40) for step in itertools.count())
        yield from (of(min(length, (run.budget.stall or math.inf) / 2)) for length in lengths)
    if run.warm:  # the user's start may be better than a whole pass could find, so heat is added by degrees
        for cooler in (100, 15):
            whole = of(left / 4)
            yield whole._replace(first=max(whole.first / cooler, 3 * whole.last))
    elif found.settled and SHORT_PASSES_SHARE * left >= 2 * short:
        # On some problems a slower pass is always better; on others it is luck which basin a pass ends in.
        short = max(short, left / MOST_PASSES)
        yield from (short_pass(short) for _ in range(int(SHORT_PASSES_SHARE * left / short)))
        record = run.tally.best
        yield of(SHORT_PASSES_SHARE * left)
        for factor in () if run.tally.best < record else _luby():
            if evaluations_left(run.meter) < 2 * (length := min(short * factor, SHORT_PASSES_SHARE * left)):
                break
            yield short_pass(length)
    yield of(math.inf)


def _luby() -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ...: equal time for every length (Luby, Sinclair and Zuckerman, 1993)."""
    for count in itertools.count(1):
        yield from (2**power for power in range((count & -count).bit_length()))
