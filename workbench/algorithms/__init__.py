"""General metaheuristics. They know no problem; importing a module registers its algorithm."""

from workbench.algorithms import (
    annealing,
    ant_colony,
    cma_es,
    differential_evolution,
    enumeration,
    genetic,
    iterated_local_search,
    late_acceptance,
    local_search,
    optuna_sampler,
    particle_swarm,
    random_search,
    tabu,
)

__all__ = [
    "annealing",
    "ant_colony",
    "cma_es",
    "differential_evolution",
    "enumeration",
    "genetic",
    "iterated_local_search",
    "late_acceptance",
    "local_search",
    "optuna_sampler",
    "particle_swarm",
    "random_search",
    "tabu",
]
