"""Each move-based algorithm against plain descent, on large instances."""

from support.common import BEST_KNOWN, above, draw, library, mean_cost
from support.strangers import PlainTour

import workbench as wb

ALGORITHMS = ("annealing", "local-search", "tabu", "iterated-local-search", "late-acceptance", "genetic")
SEEDS = range(5)


def never_uphill(share):
    return 0.0


def main():
    tsp, jrp = library("pr1002"), draw("jrp", "dispersed", items=1000)
    plain, best = PlainTour(points=tsp.coordinates), BEST_KNOWN["pr1002"]
    print(f"{'Above the optimum':42}", *(f"{name[:9]:>9}" for name in ("descent", *ALGORITHMS)))
    for name, problem, optimum, budget in (
        ("pr1002, random 2-opt", plain, best, {"evaluations": 30_000_000}),
        ("pr1002, random 2-opt", plain, best, {"seconds": 1}),
        ("pr1002, tsp", tsp, best, {"seconds": 1}),
        ("1,000 items", jrp, wb.solve(jrp).objective, {"evaluations": 100_000}),
    ):
        costs = [mean_cost(problem, "annealing", SEEDS, budget, schedule=never_uphill)]
        costs += [mean_cost(problem, algorithm, SEEDS, budget) for algorithm in ALGORITHMS]
        [(kind, amount)] = budget.items()
        print(f"{f'{name}, {amount:,} {kind}':42}", *(f"{above(cost, optimum):>9}" for cost in costs), flush=True)


if __name__ == "__main__":
    main()
