"""Everything that the tuner asks of Optuna: proposals, importances, and a file for its dashboard."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import optuna
from optuna.trial import FrozenTrial, TrialState

from workbench.core.seeds import derive_seed
from workbench.experiment.tuning.space import Space, holds
from workbench.tables.files.writing import replacing

DASHBOARD_FILE = "optuna.db"
FEWEST_FOR_IMPORTANCES = 10


class Sampler:
    """A proposal depends only on the seed, the trial's number and the trials before it, so a resumed tuning goes on
    exactly as an undisturbed one."""

    def __init__(self, kind: str, space: Space, objectives: tuple[str, ...], seed: int) -> None:
        self.kind, self.space, self.objectives, self.seed = kind, space, objectives, seed
        self._memory = optuna.create_study(directions=["minimize"] * len(objectives))

    def propose(self, number: int, attempt: int) -> dict[str, Any]:
        seed = derive_seed(self.seed, "trial", number, attempt) % 2**32
        samplers = optuna.samplers
        learns = self.kind == "tpe" and attempt < 10  # then at random, if it keeps proposing what cannot be run
        self._memory.sampler = (
            samplers.TPESampler(seed=seed, multivariate=True) if learns else samplers.RandomSampler(seed)
        )
        trial = self._memory.ask(self.space)
        self._memory.tell(trial, state=TrialState.FAIL)  # samplers ignore it; `learn` adds the outcome
        return {name: float(f"{v:.6g}") if isinstance(v, float) else v for name, v in trial.params.items()}

    def learn(self, record: dict[str, Any]) -> None:
        """A trial that was stopped early teaches by its estimate. A default such as "auto" is no point of the space."""
        trial = self.frozen(record | {"complete": True})
        if len(trial.params) == len(self.space):
            self._memory.add_trial(trial)

    def frozen(self, record: dict[str, Any]) -> FrozenTrial:
        inside = {name: value for name, value in record["parameters"].items() if holds(self.space[name], value)}
        values = [record[name] for name in self.objectives]
        return optuna.trial.create_trial(
            state=TrialState.COMPLETE if record["complete"] else TrialState.PRUNED,
            values=values if record["complete"] else None,
            params=inside,
            distributions={name: self.space[name] for name in inside},
            intermediate_values={record["instances"]: values[0]} if len(values) == 1 else None,
            user_attrs={key: record[key] for key in ("parameters", "instances", "gap", "evaluations", "rate")},
            constraints=None if record["shortfall"] is None else {"shortfall": record["shortfall"]},
        )

    def importances(self) -> dict[str, float]:
        """By PED-ANOVA (Watanabe, Bansal and Hutter, 2023). Empty where the trials cannot tell."""
        trials = self._memory.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        if len(trials) < FEWEST_FOR_IMPORTANCES or len({tuple(trial.values) for trial in trials}) < 2:
            return {}
        evaluator = optuna.importance.PedAnovaImportanceEvaluator()
        return optuna.importance.get_param_importances(self._memory, evaluator=evaluator)


class Dashboard:
    """The trials in Optuna's own storage. It is a copy: the result store alone decides what a tuning does."""

    def __init__(self, storage: Any, name: str, sampler: Sampler) -> None:
        self._storage, self._name, self._sampler = storage, name, sampler
        self._study = self._opened()
        self._stored = [trial.user_attrs.get("parameters") for trial in self._study.get_trials(deepcopy=False)]

    def _opened(self) -> optuna.Study:
        directions = [optuna.study.StudyDirection.MINIMIZE] * len(self._sampler.objectives)
        return optuna.create_study(
            storage=self._storage, study_name=self._name, directions=directions, load_if_exists=True
        )

    def show(self, records: list[dict[str, Any]]) -> None:
        if any(stored != record["parameters"] for stored, record in zip(self._stored, records, strict=False)):
            optuna.delete_study(study_name=self._name, storage=self._storage)
            self._study, self._stored = self._opened(), []
        for record in records[len(self._stored) :]:
            self._study.add_trial(self._sampler.frozen(record))
            self._stored.append(record["parameters"])


@contextlib.contextmanager
def optuna_storage(folder: Path) -> Iterator[Any]:
    """Meanwhile Optuna keeps its notices to itself."""
    verbosity, path = optuna.logging.get_verbosity(), folder / DASHBOARD_FILE
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            if not path.exists():  # made aside, as half a schema cannot be opened
                with replacing(path) as scratch:
                    _storage(scratch).engine.dispose()
            storage = _storage(path)
            try:
                yield storage
            finally:
                storage.engine.dispose()
    finally:
        optuna.logging.set_verbosity(verbosity)


def _storage(path: Path) -> Any:
    from sqlalchemy import URL

    return optuna.storages.RDBStorage(URL.create("sqlite", database=str(path.resolve())).render_as_string())
