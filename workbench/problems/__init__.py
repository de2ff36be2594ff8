"""The built-in problems, each with the algorithms made for it alone. Importing one registers it."""

from workbench.problems import elsp, eoq, fill_rate, finite_horizon, jrp, lot_sizing, newsvendor, rq, ss

__all__ = ["elsp", "eoq", "fill_rate", "finite_horizon", "jrp", "lot_sizing", "newsvendor", "rq", "ss"]
