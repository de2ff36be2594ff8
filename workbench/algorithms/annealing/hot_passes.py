"""Several short, hot passes, for a run that can afford them on a problem that needs them.

The usual pass starts cool if the calibration's descent was still gaining, because heat would undo work that takes long
to repeat. But where uphill moves differ widely in size, a cool start accepts only the smallest. For all other decisions
it is a plain descent, and the run stays in the first basin that it falls into, however long it is.

The constants were chosen on other instances than those of the benchmarks.
"""

import math
from collections.abc import Iterator
from typing import Any

from workbench.algorithms.annealing.calibration import Calibration
from workbench.algorithms.annealing.passes import GEOMETRIC, HOTTEST_RATE, Pass
from workbench.algorithms.annealing.settings import Settings, component
from workbench.core.run.meter import evaluations_left
from workbench.core.run.run import Run
from workbench.core.space.search import offers
from workbench.core.space.wrapping import innermost

LEAST_SPREAD, LEAST_STEEPNESS = 1.4, 0.9  # see `Calibration`
FEWEST_SWEEPS = 30  # the budget, in units of the number of listed moves

MOVES_FOR_NO_PASS = 15  # for each decision; each factor e by which the budget exceeds this adds one pass
SHORTEST_PASS = 800  # evaluations; the steering needs about so many to follow the rate down
LONG_PASS = 80  # moves for each decision
LINEAR = -1.0  # the exponent with which the rate falls evenly

SHORT = Pass(math.inf, descent_share=0.15, first_rate=HOTTEST_RATE, last_rate=0.01, exponent=GEOMETRIC)
"""A short pass must leave the heat soon, to have time to work it off."""
LONG = Pass(math.inf, descent_share=0.1, first_rate=HOTTEST_RATE, last_rate=0.03, exponent=LINEAR)
"""A long pass lowers the rate evenly, so that the decisions of every size get the same time to freeze."""


def starts_hot(settings: Settings, state: Any, run: Run, calibration: Calibration) -> bool:
    """The passes are hot if heat is needed, loses nothing and can be worked off, and if the user has not set it."""
    has_given_heat = settings.initial_temperature != "auto" or component(settings, "initial_acceptance") != "auto"
    if has_given_heat or run.warm or run.open_ended:
        return False
    needs_heat = calibration.spread >= LEAST_SPREAD
    has_poor_start = calibration.steepness >= LEAST_STEEPNESS  # a good one would be lost in the heat
    return needs_heat and has_poor_start and _affords_many_descents(state, run)


def _affords_many_descents(state: Any, run: Run) -> bool:
    """Only a list of moves tells how long a descent takes. With moves that are not listed it may never end."""
    lists_its_moves = offers(type(innermost(state)), "neighbour")
    return lists_its_moves and evaluations_left(run.meter) >= FEWEST_SWEEPS * state.neighbours()


def hot_passes(settings: Settings, state: Any, run: Run) -> Iterator[Pass]:
    """Plan passes that share the rest of the budget equally."""
    if settings.reheats == "auto":
        count = _pass_count(state.size(), evaluations_left(run.meter))
    else:
        count = 1 + settings.reheats
    for passes_left in range(count, 0, -1):
        length = max(1.0, evaluations_left(run.meter) / passes_left)
        shape = LONG if length >= LONG_PASS * state.size() else SHORT
        yield shape._replace(length=length if passes_left > 1 else math.inf)


def _pass_count(size: int, evaluations: float) -> int:
    """More passes try more basins, and longer ones end deeper in theirs. A larger budget goes mostly to length."""
    wanted = round(math.log(max(1.0, evaluations) / (MOVES_FOR_NO_PASS * size)))
    affordable = int(evaluations / SHORTEST_PASS)
    return max(1, min(wanted, affordable))
