"""Demand per period, and its laws over several periods: one type for all single-item problems."""

from workbench.problems.demand.continuous import Continuous
from workbench.problems.demand.declaration import Demand, Law, WholeDemand
from workbench.problems.demand.fitting import fit_by_moments
from workbench.problems.demand.lattice import Lattice

__all__ = ["Continuous", "Demand", "Lattice", "Law", "WholeDemand", "fit_by_moments"]
