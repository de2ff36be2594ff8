"""The items as arrays, and what follows from them for every schedule."""

import math
from typing import NamedTuple

import numpy as np


class Machine(NamedTuple):
    setup_cost: np.ndarray  # a
    holding: np.ndarray  # h d (1 − ρ)
    setup_time: np.ndarray  # s
    load: np.ndarray  # ρ


class Bound(NamedTuple):
    cost: float
    cycles: np.ndarray  # of each item; 0 for one whose setups are free


def common_cycle(machine: Machine) -> float:
    """The best cycle with one run of every item."""
    economic = math.sqrt(2 * machine.setup_cost.sum() / machine.holding.sum())
    return max(economic, float(machine.setup_time.sum() / (1 - machine.load.sum())))


def capacity_bound(machine: Machine) -> Bound:
    """Each item at a cycle T_i of its own, with time for all the setups: Σ s_i/T_i ≤ 1 − Σρ.

    That limit is priced at θ. Any θ ≥ 0 gives a bound, and the best is the least at which the setups fit.
    """
    cost, holding, time, load = machine
    spare, timed = 1 - load.sum(), time > 0

    def cycles(price: float) -> np.ndarray:
        return np.sqrt(2 * (cost + price * time) / holding)

    low, high = 0.0, float(np.sqrt(time * holding / 2).sum() / spare) ** 2  # they fit there even if a = 0
    for _ in range(60 if high else 0):
        middle = (low + high) / 2
        low, high = (low, middle) if (time[timed] / cycles(middle)[timed]).sum() <= spare else (middle, high)
    # Rounding must not lift it above a schedule that attains it.
    return Bound(float(holding @ cycles(low) - low * spare) * (1 - 1e-14), cycles(high))
