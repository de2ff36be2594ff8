"""The trials, one after another. Workers share a trial's instances, so their number changes nothing."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from optuna.distributions import IntDistribution

from workbench.analysis.scores import BAD, scored
from workbench.core.errors import InputError
from workbench.core.model.declaration import parameters
from workbench.core.solve import configure, settings_of
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.plan import Arm, Plan
from workbench.experiment.study.tuning_keys import Tuning
from workbench.experiment.tuning.bench import Bench
from workbench.experiment.tuning.goals import GOALS, UNSOLVED_GAP, Trial, estimated
from workbench.experiment.tuning.sampling import Sampler
from workbench.experiment.tuning.space import Space, extremes, search_space

BUDGET = "evaluations"
"""The name of the budget as a parameter, where effort is being tuned."""
FIRST_LOOK = 6  # instances; with fewer, Wilcoxon's test can show nothing
MOST_ATTEMPTS = 200


def checked_space(plan: Plan, tuning: Tuning, default: Arm) -> Space:
    where = f"{plan.where}: tune"
    declared = parameters(settings_of(default.algorithm, plan.problem))
    space = search_space(tuning, declared, where)
    for name, distribution in space.items():
        needed = {key: value for key, value in default.settings.items() if declared[key].required}
        for value in extremes(distribution):
            configure(default.algorithm, plan.problem, needed | {name: value}, f"{where}.space")
    return space


class Training:
    def __init__(
        self, plan: Plan, tuning: Tuning, default: Arm, space: Space, bench: Bench, instances: list[Instance]
    ) -> None:
        self.plan, self.tuning, self.bench, self.instances = plan, tuning, bench, instances
        self.goal = GOALS[tuning.goal](tuning, len(instances))
        self.default = self._with_budget(dataclasses.replace(default, stream="training", replications=1))
        self.trials: list[Trial] = []
        self.leaders: list[Trial] = []
        own = bench.runs(self.default, instances)
        if (own["status"] == "failed").all():
            raise RuntimeError(f"{default.algorithm} fails on every training instance: {own['error'].iloc[0]}")
        if tuning.goal != "gap" and (most := tuning.evaluations or int(own["evaluations"].max())) > 1:
            space = space | {BUDGET: IntDistribution(max(1, most // 1000), most, log=True)}
        self.sampler = Sampler(tuning.sampler, space, self.goal.objectives, plan.study.seed)
        self._measures = self._yardsticks(own)

    def _with_budget(self, arm: Arm) -> Arm:
        """At a fixed budget, and with none given, no trial may spend more than the defaults ever do."""
        evaluations = self.tuning.evaluations or arm.budget.evaluations
        if self.tuning.goal == "gap" and not evaluations and not arm.budget.seconds:
            evaluations = int(self.bench.runs(arm, self.instances)["evaluations"].fillna(1).max())
        return dataclasses.replace(arm, budget=arm.budget.model_copy(update={"evaluations": evaluations}))

    def _yardsticks(self, own: pd.DataFrame) -> pd.DataFrame:
        """For each instance: `yardstick`, `scale`, and the cost `to_beat` for a hit. They stay fixed throughout."""
        spec = self.plan.study.compare
        others = [self.bench.runs(arm, self.instances) for arm in measuring_arms(self.plan, "training")]
        runs = pd.concat([own.assign(algorithm=""), *others], ignore_index=True)
        runs = scored(runs, reference=spec.reference, tolerance=spec.tolerance)
        measures = runs.iloc[: len(own)][["yardstick", "scale"]]
        slack = spec.tolerance * measures["scale"]
        if self.tuning.measure == "win_rate" and spec.baseline:
            rival = runs[runs["algorithm"] == spec.baseline].groupby("instance", sort=False)["cost"].mean()
            return measures.assign(to_beat=rival.to_numpy() - slack)
        return measures.assign(to_beat=np.nextafter(measures["yardstick"].fillna(np.inf) + slack, np.inf))

    def arm(self, values: dict[str, Any]) -> Arm:
        in_space = BUDGET in values and BUDGET not in self.default.settings
        budget = self.default.budget.model_copy(update={"evaluations": values[BUDGET]} if in_space else None)
        settings = {name: values.get(name, value) for name, value in self.default.settings.items()}
        return dataclasses.replace(self.default, settings=settings, budget=budget)

    def records(self) -> Iterator[dict[str, Any]]:
        """Make the trials, and describe each as it ends. The defaults are the first."""
        spent = 0
        while len(self.trials) < self.tuning.trials and spent < (self.tuning.runs or np.inf):
            known = self.default.settings | {BUDGET: self.default.budget.evaluations}
            values = self._proposal() if self.trials else {name: known[name] for name in self.sampler.space}
            trial = self._race(values)
            self.trials.append(trial)
            self.leaders = self.goal.leaders([trial for trial in self.trials if trial.complete])
            spent += len(trial.gaps)
            record = self._record(trial)
            self.sampler.learn(record)
            yield record

    def _proposal(self) -> dict[str, Any]:
        """Settings that are each in range may still not fit together; those are drawn again."""
        for attempt in range(MOST_ATTEMPTS):
            values = self.sampler.propose(len(self.trials), attempt)
            try:
                self.arm(values).method(self.plan.problem)
            except InputError as error:
                refusal = error
            else:
                return values
        raise InputError(f"{self.plan.where}: tune.space: hardly any settings in it are valid: {refusal}")

    def _race(self, values: dict[str, Any]) -> Trial:
        arm, total = self.arm(values), len(self.instances)
        runs, met = [], 0
        while True:
            upto = min(total, met + max(FIRST_LOOK, met // 2)) if self.leaders and self.tuning.prune else total
            runs.append(self.bench.runs(arm, self.instances[met:upto]))
            met, so_far = upto, pd.concat(runs, ignore_index=True)
            costs, measures = so_far["objective"].mask(so_far["status"].isin(BAD), np.inf), self._measures[:met]
            gaps = ((costs - measures["yardstick"].fillna(costs)) / measures["scale"]).fillna(np.inf).to_numpy()
            gaps = np.where(
                np.abs(gaps) <= self.plan.study.compare.tolerance, 0, np.where(np.isinf(gaps), UNSOLVED_GAP, gaps)
            )
            efforts, hits = so_far["evaluations"].fillna(1).to_numpy(), (costs < measures["to_beat"]).to_numpy()
            trial = Trial(len(self.trials), values, gaps, efforts, hits, complete=met == total)
            if trial.complete or self.goal.hopeless(trial, self.leaders):
                return trial

    def _record(self, trial: Trial) -> dict[str, Any]:
        return {
            "number": trial.number,
            "parameters": trial.parameters,
            "complete": trial.complete,
            "instances": len(trial.gaps),
            "unsolved": int((trial.gaps == UNSOLVED_GAP).sum()),
            "gap": estimated(trial.gaps, self.leaders[0].gaps),
            "evaluations": estimated(trial.efforts, self.leaders[0].efforts),
            "rate": float(trial.hits.mean()),
            "shortfall": self.goal.shortfall(trial),
            "leader": self.leaders[0].number,
        }


def measuring_arms(plan: Plan, stream: str) -> list[Arm]:
    """The baseline and the reference, as far as the study has them."""
    roles = (plan.study.compare.baseline, plan.study.compare.reference)
    return [dataclasses.replace(arm, stream=stream) for arm in plan.arms if arm.label in roles]
