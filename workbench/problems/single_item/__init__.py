"""One item at a time."""

from workbench.problems.single_item import eoq, fill_rate, finite_horizon, lot_sizing, newsvendor, rq, ss

__all__ = ["eoq", "fill_rate", "finite_horizon", "lot_sizing", "newsvendor", "rq", "ss"]
