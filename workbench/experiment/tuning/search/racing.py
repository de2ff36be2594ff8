"""An elitist race, after irace (López-Ibáñez and others, 2016) and SMAC (Hutter, Hoos and Leyton-Brown, 2011).

In each round, new challengers and the elites share out a few cases. An elite is a trial that may yet be the best, so
runs go to a leader only as challengers appear. The last runs go to a final, which is halved until one trial is left
(Karnin, Koren and Somekh, 2013).

A round is planned from the finished rounds alone, so the workers' number and order change nothing. Nor does the limit
on trials or runs change any round but the last, unless it is very small. So a larger limit goes on from there.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from workbench.experiment.store.optuna_study import Record
from workbench.experiment.tuning.search.asking import AskAndTell
from workbench.experiment.tuning.search.scores import mean_gaps
from workbench.experiment.tuning.search.surrogate import Surrogate
from workbench.experiment.tuning.training import FIRST_TEST, UNSOLVED_GAP, Training

CHALLENGERS, ELITES, FINALISTS = 10, 3, 6
FINAL_SHARE = 0.25  # of the runs
CASES_PER_RUN = 3
"""A round has so many times the cases that one trial meets. If all met the same few, a setting that happens to suit
those would look better in every trial, and the surrogate would be sure of it."""


class Race:
    def __init__(self, training: Training, optuna: AskAndTell, surrogate: Surrogate, *, tries_landmarks: bool) -> None:
        """A sampler that the user has chosen proposes every trial itself, so `tries_landmarks` is false for it."""
        self._tries_landmarks = tries_landmarks
        self.training, self.tuning, self.optuna, self.surrogate = training, training.tuning, optuna, surrogate
        self.leaders: list[int] = []
        self._told = np.empty(0)
        self._opened = 0  # the cases in use
        self._cases = 10**9 if training.stochastic else len(training.instances)
        self._led: list[int] = []  # for each trial, the leader after its first round
        self._alive: list[int] = []

    def steps(self) -> Iterator[None]:
        while self._round():
            yield
        yield from self._final()

    def _round(self) -> bool:
        training, tuning, made = self.training, self.tuning, len(self.training.points)
        # At first many trials with few runs teach the surrogate most; later the differences get finer.
        # Where only the trials are limited, each may have more runs.
        width = min(self._cases, int((2 + training.spent / 200) ** 0.85 + 0.5) if tuning.runs else 8)
        room = int((1 - FINAL_SHARE) * tuning.runs) - training.spent if tuning.runs else 10**9
        width = width if made else min(width, max(1, room // (len(training.starts) + 1)))
        elites = self.surrogate.best(ELITES, caution=-0.5) if made else []
        if made and not np.isfinite(training.costs).any():  # first find any configuration that works
            width, elites, room = 1, [], tuning.runs - training.spent if tuning.runs else room
        block = self._block(min(self._cases, int(width * CASES_PER_RUN * (1 if made else 1.5))))
        orders = {at: training.rng(f"elite {at}").permutation(block).tolist() for at in elites}
        pairs = [(at, case) for at in elites for case in self._unmet(at, width, orders[at])]
        count = min(
            CHALLENGERS if made else training.initial_trials, tuning.most_trials - made, (room - len(pairs)) // width
        )
        if not made:  # there must be an answer, even if the defaults are forbidden
            count = max(count, 1 + bool(training.space.refusal(training.starts[0])))
        landmarks = self.surrogate.promising_landmarks() if self._tries_landmarks else []
        if count < 1 or not (entered := self.optuna.ask(count, landmarks)):
            return False
        self._run([*_dealt(entered, block, width), *pairs])
        self._alive = self.surrogate.best(ELITES, caution=1)
        self.leaders = self._alive[:1]
        self._led += self.leaders * len(entered)
        self._tell(entered)
        for name, upwards in list(self.surrogate.pressed_ends()) if made else []:
            training.widen(name, upwards)
        self.surrogate.update()
        return True

    def _tell(self, entered: list[int]) -> None:
        """All estimates move as cases are added, and Optuna is told each only once. So the move is taken off."""
        gaps, told = mean_gaps(self.training.gaps()), self._told
        better = np.flatnonzero(told <= min(np.median(told) if len(told) else 0, UNSOLVED_GAP / 1000))
        drift = np.median(gaps[better] - told[better]) if len(better) else 0.0
        self._told = np.append(told, gaps[entered] - (drift if abs(drift) < UNSOLVED_GAP / 1000 else 0))
        for trial in entered:
            self.optuna.tell(trial, {"gap": float(self._told[trial])})

    def _block(self, width: int) -> list[int]:
        """Half are new, lest the race fit a few instances. The others tie this round's scores to the earlier ones."""
        fresh = min(max(width - width // 2, width - self._opened), self._cases - self._opened)
        old = self.training.rng("cases").choice(self._opened, width - fresh, replace=False)
        return [*range(self._opened, self._opened + fresh), *old.tolist()]

    def _unmet(self, trial: int, count: int, first: list[int]) -> list[int]:
        """Cases that are new to the trial: these, then those in use, then further ones."""
        met = set(np.flatnonzero(~np.isnan(self.training.costs[trial])).tolist())
        cases = itertools.chain(first, (case for case in range(self._cases) if case not in first))
        return list(itertools.islice((case for case in cases if case not in met), count))

    def _run(self, pairs: list[tuple[int, int]]) -> None:
        self.training.run(pairs)
        self._opened = max(self._opened, 1 + max(case for _, case in pairs))
        self.surrogate.update()

    def _final(self) -> Iterator[None]:
        """Its cases are new where there are any, so the luck that got a trial here does not carry it further."""
        training = self.training
        finalists = self.surrogate.best(FINALISTS)
        full = FINALISTS * max(len(training.instances), 20) // 2
        left = self.tuning.runs - training.spent if self.tuning.runs else full
        if len(training.points) >= self.tuning.most_trials or not self.tuning.runs:
            left = min(left, max(full, training.spent))
        if not training.stochastic and (owed := np.isnan(training.costs[finalists]).sum()) <= left:
            left = 10 * owed * FINALISTS  # they can all meet every instance
        self._alive = alive = finalists
        for stages in (3, 2, 1):
            width = left // (stages * len(alive))
            fresh = list(range(self._opened, min(self._opened + width, self._cases)))
            if len(alive) > 1 and (pairs := [(at, case) for at in alive for case in self._unmet(at, width, fresh)]):
                self._run(pairs)
                left -= len(pairs)
            alive = self._ranked(alive)[: max(2, 2 * len(alive) // 3)]
            self.leaders = alive[:1]
            yield
        self._alive = [*alive, *self._ranked([at for at in finalists if at not in alive])]

    def _ranked(self, trials: list[int]) -> list[int]:
        """By fewest failures on their common cases, then by the surrogate.

        The mean gap itself decides where all is known, and where it is clearly worse: the surrogate makes light of rare
        bad runs.
        """
        gaps = self.training.gaps(trials)
        common = gaps[:, ~np.isnan(gaps).any(axis=0)]
        failures, solved, count = np.isinf(common).sum(axis=1), np.where(np.isinf(common), 0, common), common.shape[1]
        merits = solved.mean(axis=1) if count == self._cases else self.surrogate.means[trials]
        is_worse = np.zeros(len(trials), dtype=bool)
        if trials and count >= FIRST_TEST:
            excess = solved - solved[np.lexsort((solved.mean(axis=1), failures))[0]]
            is_worse = excess.mean(axis=1) * np.sqrt(count) > 1.7 * excess.std(axis=1, ddof=1)
        if 0 in trials and count and (ties := (common == common[trials.index(0)]).all(axis=1)).any():
            merits[trials.index(0)] = merits[ties].min()  # a tie keeps the defaults
        return [trials[at] for at in np.lexsort((np.array(trials), merits, is_worse, failures))]

    def records(self) -> list[Record]:
        training = self.training
        gaps, efforts = mean_gaps(training.gaps()).tolist(), np.nanmean(training.efforts, axis=1).tolist()
        leaders = [*self._led[:-1], *self.leaders]
        return [
            counted
            | {"complete": at in self._alive, "gap": gaps[at], "evaluations": efforts[at]}
            | {"shortfall": None, "leader": leaders[at]}
            for at, counted in enumerate(training.counts())
        ]

    def runners_up(self) -> list[int]:
        return self._alive[1:]


def _dealt(trials: list[int], cases: list[int], width: int) -> Iterator[tuple[int, int]]:
    """Each trial gets `width` cases in turn. Each pass through the cases starts one further on, to link them all."""
    for turn, trial in enumerate(trials):
        first = turn * width + turn * width // len(cases)
        yield from ((trial, cases[at % len(cases)]) for at in range(first, first + width))
