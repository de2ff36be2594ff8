"""Items that share orders or a machine."""

from workbench.problems.multi_item import elsp, jrp

__all__ = ["elsp", "jrp"]
