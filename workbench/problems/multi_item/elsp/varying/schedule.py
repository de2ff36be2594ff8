"""A cycle of runs. Its cost and its feasibility come from following each item's stock, apart from how it was timed."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from workbench.core.columns import Duration
from workbench.core.errors import InputError
from workbench.core.model.presentation import Drawing
from workbench.core.model.problem import Solution
from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.drawing import gantt, stock_curves
from workbench.problems.multi_item.elsp.varying.timing import best_times

TOLERANCE = 1e-8
"""Relative, between what is made of an item in a cycle and what is used."""


def cycle_solution(runs: np.ndarray, run_times: np.ndarray, idle_times: np.ndarray) -> Solution:
    return {"sequence": runs.tolist(), "run_times": run_times.tolist(), "idle_times": idle_times.tolist()}


class Cycle:
    """Each position is a setup, a run and idle time. A solution that has only its `sequence` gets the best times."""

    def __init__(self, problem: ElspData, solution: Solution) -> None:
        self.problem, machine = problem, problem.machine
        if set(solution["sequence"]) != set(range(len(problem.items))):
            raise InputError(f"sequence must hold each of the items 0 to {len(problem.items) - 1}, and no other")
        self.sequence = np.array(solution["sequence"], dtype=np.int64)
        if solution.keys() == {"sequence"}:
            solution = cycle_solution(self.sequence, *best_times(machine, self.sequence))
        self.runs, self.idle = (np.array(solution[key], dtype=float) for key in ("run_times", "idle_times"))
        if not self.runs.shape == self.idle.shape == self.sequence.shape:
            raise InputError("run_times and idle_times must each have one entry for each run of the sequence")
        self.setups = machine.setup_time[self.sequence]
        lengths = self.setups + self.runs + self.idle
        self.length, self.starts = float(lengths.sum()), lengths.cumsum() - lengths

    @cached_property
    def curves(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each item: the corners of its stock over a cycle, from the least opening stock that never runs short."""
        curves = []
        for number, item in enumerate(self.problem.items):
            own = self.sequence == number
            begins, runs = (self.starts + self.setups)[own], self.runs[own]
            times = np.concatenate([[0], np.column_stack([begins, begins + runs]).ravel(), [self.length]])
            stock = item.production_rate * np.append(0, runs.cumsum()).repeat(2) - item.demand * times
            curves.append((times, stock - stock.min()))
        return curves

    @property
    def costs(self) -> np.ndarray:
        """Of each item."""
        held = [
            item.holding_cost * np.trapezoid(y, x) for item, (x, y) in zip(self.problem.items, self.curves, strict=True)
        ]
        return (np.bincount(self.sequence) * self.problem.machine.setup_cost + held) / self.length

    def fits(self) -> bool:
        """Whether every stock ends the cycle where it began."""
        pairs = zip(self.problem.items, self.curves, strict=True)
        closes = all(abs(stock[-1] - stock[0]) <= TOLERANCE * item.demand * self.length for item, (_, stock) in pairs)
        return bool(closes and self.length > 0 and (self.runs >= 0).all() and (self.idle >= 0).all())

    def utilisation(self) -> float:
        return float(1 - self.idle.sum() / self.length)

    def plan(self) -> list[dict[str, Any]]:
        """A row for each run. `start` is that of its setup, and the lot `lasts` from the start of production."""
        rows = []
        for at, number in enumerate(self.sequence.tolist()):
            item = self.problem.items[number]
            lot = item.production_rate * float(self.runs[at])
            times = {
                "start": self.starts,
                "setup_time": self.setups,
                "production_time": self.runs,
                "idle_time": self.idle,
            }
            head = {"run": at + 1, "item": self.problem.names[number], "lot_size": lot}
            rows.append(
                head | {key: Duration(t[at]) for key, t in times.items()} | {"lasts": Duration(lot / item.demand)}
            )
        return rows

    def summary(self) -> list[str]:
        return [
            f"The schedule has {len(self.sequence):,} run(s) and repeats after {self.length:.6g} time units. "
            f"The machine is busy {self.utilisation():.1%} of the time."
        ]

    def sheets(self) -> dict[str, list[dict[str, Any]]]:
        columns = zip(
            self.problem.names, np.bincount(self.sequence).tolist(), self.curves, self.costs.tolist(), strict=True
        )
        return {
            "Items": [
                {
                    "item": name,
                    "runs": runs,
                    "opening_stock": float(stock[0]),
                    "peak_stock": float(stock.max()),
                    "cost": cost,
                }
                for name, runs, (_, stock), cost in columns
            ]
        }

    def drawings(self) -> list[Drawing]:
        names, busy = self.problem.names, np.column_stack([self.starts, self.setups + self.runs])
        bars = [busy[self.sequence == number] for number in range(len(names))]
        return [
            Drawing("Schedule of the machine", partial(gantt, names=names, bars=bars, end=self.length), wide=True),
            Drawing("Stock over one cycle", partial(stock_curves, names=names, curves=self.curves), wide=True),
        ]
