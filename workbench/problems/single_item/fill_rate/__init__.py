"""The least order-up-to level of an (R, S) policy that meets a fill rate."""

from workbench.problems.single_item.fill_rate import families, methods, problem

__all__ = ["families", "methods", "problem"]
