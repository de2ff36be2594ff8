"""The continuous-review (R, Q) policy."""

from workbench.problems.single_item.rq import methods, problem

__all__ = ["methods", "problem"]
