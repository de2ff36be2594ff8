"""The built-in problems, each with the algorithms made for it alone. Importing one registers it."""

from workbench.problems import classic, multi_item, single_item

__all__ = ["classic", "multi_item", "single_item"]
