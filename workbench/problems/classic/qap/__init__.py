"""The quadratic assignment problem."""

from workbench.problems.classic.qap import families, problem

__all__ = ["families", "problem"]
