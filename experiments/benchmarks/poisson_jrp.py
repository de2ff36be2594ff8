"""The Poisson policies: their costs on the twelve items, against simulation, and their CPU time."""

import resource
import subprocess
import sys
import time
from pathlib import Path

from support.common import draw

import workbench as wb

TWELVE = Path(__file__).parents[2] / "problems/poisson-jrp/twelve-items.toml"
EXACT = ("independent", "periodic", "multiples", "quantity", "periodic-ss", "quantity-ss")


def seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def costs():
    cases = [*((policy, "exact", 0) for policy in EXACT), ("can-order", "decomposition", 0)]
    for policy, algorithm, seed in [*cases, *(("can-order", "annealing", seed) for seed in range(5))]:
        problem = wb.load("poisson-jrp", TWELVE, policy=policy)
        result = wb.solve(problem, algorithm, seed=seed)
        margin = result.metrics.get("cost_high", result.objective) - result.objective
        line = f"{policy} by {algorithm}: {result.objective:.2f} ± {margin:.2f} in {result.seconds:.2g} s"
        if not seed:
            row = wb.simulate(problem, result, replications=400).estimates.iloc[0]
            line += f"; simulated {row['low']:.1f} to {row['high']:.1f}"
        print(line, flush=True)
    print(f"bound: {result.lower_bound:.2f}")


def against_starting():
    solving = seconds(lambda: [wb.solve(wb.load("poisson-jrp", TWELVE, policy=policy)) for policy in EXACT])
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "workbench", "list"], capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    starting = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"All six exact classes: {solving:.3f} s; `workbench list`: {starting:.2f} s")


def growth():
    for items in (50, 500, 5000):
        problem = draw("poisson-jrp", "parts", items=items)
        spent = seconds(lambda problem=problem: wb.solve(problem))
        print(f"P(s, S), {items:,} items: {spent:.3g} s, {1e3 * spent / items:.2f} ms an item")


if __name__ == "__main__":
    costs()
    against_starting()
    growth()
