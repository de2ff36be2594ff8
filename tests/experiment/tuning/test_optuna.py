import itertools
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import optuna
import pytest

import workbench as wb
from workbench.experiment.store.optuna_study import study_of
from workbench.report.compose import compose

STORAGE = "sqlite:///results/bowl/optuna.db"


class Spy(optuna.samplers.RandomSampler):
    def __init__(self):
        super().__init__(seed=1)
        self.told = []

    def after_trial(self, study, trial, state, values):
        self.told.append((trial.params, values))


def test_a_sampler_proposes_every_trial_and_is_told_its_gap(tune):
    spy = Spy()
    outcome = tune("space = { x = true }", trials=30, sampler=spy).tuning
    assert outcome["search"]["sampler"] == "Spy"
    proposed = [parameters["x"] for parameters, _ in spy.told]
    assert proposed == pytest.approx([trial["parameters"]["x"] for trial in outcome["trials"]], rel=1e-4)
    # The trials meet different instances, so each value is an estimate.
    assert [gap for _, (gap,) in spy.told] == pytest.approx([(x - 0.3) ** 2 + 0.152 for x in proposed], rel=0.1)


@pytest.mark.parametrize("name", ["tpe", "random", "qmc", "cma-es", "nsga-ii", "nsga-iii"])
def test_a_sampler_by_name_improves_on_the_defaults(tune, name):
    results = tune(trials=20, sampler=name)
    assert results.tuning["test"]["tuned"] < 0.15
    assert results.tuning["search"]["sampler"] == name
    assert name in ("tpe", "random") or f"The Optuna sampler {name} proposed" in str(compose(results).sections)


@pytest.mark.parametrize("goal", ["gap", "pareto"])
def test_brute_force_tries_every_point_though_the_defaults_lie_outside_the_space(tune, goal):
    more = f'goal = "{goal}"\nevaluations = 1\nspace = {{ n = [9, 11], kind = true, x = {{ choices = [0.3, 0.6] }} }}'
    outcome = tune(more, sampler="brute-force").tuning
    tried = {tuple(trial["parameters"][name] for name in ("n", "kind", "x")) for trial in outcome["trials"][1:]}
    assert tried == set(itertools.product([9, 10, 11], ["good", "bad"], [0.3, 0.6]))
    assert (outcome["settings"]["kind"], outcome["settings"]["x"]) == ("good", 0.3)


def test_brute_force_goes_on_in_a_range_that_has_grown(tune):
    space = "space = { n = { low = 1, high = 6, widen = true }, kind = true, x = { choices = [0.3, 0.9] } }"
    outcome = tune(space, trials=50, sampler="brute-force").tuning
    assert outcome["settings"]["n"] > 6


@pytest.mark.parametrize(
    ("sampler", "more", "fault"),
    [
        ("brute-force", "", "x is a range of real numbers"),
        ("brute-force", "space = { n = [1, 10_000_000] }", "n has more than 100,000 values"),
        ("cma-es", 'goal = "pareto"', "the goal pareto has two"),
        ("cma-es", "space = { kind = true }", "only choices"),
        ("gp", "", "pip install torch"),
    ],
)
def test_a_sampler_that_cannot_work_is_refused_before_any_run(tune, monkeypatch, sampler, more, fault):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(wb.InputError, match=f"tune.sampler: .*{fault}"):
        tune(more, sampler=sampler)
    assert not Path("results").exists()


def test_gp_goes_past_its_random_trials(tune):
    pytest.importorskip("torch")
    assert tune(trials=20, sampler="gp").tuning["test"]["tuned"] < 0.15


def test_a_seeded_sampler_resumes_to_the_same_trials(tune):
    whole = tune(trials=25, out="whole", sampler=optuna.samplers.TPESampler(seed=1)).tuning
    tune(trials=14, sampler=optuna.samplers.TPESampler(seed=1))
    assert tune(trials=25, jobs=2, sampler=optuna.samplers.TPESampler(seed=1)).tuning["trials"] == whole["trials"]


def test_a_grid_ends_the_trials_when_it_is_used_up(tune):
    outcome = tune("space = { x = true }", sampler=optuna.samplers.GridSampler({"x": [0.1, 0.3, 0.5]}, seed=1)).tuning
    assert {0.1, 0.3, 0.5} <= {trial["parameters"]["x"] for trial in outcome["trials"]}
    assert len(outcome["trials"]) < 20
    assert outcome["settings"]["x"] == 0.3


@pytest.mark.parametrize(("sampler", "fault"), [("tpr", "tpe"), (optuna.samplers.TPESampler, "such as TPESampler")])
def test_what_is_no_sampler_is_refused(tune, sampler, fault):
    with pytest.raises(wb.InputError, match=fault):
        tune(sampler=sampler)


@pytest.mark.parametrize("goal", ["gap", "effort"])
def test_optunas_best_trial_is_the_winner_and_no_lucky_trial(tune, goal):
    outcome = tune(
        f'goal = "{goal}"\nsettings = {{ x = 0.3, n = 10, kind = "good" }}\nspace = {{ idle = [0, 1] }}'
    ).tuning
    study = study_of("bowl", outcome)
    assert study.best_trial.number == outcome["trials"][-1]["leader"]
    assert [trial.params for trial in study.trials] == [trial["parameters"] for trial in outcome["trials"]]


def test_the_dashboards_file_holds_trials_while_the_tuning_runs(bowl_study, monkeypatch):
    from workbench.experiment.tuning import dashboard

    seen, finishing = [], dashboard.Dashboard.finishing

    def look(*given):
        seen.extend(optuna.load_study(study_name="bowl", storage=STORAGE).trials)
        return finishing(*given)

    monkeypatch.setattr(dashboard, "FIRST_COPY", 0)
    monkeypatch.setattr(dashboard, "MOST_AT_ONCE", 0)
    monkeypatch.setattr(dashboard.Dashboard, "finish", None)  # so only the other process can make the last copy
    monkeypatch.setattr(dashboard.Dashboard, "finishing", look)
    wb.tune(bowl_study('[tune]\nalgorithm = "bowl"\ntrials = 5'), jobs=1, progress=False)
    assert seen[0].params == {"x": 0.9, "n": 1, "kind": "bad"}
    assert len(optuna.load_study(study_name="bowl", storage=STORAGE).trials) == 5


def test_neither_a_lock_nor_damage_in_the_dashboards_file_stops_a_tuning(bowl_study, monkeypatch):
    monkeypatch.setattr("workbench.experiment.execution.workers.comes_from_outside", lambda plugins: False)

    def require_copy(trials):
        outcome = wb.tune(bowl_study(f'[tune]\nalgorithm = "bowl"\ntrials = {trials}'), jobs=1, progress=False).tuning
        copy = optuna.load_study(study_name="bowl", storage=STORAGE)
        assert [trial.params for trial in copy.trials] == [trial["parameters"] for trial in outcome["trials"]]

    require_copy(2)
    with closing(sqlite3.connect("results/bowl/optuna.db")) as reader:
        reader.execute("BEGIN EXCLUSIVE")
        require_copy(3)
    Path("results/bowl/optuna.db").write_bytes(b"no database" * 500)
    require_copy(4)
