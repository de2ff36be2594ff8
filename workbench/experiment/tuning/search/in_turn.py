"""One trial after another, each on all the training instances unless it is hopeless.

A rate or a front is not to be had from a few instances, so the goals `effort` and `pareto` are sought in this way.
"""

from collections.abc import Iterator

import numpy as np

from workbench.experiment.tuning.search.goals import Trial, estimated
from workbench.experiment.tuning.search.search import Search
from workbench.experiment.tuning.search.with_optuna import Record
from workbench.experiment.tuning.training import FIRST_LOOK, UNSOLVED_GAP, Training


class InTurn(Search):
    def __init__(self, training: Training) -> None:
        super().__init__(training)
        self._complete: list[Trial] = []
        self._leading: list[Trial] = []
        self._estimates: list[Record] = []

    def steps(self) -> Iterator[None]:
        training, tuning = self.training, self.tuning
        while not self.leaders or (
            len(training.points) < tuning.most_trials and training.spent < (tuning.runs or np.inf)
        ):
            if not (entered := self.challengers(1)):
                return
            trial = self._tried(entered[0])
            if trial.complete and training.eligible[trial.number]:
                self._complete.append(trial)
                self._leading = self.goal.leaders(self._complete)
                self.leaders = [leader.number for leader in self._leading]
            leader = (self._leading or [trial])[0]
            self._estimates.append(
                {
                    "complete": trial.complete,
                    "gap": estimated(trial.gaps, leader.gaps),
                    "evaluations": estimated(trial.efforts, leader.efforts),
                    "shortfall": self.goal.shortfall(trial),
                    "leader": leader.number,
                }
            )
            yield

    def _tried(self, number: int) -> Trial:
        training, total, met = self.training, len(self.training.instances), 0
        while True:
            upto = min(total, met + max(FIRST_LOOK, met // 2)) if self._leading and self.tuning.prune else total
            training.run([(number, case) for case in range(met, upto)])
            met, gaps = upto, np.nan_to_num(training.gaps(number)[:upto], posinf=UNSOLVED_GAP)
            efforts, hits = training.efforts[number, :met].copy(), training.hits(number)[:met]
            trial = Trial(number, gaps, efforts, hits, complete=met == total)
            if trial.complete or self.goal.hopeless(trial, self._leading):
                return trial

    def records(self) -> list[Record]:
        return [tally | estimate for tally, estimate in zip(self.training.tallies(), self._estimates, strict=True)]

    def rivals(self) -> list[int]:
        order = sorted(self._complete, key=lambda trial: trial.gaps.mean())
        return [trial.number for trial in order[1:]] if self.tuning.goal == "gap" else []
