"""General metaheuristics. They know no problem; importing a module registers its algorithm."""

from workbench.algorithms import annealing, local_search

__all__ = ["annealing", "local_search"]
