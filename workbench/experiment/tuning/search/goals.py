"""The three fair questions: what a trial is worth, which trials lead, and when one is hopeless."""

from dataclasses import dataclass

import numpy as np

from workbench.analysis.inference import signed_rank
from workbench.experiment.study.tuning_keys import Tuning

PRUNING_LEVEL = 0.1  # two-sided, so 5% for being worse


@dataclass(frozen=True)
class Trial:
    """With one entry in each array for each training instance that it has met."""

    number: int
    gaps: np.ndarray
    efforts: np.ndarray
    hits: np.ndarray  # wins, or optimal results
    complete: bool


class Goal:
    """The least gap at a fixed budget."""

    objectives: tuple[str, ...] = ("gap",)

    def __init__(self, tuning: Tuning, instances: int) -> None:
        self.tuning, self.instances = tuning, instances

    def shortfall(self, trial: Trial) -> float | None:
        """Above zero if the trial breaks the goal's constraint."""
        return None

    def leaders(self, complete: list[Trial]) -> list[Trial]:
        """The first is the answer. The earlier of two equal trials leads, so a tie keeps the defaults."""
        return [min(complete, key=lambda trial: trial.gaps.mean())]

    def hopeless(self, trial: Trial, leaders: list[Trial]) -> bool:
        return _worse(trial.gaps, leaders[0].gaps)


class LeastEffort(Goal):
    """The fewest evaluations that keep a rate."""

    objectives = ("evaluations",)

    def shortfall(self, trial: Trial) -> float:
        return self.tuning.target - float(trial.hits.mean()) - 1e-12

    def leaders(self, complete: list[Trial]) -> list[Trial]:
        return [min(complete, key=lambda trial: (max(0, self.shortfall(trial)), trial.efforts.mean()))]

    def hopeless(self, trial: Trial, leaders: list[Trial]) -> bool:
        at_best = 1 - (~trial.hits).sum() / self.instances
        if at_best < min(self.tuning.target, leaders[0].hits.mean()) - 1e-12:
            return True
        return self.shortfall(leaders[0]) <= 0 and _worse(trial.efforts, leaders[0].efforts)


class Pareto(Goal):
    """The front of gap against evaluations."""

    objectives = ("gap", "evaluations")

    def leaders(self, complete: list[Trial]) -> list[Trial]:
        front: list[Trial] = []
        for trial in sorted(complete, key=lambda trial: (trial.gaps.mean(), trial.efforts.mean())):
            if not front or trial.efforts.mean() < front[-1].efforts.mean():
                front.append(trial)
        return front

    def hopeless(self, trial: Trial, leaders: list[Trial]) -> bool:
        cheaper = (rival for rival in leaders if rival.efforts[: len(trial.efforts)].sum() <= trial.efforts.sum())
        return any(_worse(trial.gaps, rival.gaps) for rival in cheaper)


GOALS = {"gap": Goal, "effort": LeastEffort, "pareto": Pareto}


def _worse(own: np.ndarray, rival: np.ndarray) -> bool:
    """On the instances met so far: worse on average, and significantly so by Wilcoxon's test."""
    differences = own - rival[: len(own)]
    if differences.mean() <= 0:
        return False
    p, effect = signed_rank(differences)
    return p < PRUNING_LEVEL and effect > 0


def estimated(own: np.ndarray, rival: np.ndarray) -> float:
    """A mean over all instances, from the first few and from how they stand to a complete trial's."""
    met = rival[: len(own)].mean()
    if len(own) == len(rival):
        return float(own.mean())
    return float(own.mean() * rival.mean() / met if met > 0 and rival.min() >= 0 else own.mean() - met + rival.mean())
