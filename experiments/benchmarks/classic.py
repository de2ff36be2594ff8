"""The default algorithm on the classic problems, beside OR-Tools and SciPy at equal processor time."""

import time

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from scipy.optimize import quadratic_assignment
from support.common import BEST_KNOWN, above, library, mean_cost
from threadpoolctl import threadpool_limits

SEEDS = range(10)


def guided_local_search(problem, seconds):
    """As OR-Tools' guide sets it up, with the matrix handed over whole and not timed. It has no seed."""
    points = problem.coordinates
    matrix = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(int).tolist()
    model = pywrapcp.RoutingModel(pywrapcp.RoutingIndexManager(len(points), 1, 0))
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(matrix))
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    parameters.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    parameters.time_limit.FromMilliseconds(int(1000 * seconds))
    return model.SolveWithParameters(parameters).ObjectiveValue()


def scipy_with_restarts(problem, seconds):
    """The better of its two methods, each restarted at random until the time is up; the mean of three seeds."""

    def best(method, options, rng):
        least, end = np.inf, time.process_time() + seconds
        while time.process_time() < end:
            found = quadratic_assignment(problem.flows, problem.distances, method, options | {"rng": rng})
            least = min(least, found.fun)
        return least

    methods = {"faq": {"P0": "randomized"}, "2opt": {}}
    return min(np.mean([best(*entry, np.random.default_rng(seed)) for seed in range(3)]) for entry in methods.items())


def main():
    peers = dict.fromkeys(("pcb442", "pr1002", "pr2392"), guided_local_search)
    peers |= dict.fromkeys(("tai50a", "tai50b"), scipy_with_restarts) | {"ta051": None}
    print("Above the best known: ours and the peer's, in two seconds")
    for name, peer in peers.items():
        problem = library(name)
        costs = [mean_cost(problem, None, SEEDS, {"seconds": 2}), *([peer(problem, 2)] if peer else [])]
        print(f"  {name:8}", *(f"{above(cost, BEST_KNOWN[name]):>8}" for cost in costs), flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
