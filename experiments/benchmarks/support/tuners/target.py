"""A scenario with a seed: the instances that all tuners share, and runs on them in this process."""

import numpy as np

from workbench.core.choosing import configure
from workbench.core.compose.performing import perform
from workbench.core.errors import InputError
from workbench.core.model.budget import Budget
from workbench.experiment.study.plan import plan_study
from workbench.experiment.tuning.splitting import split_instances

TRAINING, TEST = 100, 200


class Target:
    """A gap is to the scenario's reference, or else to the problem's bound, or else to one run of the start."""

    def __init__(self, scenario, seed):
        self.study, self.seed, tune = scenario | {"name": "benchmark", "seed": seed}, seed, scenario["tune"]
        self.space, self.forbidden = tune["space"], tune.get("forbidden", [])
        self.algorithm, self.budget = tune["algorithm"], Budget(evaluations=tune["evaluations"])
        self.start = {"algorithm": self.algorithm} if "algorithm" in self.space else {}
        self.start |= tune["settings"]
        self.require_inside(self.start)
        plan = plan_study(self.study | {"tune": {"algorithm": self.algorithm, "training": TRAINING, "test": TEST}})
        self.problems = [case.build() for part in split_instances(plan, plan.study.tune)[:2] for case in part]
        self.reference_values = [
            self._reference_value(problem, scenario["compare"]["reference"]) for problem in self.problems
        ]

    def is_active(self, name, values):
        """The scenarios' conditions are all of the form `name == 'value'`."""
        parent, _, wanted = self.space[name].get("when", "").partition(" == ")
        return not parent or values[parent] == wanted.strip("'")

    def require_inside(self, values):
        """Our tuner may keep a default such as "auto", which the others cannot choose. No scenario may allow that."""
        for name, part in self.space.items():
            if self.is_active(name, values) and not _is_inside(values.get(name), part):
                raise ValueError(f"{name} = {values.get(name)!r} is outside the space that all tuners share")

    def _method(self, values):
        settings = dict(values)
        return configure(settings.pop("algorithm", self.algorithm), type(self.problems[0]), settings)

    def _reference_value(self, problem, reference):
        if reference:
            return perform(problem, configure(reference, type(problem), {}), 0, Budget(), False).objective
        return problem.lower_bound() or perform(problem, self._method(self.start), 0, self.budget, False).objective

    def allows(self, values):
        try:
            return bool(self._method(values))
        except InputError:
            return False

    def gap(self, values, instance, seed):
        result = perform(self.problems[instance], self._method(values), seed, self.budget, False)
        return result.objective / self.reference_values[instance] - 1

    def tested(self, values):
        self.require_inside(values)
        return float(np.mean([self.gap(values, at, 2**40 + at) for at in range(TRAINING, len(self.problems))]))


def _is_inside(value, part):
    if "choices" in part:
        return value in part["choices"]
    return isinstance(value, int | float) and part["low"] <= value <= part["high"]
