"""What the benchmarks of the general algorithms share."""

import os
from pathlib import Path

import numpy as np

import workbench as wb
from workbench.core.plugins import registry

BEST_KNOWN = {"a280": 2579, "pcb442": 50778, "pr1002": 259045, "pr2392": 378032, "dsj1000": 18660188}
BEST_KNOWN |= {"tai50a": 4938796, "tai50b": 458821517, "nug30": 6124, "ta051": 3850}


def draw(problem, family, seed=2, **parameters):
    fields = registry.find("family", family, problem)(**parameters).generate(np.random.default_rng(seed))
    return wb.load(problem, **fields)


def library(name):
    """An instance of TSPLIB or QAPLIB, from anywhere under the folder INSTANCES; or one of Taillard's, by its seed."""
    if name == "ta051":
        return draw("flow-shop", "taillard", jobs=50, machines=20, time_seed=1539989115)
    problem, ending = ("qap", "dat") if name.startswith(("tai", "nug")) else ("tsp", "tsp")
    found = next(Path(os.environ.get("INSTANCES", "instances")).rglob(f"{name}.{ending}*"), None)
    if found is None:
        raise SystemExit(f"{name}.{ending} is missing: set INSTANCES to a folder with the files of TSPLIB and QAPLIB")
    return wb.load(problem, found)


def mean_cost(problem, algorithm, seeds, budget, **settings):
    return np.mean([wb.solve(problem, algorithm, seed=seed, budget=budget, **settings).objective for seed in seeds])


def above(cost, reference):
    return f"{100 * (cost - reference) / abs(reference):+.2f}%"
