"""The economic lot scheduling problem."""

from workbench.problems.multi_item.elsp import common_cycle, families, problem

__all__ = ["common_cycle", "families", "problem"]
