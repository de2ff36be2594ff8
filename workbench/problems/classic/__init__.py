"""Three problems of ordering, as a proving ground for the general algorithms."""

from workbench.problems.classic import flow_shop, qap, tsp

__all__ = ["flow_shop", "qap", "tsp"]
