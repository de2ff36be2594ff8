"""Everything that the tuner asks of Optuna: proposals by TPE, and importances."""

import contextlib
import json
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial, TrialState

from workbench.experiment.tuning.space.dimension import Dimension
from workbench.experiment.tuning.space.space import Space, Values

FEWEST_FOR_IMPORTANCES = 10
ATTEMPTS = 10  # for each trial; then one is drawn at random

Record = dict[str, Any]
"""An entry of `results.tuning["trials"]`."""


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


class Translator:
    """Optuna's choices are text, since ours may be lists or tables, and true is not 1."""

    def __init__(self, space: Space, objectives: tuple[str, ...]) -> None:
        self.space, self.objectives = space, objectives
        self.distributions = {name: _distribution(dimension) for name, dimension in space.dimensions.items()}

    def parameters(self, values: Values) -> dict[str, Any]:
        """Without those that are outside the space, such as a default of "auto"."""
        found = {}
        for name, value in values.items():
            dimension, distribution = self.space.dimensions[name], self.distributions[name]
            if not np.isnan(unit := dimension.unit(value)):
                is_choice = isinstance(distribution, CategoricalDistribution)
                found[name] = distribution.to_external_repr(int(unit * len(dimension.choices))) if is_choice else value
        return found

    def values(self, parameters: dict[str, Any]) -> Values:
        units = []
        for name, dimension in self.space.dimensions.items():
            number = self.distributions[name].to_internal_repr(parameters[name])
            units.append(dimension.unit(dimension.choices[int(number)] if dimension.choices else number))
        return self.space.values(np.array(units))

    def study(self, records: Sequence[Record]) -> optuna.Study:
        """A trial that was stopped early teaches by its estimate."""
        study = optuna.create_study(directions=["minimize"] * len(self.objectives))
        study.add_trials(trial for record in records if (trial := self._trial(record)))
        return study

    def _trial(self, record: Record) -> FrozenTrial | None:
        if len(inside := self.parameters(record["parameters"])) < len(record["parameters"]):
            return None
        return optuna.trial.create_trial(
            values=[record[name] for name in self.objectives],
            params=inside,
            distributions={name: self.distributions[name] for name in inside},
            constraints=None if record["shortfall"] is None else {"shortfall": record["shortfall"]},
        )

    def proposals(self, records: Sequence[Record], count: int, rng: np.random.Generator) -> Iterator[Values]:
        study = self.study(records)
        study.sampler = optuna.samplers.TPESampler(seed=int(rng.integers(2**32)), multivariate=True)
        for _ in range(ATTEMPTS * count):
            trial = study.ask(self.distributions)
            study.tell(trial, state=TrialState.FAIL)  # which samplers ignore
            yield self.values(trial.params)

    def importances(self, records: Sequence[Record]) -> dict[str, float]:
        """By PED-ANOVA (Watanabe, Bansal and Hutter, 2023). Empty where the trials cannot tell."""
        study = self.study(records)
        trials = study.get_trials(deepcopy=False)
        if len(trials) < FEWEST_FOR_IMPORTANCES or len({tuple(trial.values) for trial in trials}) < 2:
            return {}
        evaluator = optuna.importance.PedAnovaImportanceEvaluator()
        return optuna.importance.get_param_importances(study, evaluator=evaluator)


def _distribution(dimension: Dimension) -> BaseDistribution:
    if dimension.choices:
        texts = [choice if isinstance(choice, str) else json.dumps(choice, default=str) for choice in dimension.choices]
        return CategoricalDistribution(texts if len(set(texts)) == len(texts) else list(map(repr, dimension.choices)))
    if dimension.integer:
        return IntDistribution(int(dimension.low), int(dimension.high), dimension.log)
    return FloatDistribution(dimension.low, dimension.high, dimension.log)
