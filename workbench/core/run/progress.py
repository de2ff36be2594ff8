"""Following a run while it goes on."""

import contextlib
import copy
import time
from collections.abc import Callable, Iterator, Sequence

from workbench.core.jit.clock import clock, not_timed
from workbench.core.jit.watching import watcher
from workbench.core.model.constraints import broken_by
from workbench.core.model.problem import Problem, Solution, cost_of
from workbench.core.run.meter import stop
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

Watch = Callable[[Run], object]
"""Is shown the run from time to time. A true answer ends it."""

SHORTEST_PAUSE = 0.1  # seconds between looks
MOST_OVERHEAD = 0.2  # of the run's own time; a slow watcher gets fewer looks


@contextlib.contextmanager
def watched(run: Run, watch: Watch) -> Iterator[None]:
    """The watcher's time is not the run's."""

    def look() -> bool:
        with not_timed():
            began = time.perf_counter()
            ends = bool(watch(run))
            pause = max(SHORTEST_PAUSE, (time.perf_counter() - began) / MOST_OVERHEAD)
            for own in run.nested():
                own.tally.next_look = clock() + pause
                if ends:
                    stop(own.tally)
        return ends

    run.tally.next_look = 0.0
    token = watcher.set(look)
    try:
        yield
    finally:
        watcher.reset(token)


def best_so_far(problem: Problem, run: Run) -> Solution | None:
    """Of the run and its stages. It is read from copies of their states, so that looking changes no result."""
    found = [result.solution for own in run.nested() for result in own.stages]
    for own in (own for own in run.nested() if own.state is not None):
        twin = copy.deepcopy(own.state, {id(problem): problem})
        twin.restore(BEST)
        found.append(twin.solution())
    return best_of(problem, found) if found else None


def best_of(problem: Problem, solutions: Sequence[Solution]) -> Solution:
    """The first of the best."""
    if len(solutions) == 1:
        return solutions[0]

    def rank(solution: Solution) -> tuple[bool, float, float]:
        return not problem.feasible(solution), sum(broken_by(problem, solution).values()), cost_of(problem, solution)

    return min(solutions, key=rank)
