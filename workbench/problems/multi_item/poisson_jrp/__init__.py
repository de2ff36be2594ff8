"""Joint replenishment with Poisson or compound Poisson demand."""

from workbench.problems.multi_item.poisson_jrp import families, methods, problem

__all__ = ["families", "methods", "problem"]
