"""Ordering over a finite horizon, by dynamic programming."""

from workbench.problems.single_item.finite_horizon import families, methods, problem

__all__ = ["families", "methods", "problem"]
