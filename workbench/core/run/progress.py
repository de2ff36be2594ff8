"""Following a run while it goes on."""

import contextlib
import copy
import time
from collections.abc import Callable, Iterator

from workbench.core.evaluation.ranking import best_of
from workbench.core.jit.clock import clock, not_timed
from workbench.core.jit.watching import watcher
from workbench.core.model.problem import Problem, Solution
from workbench.core.run.meter import look_at
from workbench.core.run.run import Run
from workbench.core.space.search import BEST

Watch = Callable[[Run], object]
"""It is shown the run from time to time. A true answer ends the run."""

SHORTEST_PAUSE = 0.1  # seconds between looks
MOST_OVERHEAD = 0.2  # of the run's own time; a slow watcher gets fewer looks


@contextlib.contextmanager
def watched(run: Run, watch: Watch) -> Iterator[None]:
    """Show the run to the watcher until the block ends. The watcher's time is not the run's."""

    def look() -> bool:
        with not_timed():
            began = time.perf_counter()
            ends = bool(watch(run))
            pause = max(SHORTEST_PAUSE, (time.perf_counter() - began) / MOST_OVERHEAD)
            for inner in run.nested():
                look_at(inner.meter, clock() + pause)
            if ends:
                run.stop()
        return ends

    look_at(run.meter, 0.0)
    token = watcher.set(look)
    try:
        yield
    finally:
        watcher.reset(token)


def best_so_far(problem: Problem, run: Run) -> Solution | None:
    """The best solution of the run and its children. It is read from copies of their states, so no result changes."""
    found = [inner.children.best.solution for inner in run.nested() if inner.children.best]
    for inner in run.nested():
        if inner.search.state is not None:
            twin = copy.deepcopy(inner.search.state, {id(problem): problem})
            twin.restore(BEST)
            found.append(twin.solution())
    if not found:
        return None
    return best_of(problem, [problem._as_solution(solution) for solution in found] if run.children.current else found)
