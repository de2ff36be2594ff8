"""General metaheuristics. They know no problem; importing a module registers its algorithm."""

from workbench.algorithms import (
    annealing,
    differential_evolution,
    enumeration,
    genetic,
    iterated_local_search,
    late_acceptance,
    local_search,
    optuna_sampler,
    random_search,
    tabu,
)

__all__ = [
    "annealing",
    "differential_evolution",
    "enumeration",
    "genetic",
    "iterated_local_search",
    "late_acceptance",
    "local_search",
    "optuna_sampler",
    "random_search",
    "tabu",
]
