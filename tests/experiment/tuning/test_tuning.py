import tomllib

import optuna
import pytest

import workbench as wb
from workbench.report.compose import compose
from workbench.report.sections.tuning import paste_block, tuning_findings


def tune(bowl_study, more="", trials=40, **options):
    path = bowl_study(f'[tune]\nalgorithm = "bowl"\ntrials = {trials}\n{more}')
    return wb.tune(path, **{"jobs": 1, "progress": False} | options)


def test_it_finds_the_planted_optimum_and_stops_hopeless_trials(bowl_study, cli):
    outcome = cli("tune", bowl_study('[tune]\nalgorithm = "bowl"\ntrials = 40'), "--jobs", 1, "--json").json
    assert outcome["trials"][0]["parameters"] == {"x": 0.9, "n": 1, "kind": "bad"}
    assert outcome["settings"]["x"] == pytest.approx(0.3, abs=0.1)
    assert outcome["settings"]["kind"] == "good"
    assert outcome["test"]["default"] == pytest.approx(0.36 + 0.05 + 0.1 + 0.001 + 0.001, abs=1e-3)
    assert outcome["test"]["tuned"] < 0.02
    assert outcome["test"]["p"] < 0.001
    assert sum(not trial["complete"] for trial in outcome["trials"]) > 20
    assert sum(outcome["importances"].values()) == pytest.approx(1)
    assert tomllib.loads(paste_block(outcome))["algorithms"][0]["settings"] == outcome["settings"]
    assert len(optuna.load_study(study_name="bowl", storage="sqlite:///results/bowl/optuna.db").trials) == 40


def test_workers_and_resuming_change_nothing(bowl_study):
    whole = tune(bowl_study, trials=16, out="whole").tuning
    tune(bowl_study, trials=7, out="parts")
    parts = tune(bowl_study, trials=16, out="parts", jobs=2).tuning
    assert parts["trials"] == whole["trials"]
    assert parts["test"]["gaps"] == whole["test"]["gaps"]
    assert len({str(trial["parameters"]) for trial in parts["trials"]}) == 16


def test_it_says_when_tuning_did_not_help(bowl_study):
    outcome = tune(bowl_study, "space = { idle = [0, 1] }", trials=12).tuning
    assert tuning_findings(outcome)[0].startswith("Tuning did not help")


def test_the_least_effort_that_keeps_a_win_rate(bowl_study):
    more = 'goal = "effort"\nsettings = { x = 0.3, n = 10, kind = "good" }\nspace = { idle = [0, 1] }'
    tuned = tune(bowl_study, more).tuning["test"]["details"]["tuned"]
    assert 20 < tuned["evaluations"] < 30  # 1/evaluations must stay under the rival's 0.05
    assert tuned["rate"] >= 0.95


def test_the_pareto_front_trades_gap_for_effort(bowl_study):
    results = tune(bowl_study, 'goal = "pareto"')
    front = results.tuning["front"]
    assert len(front) > 2
    assert [p["evaluations"] for p in front] == sorted((p["evaluations"] for p in front), reverse=True)
    assert front[0]["gap"] < front[-1]["gap"]
    assert "tuning-front" in [figure.name for figure in compose(results).figures]


def test_another_space_is_not_mixed_with_stored_trials(bowl_study):
    tune(bowl_study, trials=2)
    with pytest.raises(wb.InputError, match="different study"):
        tune(bowl_study, "space = { x = [0, 0.5] }", trials=2)
