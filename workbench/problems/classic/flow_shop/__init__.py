"""The permutation flow shop."""

from workbench.problems.classic.flow_shop import families, methods, problem

__all__ = ["families", "methods", "problem"]
