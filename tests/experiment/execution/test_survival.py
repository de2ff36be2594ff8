"""Studies that are killed, interrupted, starved of disk, or spread over a cluster on the loopback interface."""

import contextlib
import os
import re
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import workbench as wb
from workbench.experiment.execution import shipping
from workbench.experiment.store import schema

STUDY = """
name = "s"
plugins = ["unruly.py"]
replications = 2
instances = { problem = "jrp", family = "dispersed", count = 60, grid = { items = [3, 4] } }
algorithms = [{ name = "unruly" }, { name = "silver" }]
tune = { algorithm = "unruly", trials = 14, training = 12, test = 10, space = { stretch = [0.1, 3] } }
"""


@pytest.fixture
def study(root, write):
    shutil.copy(root / "tests/plugins/unruly.py", ".")
    write("pace.py", "PAUSE = 0.015")
    return write("study.toml", STUDY)


@pytest.fixture
def spawn():
    """Starts a Python module in a process group of its own, which ends with the test."""
    started = []

    def spawn(*arguments, **options):
        line = [sys.executable, "-m", *map(str, arguments)]
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        started.append(subprocess.Popen(line, start_new_session=True, text=True, **options))
        return started[-1]

    yield spawn
    for process in started:
        kill(process)


def kill(process):
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def stored(table="runs"):
    try:
        with contextlib.closing(sqlite3.connect("file:out/results.sqlite?mode=ro", uri=True)) as database:
            return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def assert_undisturbed(results, study):
    calm = wb.run(study, out="calm", jobs=1, progress=False)
    pd.testing.assert_frame_equal(results.runs.drop(columns="seconds"), calm.runs.drop(columns="seconds"))


def test_a_study_that_is_killed_at_random_moments_resumes_to_the_same_rows(study, spawn, cli, write):
    write("pace.py", "PAUSE = 0.04")
    rng = np.random.default_rng(0)
    for moment in range(2):
        process, before = spawn("workbench", "run", study, "--out", "out", "--jobs", 2), stored()
        wait_for(lambda before=before: stored() > before)
        if not moment:
            os.killpg(process.pid, signal.SIGSTOP)
            assert re.search(r"another run is writing.*remove out/\.lock", cli("run", study, "--out", "out").err)
            os.killpg(process.pid, signal.SIGCONT)
        time.sleep(rng.uniform(0, 0.3))
        kill(process)
    assert 0 < len(wb.open_results("out").runs) < 360
    assert_undisturbed(wb.run(study, out="out", jobs=2, progress=False), study)


def test_a_tuning_that_is_killed_resumes_to_the_same_trials(study, spawn):
    for count in np.random.default_rng(1).integers([15, 50], [40, 80]):
        process = spawn("workbench", "tune", study, "--out", "out", "--jobs", 2)
        wait_for(lambda count=count: stored("tuning_runs") >= count)
        kill(process)
    resumed, calm = (wb.tune(study, out=out, jobs=1, progress=False).tuning for out in ("out", "calm"))
    assert (resumed["trials"], resumed["test"]["gaps"]) == (calm["trials"], calm["test"]["gaps"])


def test_ctrl_c_gets_through_a_compiled_loop_and_says_how_to_resume(write, spawn):
    text = """
        name = "endless"
        instances = { problem = "jrp", family = "dispersed" }
        algorithms = [{ name = "annealing", budget = { seconds = 3600 } }]
    """
    wb.solve(
        wb.load("jrp", major_cost=1, order_cost=9, holding_cost=1, items=[{"demand": 1}, {"demand": 99}]), "annealing"
    )
    process = spawn("workbench", "run", write("s.toml", text), "--out", "out", "--jobs", 1, stderr=subprocess.PIPE)
    wait_for(lambda: stored("instances"))
    time.sleep(2)
    os.killpg(process.pid, signal.SIGINT)
    assert "same command again to resume" in process.communicate(timeout=60)[1]
    assert process.returncode == 130


def test_runs_that_crash_or_never_end_are_recorded_and_the_study_goes_on(study):
    faults = ", ".join(
        f'{{ name = "unruly", label = "{f}", settings.fault = "{f}" }}' for f in ("loop", "sleep", "crash")
    )
    head = 'name = "s"\nplugins = ["unruly.py"]\ntime_limit = 3\n'
    grid = 'instances = { problem = "jrp", family = "dispersed", grid = { items = [2, 3] } }\n'
    study.write_text(f"{head}{grid}algorithms = [{faults}]")
    runs = wb.run(study, jobs=2, progress=False).runs.set_index(["items", "algorithm"])
    assert set(runs.loc[3, "status"]) == {"feasible"}
    assert runs.loc[2, "error"].str.contains("time limit of 3 s").tolist()[:2] == [True, True]
    assert runs.loc[(2, "crash"), "error"] == "its worker process died (signal SIGSEGV)"
    child = int(Path("child").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_a_full_disk_leaves_the_store_readable(study, spawn):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (130_000, 130_000))

    wb.solve(wb.load("jrp", major_cost=1, order_cost=1, holding_cost=1, items=[{"demand": 1}]), "silver")
    process = spawn("workbench", "run", study, "--out", "out", stderr=subprocess.PIPE, preexec_fn=small_disk)
    assert "stored is intact" in process.communicate()[1]
    assert 0 < len(wb.open_results("out").runs) < 360
    assert len(wb.run(study, out="out", progress=False).runs) == 360


def test_an_edit_beside_a_plugin_is_not_mixed_with_old_rows(study, write):
    study.write_text(STUDY.replace("count = 60", "count = 1"))
    wb.run(study, jobs=1, progress=False)
    write("pace.py", "PAUSE = 0.016")
    with pytest.raises(wb.InputError, match="has been edited"):
        wb.run(study, jobs=1, progress=False)


def test_a_cluster_with_no_shared_files_survives_a_killed_worker(study, spawn, tmp_path, monkeypatch):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    (elsewhere := tmp_path / "elsewhere").mkdir()
    quiet = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    spawn("distributed.cli.dask_scheduler", "--host", address, *quiet, cwd=elsewhere)
    options = ("--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", *quiet)
    workers = [spawn("distributed.cli.dask_worker", address, *options, cwd=elsewhere) for _ in range(2)]
    import distributed

    with distributed.Client(address, timeout=120, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
        crashing = {
            "name": "c",
            "plugins": ["unruly.py"],
            "algorithms": [{"name": "unruly", "settings": {"fault": "crash"}}],
        }
        crashing["instances"] = {"problem": "jrp", "family": "dispersed", "grid": {"items": [1, 2, 3]}}
        statuses = wb.run(crashing, scheduler=address, progress=False).runs["status"].tolist()
        assert (statuses, len(client.nthreads())) == (["feasible", "failed", "feasible"], 2)
    process = spawn("workbench", "run", study, "--out", "out", "--scheduler", address)
    wait_for(lambda: stored() > 20)
    kill(workers[0])
    assert process.wait(timeout=180) == 0
    assert_undisturbed(wb.open_results("out"), study)

    usual = shipping.Shipment.of

    def moved(cls, names):
        """The files are gone before a worker can look for them."""
        shipment = usual(names)
        Path("unruly.py").unlink()
        Path("pace.py").unlink()
        return shipment

    calm = wb.tune(study, out="calm", jobs=1, progress=False).tuning
    monkeypatch.setattr(shipping.Shipment, "of", classmethod(moved))
    assert wb.tune(study, out="far", scheduler=address, progress=False).tuning["trials"] == calm["trials"]

    monkeypatch.setattr(shipping.Shipment, "of", usual)
    kill(workers[1])
    monkeypatch.setenv("WORKBENCH_WORKER_WAIT", "1")
    orphaned = {"name": "o", "instances": {"problem": "jrp", "family": "dispersed"}, "algorithms": [{"name": "silver"}]}
    with (
        pytest.warns(UserWarning, match="has no workers; waiting 1 s"),
        pytest.raises(ConnectionError, match="for 1 s"),
    ):
        wb.run(orphaned, scheduler=address, progress=False)


def test_a_program_that_holds_the_store_is_named_and_costs_no_run(monkeypatch):
    monkeypatch.setattr(schema, "PATIENCE", 0.2)
    rows = [[schema.Row(1, 1, number, 0, "failed")] for number in range(3)]
    with schema.writing(Path("out")) as database, contextlib.closing(sqlite3.connect("out/results.sqlite")) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM runs")
        storing = schema.store_rows(database, rows)
        assert [next(storing), next(storing), stored()] == [1, 1, 0]
        reader.rollback()
        assert (list(storing), stored()) == ([1], 3)
    with contextlib.closing(sqlite3.connect("out/results.sqlite")) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM runs")
        with pytest.raises(OSError, match="another program has it open"), schema.writing(Path("out")) as database:
            list(schema.store_rows(database, rows))


def test_a_worker_with_other_versions_is_refused():
    ours = shipping.pinned_versions()
    with pytest.raises(wb.InputError, match=r"numba 0\.1, not"):
        shipping.Shipment.require_versions(ours, ours | {"numba": "0.1"}, "a worker")
