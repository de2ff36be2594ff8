"""The economic order quantity."""

from workbench.problems.single_item.eoq import exact, problem

__all__ = ["exact", "problem"]
