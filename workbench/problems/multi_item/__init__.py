"""Items that share orders or a machine."""

from workbench.problems.multi_item import elsp, jrp, poisson_jrp

__all__ = ["elsp", "jrp", "poisson_jrp"]
