"""The surrogate model: how good a configuration is expected to be, from its own runs and those of similar ones.

It is a Gaussian process (Rasmussen and Williams, 2006) with Matérn's kernel 5/2 and a length for each setting. It is
written out here because the scores have a full covariance of noise, which the libraries' regressors do not take.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from scipy import linalg, optimize
from threadpoolctl import ThreadpoolController

from workbench.experiment.tuning.search.descriptors import Descriptors
from workbench.experiment.tuning.search.scores import Scores, trial_scores
from workbench.experiment.tuning.space.dimension import Dimension
from workbench.experiment.tuning.space.space import Values
from workbench.experiment.tuning.training import Training

MOST_MODELLED = 240  # trials; the time of a fit grows with their cube
TWIN_CORRELATION = 0.85  # runs that are spent to tell apart trials this alike are wasted
FIRST_LANDMARK_SHARE = 0.6  # of the first round's trials
LANDMARKS_PER_ROUND = 4  # in each later round
LANDMARK_DEVIATIONS = 2.5  # a landmark is hopeful if its mean, less so many standard deviations, is low
# Normal priors on the logarithms of: a length; the signal's variance; the variance that is a trial's own.
_CENTRES, _WIDTHS = np.log([0.4, 1.0, 0.02]), np.array([1.0, 1.0, 1.5])

on_one_thread = partial(ThreadpoolController().limit, limits=1, user_api="blas")
"""On matrices this small, more would only compete with the workers, and their number could change the rounding."""


class GaussianProcess:
    def __init__(self, dimensions: Sequence[Dimension], descriptors: Descriptors | None = None) -> None:
        self._dimensions, self._descriptors = dimensions, descriptors
        columns = [len(dimension.choices) if dimension.unordered else 1 for dimension in dimensions]
        columns += [1] * len(descriptors.names if descriptors else ())
        counts = [len(columns), 1, 1]
        self._centres, self._widths = np.repeat(_CENTRES, counts), np.repeat(_WIDTHS, counts)
        self._centres[:-2] += np.log(len(columns)) / 2  # so that the space does not grow emptier with its settings
        self._logs = self._centres
        self._owners = np.repeat(np.arange(len(columns)), columns)

    @property
    def lengths(self) -> np.ndarray:
        """These are the kernel's lengths for the settings, without those for the descriptors."""
        return np.exp(self._logs[: len(self._dimensions)])

    def _features(self, units: np.ndarray) -> np.ndarray:
        """An inactive setting is in the middle. Unordered choices are all as far from each other."""
        columns = []
        for dimension, own in zip(self._dimensions, units.T, strict=True):
            if dimension.unordered:
                count = len(dimension.choices)
                columns.append(0.5 * (np.floor(own * count)[:, None] == np.arange(count)))
            else:
                columns.append(np.nan_to_num(own, nan=0.5)[:, None])
        if self._descriptors:
            columns.append(np.nan_to_num(self._descriptors.units(units), nan=0.5))
        return np.hstack(columns)

    def _kernel(self, logs: np.ndarray, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Also −2 times its derivative by the squared distance."""
        lengths = np.exp(logs[self._owners]) / np.sqrt(5)
        left, right = left / lengths, right / lengths
        squares = np.maximum((left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T, 0)
        distances = np.sqrt(squares)
        decay = np.exp(logs[-2] - distances)
        slope = (1 + distances) * decay
        return slope + squares * decay / 3, 5 / 3 * slope

    def correlations(self, units: np.ndarray) -> np.ndarray:
        """The correlations that the points have before any run."""
        features = self._features(units)
        return self._kernel(self._logs, features, features)[0] / np.exp(self._logs[-2])

    def learn(self, units: np.ndarray, inside: np.ndarray, scores: Scores, *, refit: bool) -> None:
        """A trial that is not `inside` the space says nothing about the others, nor they about it."""
        self._seen, self._inside = self._features(units), inside
        self._linked = np.maximum(np.outer(inside, inside), np.eye(len(inside)))
        # What has not been tried is expected to be on the poor side.
        self._level, self._spread = np.quantile(scores.values, 0.7), max(scores.values.std(), 0.1)
        self._scores, self._noise = (scores.values - self._level) / self._spread, scores.noise / self._spread**2
        if refit:
            bounds = list(zip(self._centres - 3 * self._widths, self._centres + 3 * self._widths, strict=True))
            options = {"maxfun": 20, "ftol": 1e-3}
            self._logs = optimize.minimize(self._loss, self._logs, jac=True, bounds=bounds, options=options).x
        prior, _ = self._prior(self._logs)
        self._root = linalg.lapack.dtrtri(np.linalg.cholesky(prior + self._noise), lower=True)[0]
        self._weights = self._root.T @ (self._root @ self._scores)
        self.means = self._level + self._spread * prior @ self._weights
        self.deviations = self._deviations(np.diag(prior), self._root @ prior)

    def _prior(self, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kernel, slope = self._kernel(logs, self._seen, self._seen)
        return kernel * self._linked + np.exp(logs[-1]) * np.eye(len(kernel)), slope * self._linked

    def _loss(self, logs: np.ndarray) -> tuple[float, np.ndarray]:
        """The negative log posterior of the hyperparameters, and its gradient."""
        prior, slope = self._prior(logs)
        root = linalg.lapack.dtrtri(np.linalg.cholesky(prior + self._noise), lower=True)[0]
        inverse = root.T @ root
        weights = inverse @ self._scores
        pull = (inverse - np.outer(weights, weights)) / 2
        slope, scaled = pull * slope, self._seen / np.exp(logs[self._owners])
        by_feature = 2 * (slope.sum(axis=1) @ scaled**2 - (scaled * (slope @ scaled)).sum(axis=0))
        own = np.exp(logs[-1]) * np.trace(pull)
        gradient = np.array([*np.bincount(self._owners, by_feature), (pull * prior).sum() - own, own])
        off = (logs - self._centres) / self._widths
        return (self._scores @ weights + off @ off) / 2 - np.log(np.diag(root)).sum(), gradient + off / self._widths

    def _deviations(self, variances: np.ndarray | float, explained: np.ndarray) -> np.ndarray:
        return self._spread * np.sqrt(np.maximum(variances - (explained**2).sum(axis=0), 0))

    def _posterior(self, features: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cross = self._kernel(self._logs, self._seen, features)[0] * self._inside[:, None]
        return self._level + self._spread * self._weights @ cross, self._root @ cross

    def predict(self, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The means and the standard deviations."""
        means, explained = self._posterior(self._features(units))
        return means, self._deviations(np.exp(self._logs[-2]), explained)

    def draws(self, units: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """Rows of scores that these points might have together."""
        means, explained = self._posterior(features := self._features(units))
        covariance = self._kernel(self._logs, features, features)[0] - explained.T @ explained
        root = np.linalg.cholesky(covariance + 1e-6 * np.eye(len(units)))
        return means + self._spread * rng.standard_normal((count, len(units))) @ root.T


class Surrogate:
    """It shrinks each noisy score towards the scores of similar trials, the more so the fewer runs the trial has."""

    def __init__(self, training: Training) -> None:
        self.training = training
        self._learnt = self._fitted = 0  # the runs that there were at the time
        self._space = training.space
        self.descriptors = Descriptors(training)
        self.descriptors.explore_space()
        self.model = GaussianProcess(list(training.space.dimensions.values()), self.descriptors)
        self.means = self.deviations = np.empty(0)  # of the scores; a trial that has left the model is infinitely bad
        self._modelled = np.empty(0, dtype=int)

    def update(self) -> None:
        training, count = self.training, len(self.training.costs)
        if self._learnt == training.spent and self._space is training.space:
            return
        self._learnt, self._space = training.spent, training.space
        fresh = np.arange(len(self.means), count)
        self._modelled = rows = np.concatenate([self._kept(MOST_MODELLED - len(fresh)), fresh])
        units = training.units[rows]
        inside = (~np.isnan(units)).sum(axis=1) == [len(training.points[at]) for at in rows]
        if refit := training.spent >= 1.25 * self._fitted:
            self._fitted = training.spent
        with on_one_thread():
            self.model.learn(
                units, inside, trial_scores(training.gaps(rows), self.model.correlations(units)), refit=refit
            )
        self.means, self.deviations = np.full(count, np.inf), np.zeros(count)
        self.means[rows], self.deviations[rows] = self.model.means, self.model.deviations

    def _kept(self, room: int) -> np.ndarray:
        """The first trials, which map the whole space; the best; and of the others those that are known best."""
        rows = self._modelled
        if len(rows) <= room:
            return rows
        is_good = self.means[rows] <= np.quantile(self.means[rows], 0.4)
        doubt = np.where(
            is_good | (rows < MOST_MODELLED // 4), -1, -self.deviations[rows] / (1 + self.deviations[rows])
        )
        return np.sort(rows[np.argsort(doubt, kind="stable")[: max(room, 1)]])

    def best(self, count: int, caution: float = 0) -> list[int]:
        """By the mean plus so many deviations, with near twins of a better trial last.

        Of equal trials the earlier leads, so a tie keeps the defaults.
        """
        bounds = np.where(self.training.eligible[: len(self.means)], self.means + caution * self.deviations, np.inf)
        order = np.argsort(bounds, kind="stable")[: 10 * count]
        order = order[np.isfinite(bounds[order])]
        correlations, chosen = self.model.correlations(self.training.units[order]), list[int]()
        for at in range(len(order)):
            if (correlations[at, chosen] < TWIN_CORRELATION).all():
                chosen.append(at)
        twins = [at for at in range(len(order)) if at not in chosen]
        return order[[*chosen, *twins][:count]].tolist()

    def promising_landmarks(self) -> list[Values]:
        """Choose the untried landmarks for the next round: the farthest apart at first, and later the most hopeful."""
        training = self.training
        untried = [values for values in self.descriptors.landmarks if training.is_new(values)]
        if not untried or not len(self.means):
            return untried[: int(FIRST_LANDMARK_SHARE * training.initial_trials)]
        with on_one_thread():
            means, deviations = self.model.predict(np.array([training.space.units(values) for values in untried]))
        order = np.argsort(means - LANDMARK_DEVIATIONS * deviations, kind="stable")
        return [untried[at] for at in order[:LANDMARKS_PER_ROUND]]

    def importances(self) -> dict[str, float]:
        """How much the predicted score varies when one setting alone is drawn afresh, as shares: the total effects."""
        space, rng = self.training.space, self.training.rng("importances")
        units, others = rng.random((2, 300, len(space.dimensions)))
        with on_one_thread():
            usual, effects = self.model.predict(space.snapped(units))[0], {}
            for column, name in enumerate(space.dimensions):
                changed = np.where(np.arange(units.shape[1]) == column, others, units)
                effects[name] = float(((self.model.predict(space.snapped(changed))[0] - usual) ** 2).mean())
        total = sum(effects.values())
        return {
            name: effects[name] / total for name in sorted(effects, key=lambda name: -effects[name]) if total > 1e-9
        }

    def pressed_ends(self) -> Iterator[tuple[str, bool]]:
        """The ranges at whose end the best trial lies, where the score is clearly worse inside; and whether upwards."""
        for best in self.training.units[self.best(1)]:
            for column, (name, dimension) in enumerate(self.training.space.dimensions.items()):
                upwards = bool(best[column] > 0.5)
                if abs(best[column] - upwards) < 0.05 and dimension.widened(upwards) != dimension:
                    pair = np.array([best, best])
                    pair[1, column] = abs(upwards - 0.3)
                    means, deviations = self.model.predict(pair)
                    if means[1] - means[0] > np.hypot(*deviations):
                        yield name, upwards
