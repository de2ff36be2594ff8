"""The economic order quantity."""

from workbench.problems.eoq import exact, problem

__all__ = ["exact", "problem"]
