"""How good each trial is thought to be, from its own runs and from those of its neighbours."""

import numpy as np

from workbench.experiment.tuning.search.model import Model, on_one_thread
from workbench.experiment.tuning.search.standings import standings
from workbench.experiment.tuning.training import Training

MOST_MODELLED = 240
"""The model's time grows with the cube of its trials."""
TWINS = 0.85
"""Runs spent to tell apart trials this alike are wasted."""


class Beliefs:
    """A lucky trial is drawn back towards its neighbours, the more so the fewer runs it has."""

    def __init__(self, training: Training) -> None:
        self._training = training
        self._learnt = self._fitted = 0  # the runs that there were at the time
        self.model = Model(list(training.space.dimensions.values()))
        self.means = self.deviations = np.empty(0)  # of the scores; a trial that has left the model is infinitely bad
        self._modelled = np.empty(0, dtype=int)

    def update(self) -> None:
        training, count = self._training, len(self._training.costs)
        if self._learnt == training.spent:
            return
        self._learnt = training.spent
        fresh = np.arange(len(self.means), count)
        self._modelled = rows = np.concatenate([self._kept(MOST_MODELLED - len(fresh)), fresh])
        units = training.units[rows]
        inside = (~np.isnan(units)).sum(axis=1) == [len(training.points[at]) for at in rows]
        if refit := training.spent >= 1.25 * self._fitted:
            self._fitted = training.spent
        with on_one_thread():
            self.model.learn(units, inside, standings(training.gaps(rows), self.model.likeness(units)), refit=refit)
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
        bounds = np.where(self._training.eligible[: len(self.means)], self.means + caution * self.deviations, np.inf)
        order = np.argsort(bounds, kind="stable")[: 10 * count]
        order = order[np.isfinite(bounds[order])]
        likeness, chosen = self.model.likeness(self._training.units[order]), list[int]()
        for at in range(len(order)):
            if (likeness[at, chosen] < TWINS).all():
                chosen.append(at)
        twins = [at for at in range(len(order)) if at not in chosen]
        return order[[*chosen, *twins][:count]].tolist()
