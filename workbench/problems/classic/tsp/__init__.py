"""The travelling salesman problem."""

from workbench.problems.classic.tsp import families, methods, problem

__all__ = ["families", "methods", "problem"]
