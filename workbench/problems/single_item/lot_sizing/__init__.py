"""Lot sizing for a known demand that changes from period to period."""

from workbench.problems.single_item.lot_sizing import families, methods, problem

__all__ = ["families", "methods", "problem"]
