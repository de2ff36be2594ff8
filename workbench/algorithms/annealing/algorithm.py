"""Annealing runs in passes: steered by acceptance rates, or down a list of levels."""

import numpy as np

from workbench.algorithms.annealing.leaps import leaping_passes, takes_leaps
from workbench.algorithms.annealing.levels import levelled_passes
from workbench.algorithms.annealing.moves import HISTORY
from workbench.algorithms.annealing.settings import Settings
from workbench.algorithms.annealing.steering import steered_passes
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Outcome
from workbench.core.run.run import Run

MOST_HISTORY = 100_000  # rows, after which no further pass is recorded


@register("annealing")
class Annealing(Settings):
    """Simulated annealing. By default it finds its own temperatures as it goes."""

    preference = 10
    citation = """@article{kirkpatrick1983,
  author = {Kirkpatrick, S. and Gelatt, C. D. and Vecchi, M. P.},
  title = {Optimization by simulated annealing},
  journal = {Science}, volume = {220}, number = {4598}, pages = {671--680}, year = {1983}
}"""

    def solve(self, problem: Problem, run: Run) -> Outcome:
        state = self.begin(problem, run, slots=2)
        if state.size() == 0:
            return Outcome(state.solution())
        if self.moves_per_item == "auto":
            run.default_to(state.effort())
        logs, rows = [], 0
        passes = steered_passes if self.schedule == "auto" else levelled_passes
        for log in (leaping_passes if takes_leaps(self, state) else passes)(self, state, run):
            if len(run.meter.points) and rows < MOST_HISTORY:
                logs.append(log)
                rows += len(log)
            if run.meter.done():
                break
        history = dict(zip(HISTORY, np.vstack(logs).T.tolist(), strict=True)) if rows else None
        return self.conclude(state, history=history)
