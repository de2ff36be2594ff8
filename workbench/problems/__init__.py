"""The built-in problems, each with the algorithms made for it alone. Importing one registers it."""

from workbench.problems import elsp, jrp, ss

__all__ = ["elsp", "jrp", "ss"]
