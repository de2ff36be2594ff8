"""The result of one run."""

import math
import textwrap
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from workbench.core.display import notebook_html
from workbench.core.model.problem import Solution


@dataclass(frozen=True)
class Result:
    """What one run found.

    Attributes:
        problem: The problem's name.
        algorithm: The algorithm's name.
        settings: All the settings with which it ran, the defaults among them.
        seed: The seed of its random numbers.
        objective: The problem's own objective of the solution.
        solution: A dict, whose keys the problem's page lists.
        metrics: Further numbers about the solution and the run, by name.
        lower_bound: A proven bound on the optimum, or None.
        status: "optimal" if that is proven, and otherwise "feasible" or "infeasible".
        evaluations: The evaluations that the run made.
        seconds: Its wall-clock time, without compilation.
        trace: With `trace=True`, the columns `evaluations`, `seconds` and `objective` of the best solution so far.
        history: With `trace=True`, the algorithm's own columns, such as the temperature, against `evaluations`.
        maximise: Whether a higher objective is better.
        upper_bound: It takes the place of `lower_bound` where the problem is maximised.
        cpu_seconds: The processor time of the run.
        operators: The evaluations that each operator got, such as a move, a leap or a random restart.
        warnings: Reasons to distrust the run, such as a budget that was not kept. Usually there are none.
    """

    problem: str
    algorithm: str
    settings: dict[str, Any]
    seed: int
    objective: float
    solution: Solution
    metrics: dict[str, float]
    lower_bound: float | None
    status: Literal["optimal", "feasible", "infeasible"]
    evaluations: int
    seconds: float
    trace: dict[str, list[float]] | None = field(default=None, repr=False)
    history: dict[str, list[float]] | None = field(default=None, repr=False)

    maximise: bool = field(default=False, repr=False)
    upper_bound: float | None = field(default=None, repr=False)
    cpu_seconds: float | None = field(default=None, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    operators: dict[str, int] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        import pandas as pd

        names = ("status", "objective", "lower_bound", "upper_bound", "evaluations", "seconds", "seed")
        figures = {name: value for name in names if (value := getattr(self, name)) is not None}
        solution = [(key, textwrap.shorten(str(value), 300)) for key, value in plain(self.solution).items()]
        return notebook_html(
            {
                f"{self.algorithm} on {self.problem}": pd.DataFrame([figures]),
                "Metrics": pd.DataFrame([self.metrics] if self.metrics else []),
                "Solution": pd.DataFrame(solution, columns=["part", "value"]),
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as values that JSON can hold."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.compare}
        unset = {"trace": None, "history": None, "maximise": False, "upper_bound": None, "warnings": ()}
        return plain({name: value for name, value in values.items() if name not in unset or value != unset[name]})


def plain(value: Any) -> Any:
    """The value as strict JSON holds it: no NumPy types, and None for what is not finite."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, int | str | None):
        return value
    if isinstance(value, dict):
        return {str(key): plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [plain(part) for part in value]
    if isinstance(value, set | frozenset):
        return sorted((plain(part) for part in value), key=repr)
    return plain(value.tolist()) if hasattr(value, "tolist") else repr(value)
