"""Following a run while it goes on."""

import contextlib
import copy
import time
from collections.abc import Callable, Iterator

from workbench.core.model.problem import Problem, Solution
from workbench.core.search.clock import clock, not_timed
from workbench.core.search.operations import BEST
from workbench.core.search.run import Run
from workbench.core.search.watching import watcher

Watch = Callable[[Run], object]
"""Is shown the run from time to time. A true answer ends it."""

SHORTEST_PAUSE = 0.1  # seconds between looks
MOST_OVERHEAD = 0.2  # of the run's own time; a slow watcher gets fewer looks


@contextlib.contextmanager
def watched(run: Run, watch: Watch | None) -> Iterator[None]:
    """The watcher's time is not the run's."""
    if watch is None:
        yield
        return

    def look() -> bool:
        with not_timed():
            began = time.perf_counter()
            ends = bool(watch(run))
            run.tally.next_look = clock() + max(SHORTEST_PAUSE, (time.perf_counter() - began) / MOST_OVERHEAD)
        return ends

    run.tally.next_look = 0.0
    token = watcher.set(look)
    try:
        yield
    finally:
        watcher.reset(token)


def best_so_far(problem: Problem, run: Run) -> Solution | None:
    """Read from a copy of the state, so that looking changes no result. None if the algorithm has no state."""
    if run.state is None:
        return None
    twin = copy.deepcopy(run.state, {id(problem): problem})
    twin.restore(BEST)
    return twin.solution()
