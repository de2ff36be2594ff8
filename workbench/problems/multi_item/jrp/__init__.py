"""The stochastic joint replenishment problem."""

from workbench.problems.multi_item.jrp import exact, families, heuristics, lagrangian, problem

__all__ = ["exact", "families", "heuristics", "lagrangian", "problem"]
