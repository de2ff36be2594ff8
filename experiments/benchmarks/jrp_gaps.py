"""The general algorithms on the JRP, by their mean gaps at equal evaluations, without and with leaps.

The defaults were chosen on the seeds below 100.
"""

import itertools

import numpy as np
from support.common import draw

import workbench as wb

SEEDS = range(1000, 1040)
BUDGETS = (80, 300, 1000)  # evaluations for each item
ALGORITHMS = ("annealing", "tabu", "late-acceptance", "iterated-local-search", "local-search", "large-neighbourhood")


def costs(problems, algorithm, evaluations, leaps):
    options = {"budget": {"evaluations": evaluations}, "leaps": leaps}
    return np.array([wb.solve(problem, algorithm, seed=at, **options).objective for at, problem in enumerate(problems)])


def main():
    print(f"Mean gap (%) without and with leaps: {', '.join(ALGORITHMS)}")
    for family, items in itertools.product(("dispersed", "limited"), (10, 30, 100)):
        problems = [draw("jrp", family, seed, items=items) for seed in SEEDS]
        cases = itertools.product(ALGORITHMS, BUDGETS, (False, True))
        found = {(name, each, leaps): costs(problems, name, each * items, leaps) for name, each, leaps in cases}
        # With a limit the optimum is not proven, so the reference is the best of all.
        best = np.min([[wb.solve(problem).objective for problem in problems], *found.values()], axis=0)
        gaps = {case: 100 * (values / best - 1).mean() for case, values in found.items()}
        for each in BUDGETS:
            cells = [f"{gaps[name, each, False]:.4f}, {gaps[name, each, True]:.4f}" for name in ALGORITHMS]
            print(f"| `{family}` | {items} | {each:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
