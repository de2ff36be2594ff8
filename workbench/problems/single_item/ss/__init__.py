"""The stationary (s, S) policy."""

from workbench.problems.single_item.ss import exact, families, power, problem

__all__ = ["exact", "families", "power", "problem"]
