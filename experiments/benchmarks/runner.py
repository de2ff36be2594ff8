"""What the runner, the store, the report and the start of a command cost."""

import os
import statistics
import tempfile
import time
from pathlib import Path

from support.commits import python

import workbench as wb
from workbench.experiment.store import schema

PLUGIN = """
import workbench as wb

@wb.register("idle")
class Idle(wb.Problem):
    size: int

    def objective(self, solution):
        return 1 + solution["x"]

@wb.register("sizes", problem="idle")
class Sizes(wb.Family):
    size: int

    def generate(self, rng):
        return {"size": self.size}

@wb.register("guess", problem="idle")
class Guess(wb.Algorithm):
    def solve(self, problem, run):
        return wb.Outcome({"x": run.seed % 1000 / 1000})
"""
IDLE = """
name = "idle"
plugins = ["idle.py"]
replications = 2
instances = {{ problem = "idle", family = "sizes", count = {count}, grid.size = [1, 2, 3, 4] }}
algorithms = [{algorithms}]
compare.baseline = "a"
"""
LONG = """
name = "long"
instances = { problem = "jrp", family = "hernandez", count = 10000, parameters.items = 50 }
algorithms = [{ name = "annealing" }]
"""


def measured(*arguments):
    """The wall seconds of a Python process, and the peak memory in MB of it or of a worker."""
    ended = python(*arguments)
    return ended.seconds, ended.megabytes


def run(text, out, jobs):
    Path("study.toml").write_text(text)
    return measured("-c", f"import workbench as wb; wb.run('study.toml', out='{out}', jobs={jobs}, progress=False)")


def overhead():
    Path("idle.py").write_text(PLUGIN)
    algorithms = ", ".join(f'{{ name = "guess", label = "{label}" }}' for label in "abcde")
    for runs in (100_000, 1_000_000):
        seconds, memory = run(IDLE.format(count=runs // 40, algorithms=algorithms), runs, jobs=1)
        print(f"{runs:,} runs that do nothing, one worker: {seconds / runs * 1e6:.0f} µs each, {memory:.0f} MB")
    seconds, memory = measured("-m", "workbench", "report", str(runs), "--format", "html")
    size = Path(str(runs), "report.html").stat().st_size / 1e6
    print(f"Their report: {seconds:.0f} s, {memory:,.0f} MB of memory, {size:.2f} MB of HTML")


def writer():
    """The main process's own work for each run, which no number of workers takes off it."""
    Path("study.toml").write_text(IDLE.format(count=25_000, algorithms='{ name = "guess", label = "a" }'))
    started = time.process_time()
    runs = wb.run("study.toml", out="writer", jobs=2, progress=False).planned
    each = (time.process_time() - started) / runs
    size = Path("writer", schema.FILE_NAME).stat().st_size / runs
    print(f"The main process, at two runs an instance: {each * 1e6:.0f} µs and {size:.0f} bytes a run")


def scaling():
    run(LONG.replace("10000", "2"), "warm", jobs=1)
    one, two = (run(LONG, f"long{jobs}", jobs)[0] for jobs in (1, 2))
    print(f"A long study: {one:.1f} s on one worker and {two:.1f} s on two, {one / two:.2f} times as fast")


def start_up():
    instance = Path(__file__).parents[2] / "problems/jrp/six-items.toml"
    for arguments in (["--help"], ["solve", "jrp", str(instance)]):
        seconds = statistics.median(measured("-m", "workbench", *arguments)[0] for _ in range(5))
        print(f"workbench {arguments[0]}: {seconds:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for benchmark in (start_up, overhead, writer, scaling):
            benchmark()
