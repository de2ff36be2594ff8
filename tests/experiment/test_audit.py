"""Rows of different code or data never meet unannounced."""

import shutil
import sqlite3
import subprocess
import sys

import pandas as pd
import pytest

import workbench as wb
from workbench.core import version
from workbench.core.errors import WorkbenchWarning
from workbench.core.plugins import files, registry
from workbench.experiment.store import registration, schema

PLUGIN = """
    import pathlib
    import workbench as wb
    from helpers.costs import weight

    @wb.register("dial")
    class Dial(wb.Problem):
        base: float
        extra: float = 0

        def objective(self, solution):
            return weight() * self.base + self.extra + solution["x"]

    @wb.register("one", problem="dial")
    class One(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({"x": run.rng.random()})

    @wb.register("other", problem="dial")
    class Other(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({"x": float(pathlib.Path(__file__).with_name("x.txt").read_text())})
"""
STUDY = {
    "name": "s",
    "plugins": ["dial.py"],
    "instances": {"problem": "dial", "grid": {"base": [1, 2]}},
    "algorithms": [{"name": "one"}, {"name": "other"}],
}


def run(study=STUDY, out="out", **options):
    return wb.run(study, out=out, jobs=1, progress=False, **options).runs


@pytest.fixture
def before(write):
    write("dial.py", PLUGIN)
    write("helpers/costs.py", "def weight():\n    return 10")
    write("x.txt", "5")
    return run()


@pytest.mark.parametrize(
    ("file", "text", "cause", "kept"),
    [
        ("x.txt", "6", "'other' does not repeat: on 'base=.' it gave .5 ", 2),
        ("dial.py", PLUGIN.replace("run.rng.random()", "2 * run.rng.random()"), "algorithm code of 'one' has been", 2),
        ("helpers/costs.py", "def weight():\n    return 11", "problem code of 'one' has been edited", 0),
        ("dial.py", PLUGIN.replace("extra: float = 0", "extra: float = 1"), "data of instance 'base=1' have", 0),
    ],
    ids=["data file", "one algorithm", "helper in a plain folder", "default"],
)
def test_an_edit_is_named_and_just_its_rows_are_redone(before, write, file, text, cause, kept):
    write(file, text)
    with pytest.raises(wb.InputError, match=f"{cause}.*--redo"):
        run()
    pd.testing.assert_frame_equal(wb.open_results("out").runs, before)
    after = run(redo=True)
    assert len(after.merge(before)) == kept  # with their very times
    assert after["objective"].tolist() == run(out="afresh")["objective"].tolist()


def test_a_comment_changes_nothing(before, write):
    write("dial.py", PLUGIN + "\n    # a note")
    pd.testing.assert_frame_equal(run(), before)


def test_the_old_rows_stay_until_the_new_are_whole(before, write):
    write("x.txt", "not a number")
    with pytest.raises(RuntimeError, match="every new run of 'other' failed, so the old rows are kept"):
        run(redo=True)
    pd.testing.assert_frame_equal(wb.open_results("out").runs, before)
    write("x.txt", "7")
    assert run(redo=True).query("algorithm == 'other'")["objective"].tolist() == [17, 27]


def scripted(solve):
    wb.register("scripted", problem="jrp")(type("Scripted", (wb.Algorithm,), {"solve": solve, "__module__": __name__}))
    instances = {"problem": "jrp", "family": "dispersed", "parameters": {"items": 1}}
    return {"name": "s", "instances": instances, "algorithms": [{"name": "scripted"}]}


@pytest.mark.parametrize("budget", [{}, {"seconds": 1}])
def test_a_list_in_a_script_is_noticed(budget):
    cycles = [1.0]
    study = scripted(lambda self, problem, run: wb.Outcome({"base_cycle": cycles[0], "multiples": [1]}))
    run(study | {"budget": budget})
    cycles.append(3.0)
    run(study | {"budget": budget})
    cycles[0] = 2.0
    with pytest.raises(wb.InputError, match=r"'scripted' (does not repeat|no longer gives)"):
        run(study | {"budget": budget})


def test_an_algorithm_that_ignores_its_seed_can_still_be_resumed():
    cycles = iter(range(1, 100))
    run(study := scripted(lambda self, problem, run: wb.Outcome({"base_cycle": next(cycles), "multiples": [1]})))
    with pytest.warns(WorkbenchWarning, match="different results from one seed"):
        assert len(run(study | {"replications": 2})) == 2


BUILT_IN = {
    "name": "s",
    "budget": {"evaluations": 200},
    "instances": {"problem": "jrp", "family": "dispersed", "count": 3},
    "algorithms": [{"name": "annealing"}, {"name": "exact"}],
}


@pytest.fixture
def upgraded(monkeypatch):
    before = run(BUILT_IN)
    monkeypatch.setattr(registration, "pinned_versions", lambda: {"workbench source": "another"})
    return before


def test_an_upgrade_goes_on_if_the_rows_repeat(upgraded, monkeypatch):
    monkeypatch.setattr("workbench.experiment.store.provenance.PYTHON", "4.0")
    assert len(run(BUILT_IN | {"replications": 2}).merge(upgraded)) == len(upgraded)


def test_an_upgrade_of_an_algorithm_or_a_family_is_noticed(upgraded, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("workbench.algorithms.annealing.algorithm._passes", lambda *_: [])
        with pytest.raises(wb.InputError, match=r"give: 'annealing' does not repeat[^;]* Add --redo"):
            run(BUILT_IN)
    family = registry.find("family", "dispersed", "jrp")
    usual = family.generate
    monkeypatch.setattr(family, "generate", lambda self, rng: usual(self, rng) | {"major_cost": 2})
    with pytest.raises(wb.InputError, match="data of instance '#1' have changed"):
        run(BUILT_IN)


@pytest.fixture
def released(root):
    shutil.copytree(root / "tests/stored/format-1", "out")
    return wb.open_results("out")


def test_a_released_store_goes_on_where_its_rows_repeat(released):
    before, study = released.runs, released.study.model_dump(exclude_unset=True)
    with pytest.raises(wb.InputError, match=r"cooling of '<b>SA</b>.*candidates of '=1\+1'"):
        run(study)
    del study["design"], study["algorithms"][0]
    study["algorithms"][0]["settings"] = {"candidates": 0.5, "patience": 1}  # the defaults of that release
    columns, after = ["instance", "algorithm", "replication", "objective", "seconds"], run(study | {"replications": 3})
    assert len(after[columns].merge(before[columns])) == len(after) - 24
    assert len(wb.open_results("out").tuning["trials"]) == 12


def test_a_migration_that_is_killed_halfway_leaves_the_store_as_it_was(released):
    script = """if True:
        import os, pathlib
        from workbench.experiment.store import schema
        def steps(first=schema.MIGRATIONS[1]):
            yield from first
            os.kill(os.getpid(), 9)
        schema.MIGRATIONS[1] = steps()
        with schema.writing(pathlib.Path("out")):
            pass
    """
    before = released.runs
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    pd.testing.assert_frame_equal(wb.open_results("out").runs, before)
    with schema.writing(released.folder) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)
    pd.testing.assert_frame_equal(wb.open_results("out").runs, before)


def test_format_1_opens_where_nothing_can_be_written(released, monkeypatch):
    """Permissions do not bind root, so SQLite is told that the file is read-only."""
    before, connect = released.runs, sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, **more: connect(f"file:{path}?mode=ro", uri=True, **more))
    pd.testing.assert_frame_equal(wb.open_results("out").runs, before)


def test_two_builds_have_two_versions(write, tmp_path):
    def git(*arguments):
        subprocess.run(["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *arguments], check=True)

    def now():
        version.source_digest.cache_clear()
        return version.version_of(tmp_path)

    write("workbench/a.py", "x = 1")
    archive = now()
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "first")
    committed = now()
    write("workbench/a.py", "x = 2")
    assert (archive[:7], committed[:7]) == ("0.2.0+s", "0.2.0+g")
    assert now().startswith(f"{committed}.s") and now()[-10:] != archive[-10:]


TOY = """
    import json
    import pathlib
    import time
    import workbench as wb

    CO2 = {"per_unit": 2.0}
    LIMIT = {"a": 5.0, "b": 5.0}
    CALLS = [0]
    UNUSED = [1]
    SITE = json.loads(pathlib.Path(__file__).with_name("site.json").read_text())

    def limit(site):
        return LIMIT[site] + SITE.get(site, 0)

    @wb.register("toy")
    class Toy(wb.SimpleProblem):
        site: str = "a"
        maximise = True

        def box(self):
            return wb.Box([0], 10, integer=True)

        def cost(self, x):
            CALLS[0] += 1
            return float(x[0])

        @wb.constraint
        def fits(self, x):
            return x[0] - limit(self.site)

        def metrics(self, solution):
            co2 = (CO2["per_unit"] + SITE.get("co2", 0)) * float(solution["value"][0])
            return {"co2": co2, "written": time.perf_counter()}
"""


@pytest.fixture
def toy(write, monkeypatch):
    """Its runs are made in this process, which is quicker."""
    monkeypatch.setattr("workbench.experiment.execution.workers.comes_from_outside", lambda names: False)
    write("toy.py", TOY)
    write("site.json", "{}")
    study = {
        "name": "s",
        "plugins": ["toy.py"],
        "budget": {"seconds": 0.02},
        "instances": {"problem": "toy", "grid": {"site": ["a", "b"]}},
        "algorithms": [{"name": "random-search"}],
    }
    assert run(study)["objective"].tolist() == [5, 5]
    files.unload_files()
    return study


@pytest.mark.parametrize(
    ("file", "text", "cause", "co2"),
    [
        ("toy.py", TOY.replace(": 2.0", ": 3.0"), r"global CO2\['per_unit'\] of 'random-search' has been", [15, 15]),
        ("toy.py", TOY.replace('"b": 5.0', '"b": 3.0'), r"global LIMIT\['b'\]", [10, 6]),
        ("toy.py", TOY + "\n    LIMIT.update(b=7)", "global LIMIT of", [10, 14]),
        ("site.json", '{"co2": 1}', "had co2 = 10.0, and now has 15.0", [15, 15]),
        ("site.json", '{"b": -2}', "'site=b' a stored solution was feasible, and is now infeasible", [10, 6]),
        ("site.json", '{"b": 2}', "no longer gives what it did on a short test run", [10, 14]),
    ],
    ids=["metric", "tighter", "looser", "metric in a file", "tighter in a file", "looser in a file"],
)
def test_a_changed_metric_or_constraint_is_named(toy, write, file, text, cause, co2):
    write(file, text)
    with pytest.raises(wb.InputError, match=cause):
        run(toy)
    assert run(toy, redo=True)["co2"].tolist() == co2


def test_a_further_entry_an_unused_global_and_an_unsteady_metric_keep_the_rows(toy, write):
    before = wb.open_results("out").runs
    write("toy.py", TOY.replace('"b": 5.0', '"b": 5.0, "c": 1').replace("[1]", "[2]"))
    toy["instances"]["grid"]["site"].append("c")
    after = run(toy)
    assert after["objective"].tolist() == [5, 5, 1]
    pd.testing.assert_frame_equal(after[:2], before)
