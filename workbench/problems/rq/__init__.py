"""The continuous-review (R, Q) policy."""

from workbench.problems.rq import methods, problem

__all__ = ["methods", "problem"]
