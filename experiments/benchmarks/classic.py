"""The default algorithm on the classic problems, beside fast-tsp, LKH and SciPy, on one core."""

import argparse
import time

import elkai
import fast_tsp
import numpy as np
from scipy.optimize import quadratic_assignment
from support.common import BEST_KNOWN, above, draw, library
from threadpoolctl import threadpool_limits

import workbench as wb
from workbench.problems.classic.tsp.distances import distances

REPEATS = range(5)
DRAWN = {
    "500 in 5 clusters": {"cities": 500, "clusters": 5},
    "1,500 in 15 clusters": {"cities": 1500, "clusters": 15},
    "2,500 in 25 clusters": {"cities": 2500, "clusters": 25},
    "2,000 uniform": {"cities": 2000},
}


def ours(problem, seconds, seed):
    """On a new instance, so that finding its links and its first solution is timed too."""
    return wb.solve(type(problem)(**problem.model_dump()), seed=seed, budget={"seconds": seconds}).objective


def matrix_of(problem):
    """The peers are handed it, and making it is not timed."""
    starts, ends = np.divmod(np.arange(problem.size**2), problem.size)
    return distances(problem.cities, starts, ends).reshape(problem.size, problem.size)


def by_fast_tsp(problem, matrix, seconds):
    """It takes distances up to 65,535, so larger ones are scaled. It has no seed."""
    whole = np.rint(matrix * min(1, 65_535 / matrix.max())).astype(np.int64)
    return problem.objective({"order": fast_tsp.find_tour(whole, seconds)})


def by_lkh(problem, matrix):
    """One run with its default settings, which cannot be given a time. Returns the cost and the seconds."""
    peer, began = elkai.DistanceMatrix(matrix.astype(int).tolist()), time.process_time()
    return problem.objective({"order": peer.solve_tsp(runs=1)[:-1]}), time.process_time() - began


def by_scipy(problem, seconds, seed):
    """The better of its two methods, each restarted at random until the time is up."""
    least, rng = np.inf, np.random.default_rng(seed)
    for method, options in {"faq": {"P0": "randomized"}, "2opt": {}}.items():
        end = time.process_time() + seconds
        while time.process_time() < end:
            least = min(
                least, quadratic_assignment(problem.flows, problem.distances, method, options | {"rng": rng}).fun
            )
    return least


def tours(with_lkh):
    print("Above the optimum, or else the best found: ours and fast-tsp's in 0.2 s, the same in 2 s, and LKH's")
    problems = {name: library(name) for name in ("pcb442", "dsj1000", "pr1002", "pr2392")}
    for name, problem in (
        problems | {name: draw("tsp", "random-cities", **own) for name, own in DRAWN.items()}
    ).items():
        matrix = matrix_of(problem)
        ours(problem, 0.01, 0)
        turns = [
            [cost for span in (0.2, 2) for cost in (ours(problem, span, seed), by_fast_tsp(problem, matrix, span))]
            for seed in REPEATS
        ]
        lkh, seconds = by_lkh(problem, matrix) if with_lkh and name in problems else (np.inf, 0)
        best = BEST_KNOWN.get(name, np.min(turns))
        cells = [above(cost, best) for cost in np.mean(turns, axis=0)]
        print(f"  {name:22}", *cells, f"{above(lkh, best)} in {seconds:.0f} s" * bool(seconds), flush=True)


def others():
    print("Above the best known in 2 s: ours, and SciPy's")
    for name in ("tai50a", "tai50b", "nug30", "ta051"):
        problem = library(name)
        costs = [np.mean([ours(problem, 2, seed) for seed in REPEATS])]
        costs += [np.mean([by_scipy(problem, 2, seed) for seed in range(3)])] if name != "ta051" else []
        print(f"  {name:22}", *(above(cost, BEST_KNOWN[name]) for cost in costs), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-lkh", action="store_true", help="leave out LKH, which takes minutes")
    with threadpool_limits(1):
        tours(not parser.parse_args().no_lkh)
        others()
