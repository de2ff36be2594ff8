"""One order for one period of uncertain demand."""

from workbench.problems.newsvendor import methods, problem

__all__ = ["methods", "problem"]
