"""The economic lot scheduling problem."""

from workbench.problems.multi_item.elsp import baselines, families, problem

__all__ = ["baselines", "families", "problem"]
