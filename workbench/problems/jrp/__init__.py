"""The stochastic joint replenishment problem."""

from workbench.problems.jrp import exact, families, heuristics, problem

__all__ = ["exact", "families", "heuristics", "problem"]
