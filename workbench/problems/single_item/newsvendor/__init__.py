"""One order for one period of uncertain demand."""

from workbench.problems.single_item.newsvendor import methods, problem

__all__ = ["methods", "problem"]
