"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983)."""

from workbench.algorithms.annealing import algorithm

__all__ = ["algorithm"]
