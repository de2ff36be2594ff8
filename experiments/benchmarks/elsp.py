"""Default annealing with varying lots, against the bound, Dobson's heuristic and equal lots."""

import statistics
from pathlib import Path

from support.common import above, draw

import workbench as wb

SEEDS = range(5)


def compare(name, problem, scale=1):
    equal, varying = (problem.model_copy(update={"lots": lots}) for lots in ("equal", "varying"))
    bound, results = problem.lower_bound(), [wb.solve(varying, seed=seed) for seed in SEEDS]
    assert all(result.status == "feasible" for result in results)
    costs = {
        "equal lots, best": min(wb.solve(equal, seed=seed).objective for seed in SEEDS),
        "dobson": wb.solve(varying, "dobson").objective,
        "varying, best": min(result.objective for result in results),
        "worst": max(result.objective for result in results),
    }
    figures = "; ".join(f"{key} {scale * cost:.6g} ({above(cost, bound)})" for key, cost in costs.items())
    seconds = statistics.median(result.seconds for result in results)
    print(f"{name}: bound {scale * bound:.6g}; {figures}; {seconds:.2g} s a run", flush=True)


if __name__ == "__main__":
    for load in (0.6618, 0.8824, 0.95, 0.97, 0.99):
        compare(f"Bomberger at {load:.0%}, a year", draw("elsp", "bomberger", load=load), 240)
    compare("Mallya", wb.load("elsp", Path(__file__).parents[2] / "problems/elsp/mallya.toml"))
    for seed in (101, 102, 103):
        compare(f"loaded, seed {seed}", draw("elsp", "loaded", seed))
