"""Descriptors: numbers in which an algorithm says what a configuration amounts to, such as the passes that it makes.

Settings that are far apart may amount to the same run, and settings that are close may not. So the surrogate learns
from the descriptors too. They are worked out without a run, since the surrogate must judge untried points.
"""

import itertools
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from workbench.core.errors import InputError
from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem, sign_of
from workbench.core.solve import settings_of
from workbench.experiment.study.budgets import StudyBudget
from workbench.experiment.study.plan import Configuration
from workbench.experiment.tuning.space.space import Values
from workbench.experiment.tuning.training import Training

TRIAL_SAMPLE = 100  # random points, which show whether there are any descriptors
SAMPLE_SIZE = 1000  # points in each generation of the search for landmarks; the first also gives the ranges
GENERATIONS = 2  # after the first
REDRAWN_SHARE = 0.4  # of a landmark's settings, in each of its offspring
LANDMARKS = 300


class Descriptive(Protocol):
    """An algorithm with this method tells the tuner what its settings amount to."""

    def describe_run(self, size: int, evaluations: int) -> Mapping[str, float]:
        """Return named numbers for a run on a search state of this `size`, with a budget of so many `evaluations`.

        Equal differences in a number should matter about equally. So give the logarithm where it is ratios that matter.
        """


class Descriptors:
    """The descriptors of a tuning are those that vary over its space. They hold for its first training instance."""

    def __init__(self, training: Training) -> None:
        self._training = training
        self._known: dict[bytes, list[float]] = {}
        self._known_space = training.space
        names = [config.algorithm for config in training.space.configs.values()]
        self._classes = {name: settings_of(name, training.space.problem) for name in names}
        self.names: list[str] = []
        self.landmarks: list[Values] = []
        """These points are spread evenly over the descriptors, so that rare kinds of run are among them."""

    def explore_space(self) -> None:
        """Find which descriptors vary, their ranges, and the landmarks."""
        if not any(can(algorithm, Descriptive) for algorithm in self._classes.values()):
            return
        space = self._training.space
        points = space.snapped(self._training.rng("descriptors").random((SAMPLE_SIZE, len(space.dimensions))))
        sample = [self.of(space.config(space.values(point))) for point in points[:TRIAL_SAMPLE]]
        names = sorted({name for described in sample for name in described})
        if not names:
            return
        sample += [self.of(space.config(space.values(point))) for point in points[TRIAL_SAMPLE:]]
        values = np.array([[described.get(name, np.nan) for name in names] for described in sample])
        lows, highs = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        varies = lows < highs
        if not varies.any():
            return
        self.names = list(itertools.compress(names, varies))
        self._lows, self._highs = lows[varies], highs[varies]
        self._known = {point.tobytes(): row.tolist() for point, row in zip(points, values[:, varies], strict=True)}
        self.landmarks = self._find_landmarks(points)

    def _find_landmarks(self, points: np.ndarray) -> list[Values]:
        """Random points seldom hit a rare kind of run. So the points that differ most are varied and chosen again."""
        space, rng = self._training.space, self._training.rng("landmarks")
        chosen = self._spread_out(points)
        for _ in range(GENERATIONS if len(chosen) else 0):
            parents = chosen[rng.integers(len(chosen), size=SAMPLE_SIZE)]
            is_redrawn = np.isnan(parents) | (rng.random(parents.shape) < REDRAWN_SHARE)
            offspring = space.snapped(np.where(is_redrawn, rng.random(parents.shape), parents))
            chosen = self._spread_out(np.vstack([chosen, offspring]))
        return [values for values in map(space.values, chosen) if not space.refusal(values)]

    def _spread_out(self, points: np.ndarray) -> np.ndarray:
        units = self.units(points)
        is_described = ~np.isnan(units).any(axis=1)
        return points[is_described][_farthest_first(units[is_described], LANDMARKS)]

    def of(self, config: Configuration) -> dict[str, float]:
        """Return the finite descriptors of a configuration. It has none without a budget in evaluations."""
        algorithm: Any = self._classes[config.algorithm]
        if not can(algorithm, Descriptive) or not (evaluations := self._evaluations(config)):
            return {}
        try:
            method = algorithm.model_validate(config.settings)  # `config.method` would take long to word a refusal
        except (ValueError, InputError):  # the settings do not fit together, so they will never be run
            return {}
        described = method.describe_run(self._size, evaluations)
        return {name: float(value) for name, value in described.items() if np.isfinite(value)}

    def units(self, points: np.ndarray) -> np.ndarray:
        """Give each row of the settings' units a row of descriptors, scaled to about 0..1. A missing one is NaN."""
        if not self.names:
            return np.empty((len(points), 0))
        if self._known_space is not self._training.space:  # a range was widened, so units mean other values now
            self._known, self._known_space = {}, self._training.space
        values = np.array([self._at(point) for point in points]).reshape(len(points), len(self.names))
        return (values - self._lows) / (self._highs - self._lows)

    def _at(self, point: np.ndarray) -> list[float]:
        key, space = point.tobytes(), self._training.space
        if key not in self._known:
            described = self.of(space.config(space.values(point)))
            self._known[key] = [described.get(name, np.nan) for name in self.names]
        return self._known[key]

    @cached_property
    def _problem(self) -> Problem:
        return self._training.instances[0].build()

    @cached_property
    def _size(self) -> int:
        """The size is that of the search state under the default settings, or 0 if there is no such state."""
        space, problem = self._training.space, self._problem
        try:
            method = space.default.method(space.problem)
            settings = method if method.searches else problem.search_settings()
            return int(problem.search(settings, 1, np.random.default_rng(0)).size())
        except Exception:  # if this is a fault, the runs report it, and the tuning goes on as it does after any fault
            return 0

    def _evaluations(self, config: Configuration) -> int | None:
        evaluations = config.budget.evaluations
        if not isinstance(evaluations, str):
            return evaluations
        formula, instance = StudyBudget(evaluations=evaluations), self._training.instances[0]
        return instance.budget(formula, self._problem, sign_of(self._problem), None).evaluations


def _farthest_first(rows: np.ndarray, count: int) -> list[int]:
    """Choose up to `count` distinct rows, each as far as possible from those chosen before it."""
    chosen: list[int] = []
    distances = np.full(len(rows), np.inf)
    while len(chosen) < count and distances.any():
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, np.linalg.norm(rows - rows[chosen[-1]], axis=1))
    return chosen
