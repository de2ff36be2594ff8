"""Tuned settings in comparisons and designs, and reports that never pass a stale or partial tuning as whole."""

import sqlite3
from contextlib import closing
from pathlib import Path

import optuna
import pytest

import workbench as wb
from workbench.experiment import redoing
from workbench.experiment.tuning.search.racing import Race
from workbench.report.compose import compose

pytestmark = pytest.mark.usefixtures("quick")

QUIETLY = {"jobs": 1, "progress": False}
SECOND = """

@wb.register("cup", problem="level")
class Cup(wb.Algorithm):
    y: Annotated[float, wb.Tune(0, 1)] = 0.1

    def solve(self, problem, run):
        return wb.Outcome({"excess": (self.y - 0.7) ** 2 + 0.002 * run.rng.random()})
"""


@pytest.fixture
def study(bowl_study, write):
    write("bowl.py", Path("bowl.py").read_text() + SECOND)
    return {
        "name": "s",
        "plugins": ["bowl.py"],
        "budget": {"evaluations": 50},
        "instances": {"problem": "level", "family": "levels", "count": 8},
        "algorithms": [{"name": "bowl"}, {"name": "bowl", "label": "Tuned", "tuned": True}],
        "tune": {"algorithm": "bowl", "runs": 100},
    }


def findings(folder="results/s"):
    return compose(wb.open_results(folder)).sections[0].blocks[0].items


def settings(results, label):
    return next(config["settings"] for config in results.configurations if config["label"] == label)


def edit_plugin():
    Path("bowl.py").write_text(Path("bowl.py").read_text().replace("self.x - 0.3", "self.x - 0.65"))


def test_a_comparison_tunes_first_and_states_the_cost(study):
    results = wb.run(study, **QUIETLY)
    assert settings(results, "Tuned") == results.tuning["settings"] != settings(results, "bowl")
    means = results.runs.groupby("algorithm")["objective"].mean()
    assert means["Tuned"] < means["bowl"]
    runs = sum(trial["runs"] for trial in results.tuning["trials"])
    assert any(f"Tuning took {runs} runs" in finding for finding in findings())
    assert results.optuna_study.best_params == pytest.approx(
        results.tuning["trials"][results.tuning["front"][0]["number"]]["parameters"]
    )


def test_a_stored_tuning_is_used_with_the_sampler_that_made_it(study):
    outcome = wb.tune(study, sampler=optuna.samplers.RandomSampler(seed=3), **QUIETLY).tuning
    assert wb.run(study, **QUIETLY).tunings == {"Tuned": outcome}


def test_no_training_instance_is_compared_on(study, write):
    for base in range(1, 13):
        write(f"levels/{base}.toml", f"base = {base}")
    code = Path("bowl.py").read_text()
    write("bowl.py", code.replace("miss = ", "print(self.x != 0.9 and problem.base, file=open('seen', 'a')); miss = "))
    study |= {"instances": {"problem": "level", "files": ["levels/*.toml"]}}
    study["tune"] |= {"test": 6}
    wb.tune(study, **QUIETLY)
    compared = {float(name) for name in wb.run(study, **QUIETLY).runs["instance"]}
    trained = {float(line) for line in Path("seen").read_text().split()[:70] if line != "False"}
    assert (len(compared), len(trained), compared & trained) == (6, 6, set())
    assert any("6 of the study's instances are left out" in finding for finding in findings())


def test_several_algorithms_each_get_the_same_runs_and_their_own_part_of_the_space(study):
    study["algorithms"] = [{"name": "bowl", "tuned": True}, {"name": "cup", "tuned": True}]
    study["tune"] = {"runs": 120, "space": {"x": True, "cup": {"y": True}}, "forbidden": ["x > 0.95"]}
    results = wb.run(study | {"compare": {"baseline": "cup"}}, **QUIETLY)
    assert {label: list(own["space"]) for label, own in results.tunings.items()} == {"bowl": ["x"], "cup": ["y"]}
    assert all(108 <= own["cost"]["runs"] <= 120 for own in results.tunings.values())
    assert (settings(results, "bowl")["x"], settings(results, "cup")["y"]) == pytest.approx((0.3, 0.7), abs=0.1)
    assert {"tuning-cost", "tuning-test", "tuning-test-cup"} <= {table.name for table in compose(results).tables}


def test_a_design_varies_the_settings_of_a_tuning_in_another_folder(study):
    tuned = wb.tune(study, out="before", **QUIETLY).tuning["settings"]
    del study["tune"], study["algorithms"]
    design = {"algorithm": "bowl", "tuned": "before", "factors": {"n": [1, 100]}, "settings": {"idle": 2}}
    results = wb.run(study | {"design": design}, **QUIETLY)
    assert [config["settings"] for config in results.configurations] == [tuned | {"n": n, "idle": 2} for n in (1, 100)]
    for entry, fault in [
        ({"name": "cup", "tuned": "before"}, "none of this algorithm"),
        ({"name": "cup", "tuned": "nowhere"}, "holds no results"),
        ({"name": "cup", "tuned": True}, r"needs a \[tune\]"),
    ]:
        with pytest.raises(wb.InputError, match=fault):
            wb.run(study | {"algorithms": [entry]}, out="other", **QUIETLY)


def test_redo_tunes_anew_where_the_comparison_needs_it(study):
    wb.run(study, **QUIETLY)
    edit_plugin()
    with pytest.raises(wb.InputError, match="--redo"):
        wb.run(study, **QUIETLY)
    results = wb.run(study, redo=True, **QUIETLY)
    assert settings(results, "Tuned") == results.tuning["settings"]
    assert results.tuning["settings"]["x"] > 0.45
    assert not any("--redo" in finding for finding in findings())


def test_redo_leaves_out_a_tuning_of_the_old_code(study):
    study["algorithms"] = [{"name": "bowl"}, {"name": "cup"}]
    wb.tune(study, **QUIETLY), wb.run(study, **QUIETLY)
    assert any("Tuning helped" in finding for finding in findings())
    edit_plugin()
    assert wb.run(study, redo=True, **QUIETLY).tuning is None
    assert "is stale" in findings()[0]
    assert not any("Tuning helped" in finding for finding in findings())


def test_a_run_notices_that_a_tuning_no_longer_repeats(study, write):
    write("bowl.py", Path("bowl.py").read_text().replace("miss + 1", "float(open('shift').read()) + miss + 1"))
    study["algorithms"] = [{"name": "cup"}]
    write("shift", "0"), wb.tune(study, **QUIETLY)
    write("shift", "1"), wb.run(study, **QUIETLY)
    assert "does not repeat" in findings()[0]
    write("shift", "0"), wb.run(study, **QUIETLY)
    assert any("Tuning helped" in finding for finding in findings())


def test_a_tuning_that_is_redone_puts_the_comparison_in_doubt(study):
    wb.run(study, **QUIETLY)
    edit_plugin()
    wb.tune(study, redo=True, **QUIETLY)
    assert "may be stale" in findings()[0]
    assert "Tuned have the settings of an earlier tuning" in findings()[1]


@pytest.mark.parametrize("has_finished_before", [False, True])
def test_a_killed_tuning_is_reported_as_unfinished(study, monkeypatch, has_finished_before):
    if has_finished_before:
        wb.tune(study | {"tune": {"algorithm": "bowl", "runs": 60}}, **QUIETLY)

    def kill(race):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Race, "_final", kill)
        wb.tune(study, **QUIETLY)
    assert "is unfinished" in findings()[0]
    assert not any("Tuning helped" in finding for finding in findings())
    wb.tune(study, **QUIETLY)
    assert findings()[0].startswith("Tuning helped")


def test_an_interrupted_redo_does_not_bring_back_an_old_tuning(study):
    study["algorithms"] = [{"name": "bowl"}]
    wb.tune(study, **QUIETLY), wb.run(study, **QUIETLY)
    redoing.draft_of(Path("results/s"))
    edit_plugin()
    outcome = wb.tune(study, redo=True, **QUIETLY).tuning
    assert wb.run(study, redo=True, **QUIETLY).tuning == outcome
    with closing(sqlite3.connect("results/s/results.sqlite")) as database:
        assert database.execute("SELECT count(*) FROM tuning_runs").fetchone()[0] >= outcome["cost"]["runs"]
