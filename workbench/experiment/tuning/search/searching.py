"""The search of a tuning: a sampler that proposes trials, joined to a way of spending runs on them."""

import contextlib
import copy
from collections.abc import Callable

from optuna.samplers import BaseSampler

from workbench.core.errors import InputError, unknown
from workbench.experiment.invocation import progress_bar
from workbench.experiment.study.tuning_keys import SAMPLERS, Tuning
from workbench.experiment.tuning.search.asking import AskAndTell
from workbench.experiment.tuning.search.incompatibility import incompatibility
from workbench.experiment.tuning.search.racing import Race
from workbench.experiment.tuning.search.samplers import SurrogateSampler, sampler_named
from workbench.experiment.tuning.search.sequential import Sequential
from workbench.experiment.tuning.search.surrogate import Surrogate
from workbench.experiment.tuning.space.space import Space
from workbench.experiment.tuning.training import Training

Strategy = Race | Sequential


class Searcher:
    """A sampler that is given as an object serves the first search. Each further search gets a fresh copy of it."""

    def __init__(self, sampler: str | BaseSampler | None, progress: bool) -> None:
        if not isinstance(sampler, str | BaseSampler | None):
            raise InputError(f"sampler: give a name, or a sampler such as TPESampler(seed=1); not {sampler!r:.60}")
        self._next, self._unused, self._progress = sampler, _copied(sampler), progress
        self.sampler_name = ""

    def require_fit(self, tuning: Tuning, space: Space, where: str) -> None:
        """Refuse a sampler that cannot make this search, so that no run is spent on it."""
        sampler = self._next or tuning.sampler
        if isinstance(sampler, str) and sampler not in ("auto", *SAMPLERS):
            raise unknown("sampler", sampler, ["auto", *SAMPLERS], "sampler")
        if reason := incompatibility(sampler, tuning, space):
            raise InputError(f"{where}: tune.sampler: {reason}")

    def search(self, training: Training, on_step: Callable[[Strategy], None] = lambda _: None) -> Strategy:
        tuning, surrogate = training.tuning, Surrogate(training)
        sampler, self._next = self._next or tuning.sampler, _copied(self._unused)
        if isinstance(sampler, str):
            sampler = sampler_named(sampler, surrogate)
        names = {class_name: name for name, class_name in SAMPLERS.items()} | {SurrogateSampler.__name__: "model"}
        self.sampler_name = names.get(type(sampler).__name__, type(sampler).__name__)
        optuna = AskAndTell(training, sampler)
        races = tuning.goal == "gap" and tuning.prune
        is_ours = isinstance(sampler, SurrogateSampler)
        strategy = Race(training, optuna, surrogate, tries_landmarks=is_ours) if races else Sequential(training, optuna)
        unit, shown = "runs" if tuning.runs else "trials", 0
        with progress_bar(unit, tuning.runs or tuning.trials, self._progress) as advance:
            for _ in strategy.steps():
                done = training.spent if tuning.runs else len(training.points)
                advance(done - shown)
                shown = done
                on_step(strategy)
        training.require_a_result()
        return strategy


def _copied(sampler: str | BaseSampler | None) -> str | BaseSampler | None:
    with contextlib.suppress(TypeError):  # it holds a lock or a file
        return copy.deepcopy(sampler)
    return sampler
