"""A study and a tuning, each killed 100 times at random moments, must end with the rows of an undisturbed one."""

import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np

KILLS = 100
STUDY = """
name = "kills"
replications = 2
budget = { evaluations = 20_000 }
instances = { problem = "jrp", family = "dispersed", count = 500, parameters = { items = 15 } }
algorithms = [{ name = "annealing" }, { name = "silver" }]
tune = { algorithm = "annealing", trials = 1000, runs = 1500, training = 50, test = 50 }
"""
ROWS = {
    "run": "SELECT name, label, replication, seed, status, objective, evaluations, solution FROM runs "
    "JOIN instances ON instances.id = instance JOIN arms ON arms.id = arm ORDER BY name, label, replication",
    "tune": "SELECT key, status, objective, evaluations FROM tuning_runs ORDER BY key",
}
# Starting Python takes longer than most of these lives, so each is a fork of one that has loaded everything.
FORKS = """
import os, sys, workbench as wb
command = getattr(wb, sys.argv[1])
command("study.toml", out="calm-" + sys.argv[1], jobs=1, progress=False)
print(flush=True)
for line in sys.stdin:
    out, jobs = line.split()
    if not (pid := os.fork()):
        os.setsid()
        print(os.getpid(), flush=True)
        command("study.toml", out=out, jobs=int(jobs), progress=False)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
"""


def rows(folder, command):
    with closing(sqlite3.connect(folder / "results.sqlite")) as database:
        return database.execute(ROWS[command]).fetchall()


def trial(command, folder, rng):
    """One life in ten has two workers, and is long enough for them to start."""
    line = [sys.executable, "-c", FORKS, command]
    with subprocess.Popen(line, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as forks:
        forks.stdout.readline()
        calm, kills, finished = rows(folder / f"calm-{command}", command), 0, 0
        while True:
            jobs = 2 if rng.random() < 0.1 else 1
            print(f"{command}-{finished}", jobs, file=forks.stdin, flush=True)
            pid = int(forks.stdout.readline())
            if kills < KILLS:
                time.sleep(rng.uniform(0, 1.5 if jobs == 1 else 6))
                with suppress(ProcessLookupError):
                    os.killpg(pid, signal.SIGKILL)
            if (status := int(forks.stdout.readline())) == -signal.SIGKILL:
                kills += 1
                continue
            assert status == 0 and rows(folder / f"{command}-{finished}", command) == calm
            finished += 1
            if kills == KILLS:
                print(f"{command}: {kills} kills over {finished} folders, each ending with the same {len(calm):,} rows")
                return


def main():
    with tempfile.TemporaryDirectory() as name:
        Path(name, "study.toml").write_text(STUDY, encoding="utf-8")
        for command in sys.argv[1:] or ROWS:
            trial(command, Path(name), np.random.default_rng(0))


if __name__ == "__main__":
    main()
