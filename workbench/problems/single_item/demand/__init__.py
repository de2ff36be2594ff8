"""Demand per period, and its laws over several periods: one type for all single-item problems."""

from workbench.problems.single_item.demand.continuous import Continuous
from workbench.problems.single_item.demand.declaration import Demand, Law, WholeDemand
from workbench.problems.single_item.demand.fitting import fit_by_moments
from workbench.problems.single_item.demand.lattice import Lattice

__all__ = ["Continuous", "Demand", "Lattice", "Law", "WholeDemand", "fit_by_moments"]
