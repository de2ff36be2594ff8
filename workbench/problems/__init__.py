"""The built-in problems, each with the algorithms made for it alone. Importing one registers it."""

from workbench.problems import elsp, fill_rate, jrp, ss

__all__ = ["elsp", "fill_rate", "jrp", "ss"]
