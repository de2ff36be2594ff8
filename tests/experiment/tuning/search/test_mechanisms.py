"""Each test fails if one mechanism of the tuner is broken. The runs come from formulas, and cost no time."""

from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from pydantic import create_model
from scipy.optimize import approx_fprime

import workbench as wb
from workbench.experiment.store.optuna_study import quietly
from workbench.experiment.study.plan import plan_study
from workbench.experiment.tuning.runs import Measurement
from workbench.experiment.tuning.search.scores import Scores, trial_scores
from workbench.experiment.tuning.search.searching import Searcher
from workbench.experiment.tuning.search.surrogate import GaussianProcess, Surrogate
from workbench.experiment.tuning.space.dimension import Dimension
from workbench.experiment.tuning.task import Task
from workbench.experiment.tuning.training import Training

NAMES = "abcdef"


class Formula:
    """Stands for the stored runs. Instances differ far more than configurations do."""

    def __init__(self, miss, noise, seed):
        self.miss, self.noise, self.rng = miss, noise, np.random.default_rng(seed)

    def measure(self, requests):
        excess = [self.miss(config.settings) + self.noise * self.rng.standard_normal() for config, _, _ in requests]
        costs = [case.fields["size"] * (1 + own / 100) for (_, case, _), own in zip(requests, excess, strict=True)]
        return [Measurement("feasible", cost, 1, 0.0, None) for cost in costs]


def depth(settings):
    """It is above 9 in about 0.6% of the space, where three settings are small together."""
    return -np.log(1e-6 + settings["a"] * settings["b"] * settings["c"])


@pytest.fixture
def race():
    @wb.register("any")
    class Anything(wb.Problem):
        size: int

    class Idle(wb.Algorithm):
        def solve(self, problem, run): ...

    class Telling(Idle):
        def describe_run(self, size, evaluations):
            return {"depth": depth(dict(self))}

    fields = dict.fromkeys(NAMES, (Annotated[float, wb.Tune(0, 1)], 0.9))
    wb.register("idle", problem="any")(create_model("Dials", __base__=Idle, **fields))
    wb.register("telling", problem="any")(create_model("TellingDials", __base__=Telling, **fields))

    def race(miss, noise, seed, **keys):
        instances = {"problem": "any", "grid": {"size": {"from": 1, "to": 31}}}
        tuning = {"algorithm": "idle", "evaluations": 1, "training": 30, "test": 1} | keys
        plan = plan_study({"name": "s", "seed": seed, "instances": instances, "tune": tuning})
        task = Task.of(plan, plan.study.tune, Path())
        training = Training(plan, task.tuning, task.space, Formula(miss, noise, seed), task.split.training)
        with quietly():
            return training, Searcher(None, progress=False).search(training).leaders[0]

    return race


def test_the_surrogates_proposals_close_in_on_the_optimum_of_six_settings(race):
    def miss(settings):
        return sum((settings[name] - 0.3) ** 2 for name in NAMES)

    ends = [race(miss, 0.01, seed, runs=300) for seed in range(3)]
    # With mutations of the leaders alone it is over 0.05.
    assert np.mean([miss(training.points[winner]) for training, winner in ends]) < 0.02


def test_landmarks_find_a_rare_kind_of_run_to_which_no_slope_leads(race):
    def miss(settings):
        return 0 if 9 < depth(settings) < 11 else 1

    def hits(**keys):
        ends = [race(miss, 0.01, seed, runs=100, **keys) for seed in range(4)]
        return sum(miss(training.points[winner]) == 0 for training, winner in ends)

    assert hits(algorithm="telling") == 4
    assert hits(algorithm="idle") <= 2
    assert hits(algorithm="telling", sampler="random") <= 2  # a chosen sampler proposes every trial


def test_the_surrogate_learns_from_a_descriptor(race):
    def correlation_with_the_truth(algorithm):
        training, _ = race(lambda settings: np.sin(depth(settings)), 0.01, 0, runs=150, algorithm=algorithm)
        surrogate = Surrogate(training)
        surrogate.update()
        unseen = np.random.default_rng(0).random((200, len(NAMES))) ** 2
        truth = [np.sin(depth(training.space.values(point))) for point in unseen]
        return np.corrcoef(surrogate.model.predict(unseen)[0], truth)[0, 1]

    assert correlation_with_the_truth("telling") > 0.8 > correlation_with_the_truth("idle")


def fitted(rng):
    units, model = rng.random((40, 3)), GaussianProcess([Dimension("x"), Dimension("y"), Dimension("z", (1, 2, 3))])
    model.learn(units, np.ones(40, dtype=bool), Scores(np.sin(9 * units[:, 0]), 1e-3 * np.eye(40)), refit=True)
    return model


def test_the_gradient_of_the_surrogates_loss_is_that_of_finite_differences():
    model = fitted(rng := np.random.default_rng(1))
    logs = rng.normal(-1, 0.5, 5)
    assert model._loss(logs)[1] == pytest.approx(approx_fprime(logs, lambda at: model._loss(at)[0]), rel=1e-3, abs=1e-3)


def test_the_surrogate_learns_which_setting_matters():
    model = fitted(rng := np.random.default_rng(1))
    assert model.lengths[0] < model.lengths[1:].min() / 5
    unseen = rng.random((50, 3))
    assert model.predict(unseen)[0] == pytest.approx(np.sin(9 * unseen[:, 0]), abs=0.2)


def test_scores_do_not_depend_on_which_cases_a_trial_has_met():
    """The better trial has met hard cases only. The third has met all, and so links the two."""
    gaps = np.add.outer([0.0, 0.1, 0.2], [0, 0, 0, 5, 5, 5])
    gaps[0, :3] = gaps[1, 3:] = np.nan
    assert list(np.argsort(trial_scores(gaps, np.eye(3)).values)) == [0, 1, 2]


def test_the_race_gives_its_runs_to_the_best_of_many_noisy_choices(race):
    """The choices have no order, so the surrogate cannot find the best from its neighbours. Only runs can."""

    def miss(settings):
        return 0 if settings["a"] == 0.5 else 0.6

    space, hits, shares = {"a": {"choices": [at / 10 for at in range(10)]}, "b": {"choices": [0.1, 0.9]}}, 0, []
    for seed in range(20):
        training, winner = race(miss, 0.6, seed, runs=250, space=space)
        runs = (~np.isnan(training.costs)).sum(axis=1)
        hits += miss(training.points[winner]) == 0
        shares.append(runs[winner] / np.median(runs))
    assert hits >= 17
    assert np.median(shares) > 5


def test_elites_run_again_beside_later_challengers(race):
    training, _ = race(lambda settings: settings["a"], 0.3, 0, runs=300)
    runs = (~np.isnan(training.costs)).sum(axis=1)
    assert (runs[: training.initial_trials + 30] > runs[training.initial_trials + 30 :].min()).sum() >= 6
