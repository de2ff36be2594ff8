"""A schedule in basic periods: what it costs, whether it fits, and how it is shown.

    C(T, k) = Σ a_i/(k_i T) + h_i d_i (1 − ρ_i) k_i T/2,    ρ = d/p

Item i runs in the periods o_i, o_i + k_i, ..., and in every period the runs s_i + ρ_i k_i T must fit in T.
"""

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from workbench.core.columns import Duration
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.drawing import gantt

MOST_PERIODS = 16  # in a drawing


def period_order(multiples: np.ndarray) -> np.ndarray:
    """Within a period the frequent items go first, so that each item's runs are evenly spaced."""
    return np.argsort(multiples, kind="stable")


def sequence_of(solution: Solution) -> list[int]:
    multiples, offsets = solution["multiples"], solution["offsets"]
    order = period_order(np.array(multiples)).tolist()
    return [
        item for period in range(int(max(multiples))) for item in order if period % multiples[item] == offsets[item]
    ]


class Periods:
    def __init__(self, problem: ElspData, solution: Solution) -> None:
        self.problem, self.period = problem, solution["base_cycle"]
        self.multiples, self.offsets = np.array(solution["multiples"]), np.array(solution["offsets"])
        self.cycles = self.period * self.multiples
        self.costs = problem.machine.setup_cost / self.cycles + problem.machine.holding * self.cycles / 2

    @cached_property
    def run_times(self) -> np.ndarray:
        """Periods by items, setups included, for one repeat of the schedule."""
        runs = np.arange(self.multiples.max())[:, None] % self.multiples == self.offsets
        return runs * (self.problem.machine.setup_time + self.problem.machine.load * self.multiples * self.period)

    def fits(self) -> bool:
        pairs = zip(self.multiples.tolist(), self.offsets.tolist(), strict=True)
        if not all(k >= 1 and math.log2(k) % 1 == 0 and offset in range(int(k)) for k, offset in pairs):
            return False
        return bool(0 < self.run_times.sum(axis=1).max() <= self.period * (1 + 1e-9))

    def utilisation(self) -> float:
        return float(self.run_times.sum(axis=1).mean() / self.period)

    def plan(self) -> list[dict[str, Any]]:
        cycles = self.cycles.tolist()
        columns = {
            "item": self.problem.names,
            "multiple": self.multiples.tolist(),
            "offset": self.offsets.tolist(),
            "cycle": map(Duration, cycles),
            "lot_size": [item.demand * cycle for item, cycle in zip(self.problem.items, cycles, strict=True)],
            "run_time": map(Duration, self.run_times.max(axis=0)),
            "cost": self.costs.tolist(),
        }
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def summary(self) -> list[str]:
        return [
            f"The basic period is {self.period:.6g} time units, and the schedule repeats after {self.multiples.max()}. "
            f"The machine is busy {self.utilisation():.1%} of the time, and "
            f"{self.run_times.sum(axis=1).max() / self.period:.1%} of its busiest period."
        ]

    def sheets(self) -> dict[str, list[dict[str, Any]]]:
        return {}

    def drawings(self) -> list[Drawing]:
        order = period_order(self.multiples)
        runs = self.run_times[:MOST_PERIODS, order]
        ends = self.period * np.arange(len(runs) + 1)
        starts = ends[:-1, None] + runs.cumsum(axis=1) - runs
        bars = [np.column_stack(pair)[pair[1] > 0] for pair in zip(starts.T, runs.T, strict=True)]
        names = [self.problem.names[item] for item in order]
        draw = partial(gantt, names=names, bars=bars, end=ends[-1], lines=ends[1:-1].tolist())
        return [Drawing("Schedule of the machine", draw, wide=True)]
