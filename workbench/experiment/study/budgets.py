"""Budgets as papers state them: formulas in the instance's size, its grid values and its best known value."""

import math
import re
from collections.abc import Collection, Mapping, Sized
from typing import Annotated, Any

import numpy as np
from pydantic import Field, field_validator

from workbench.core.errors import InputError
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, name_of
from workbench.core.model.validation import validated
from workbench.core.space.simple_states import SimpleSearch
from workbench.experiment.study.conditions import formula_of, names_in

_PERCENT = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*")


class StudyBudget(Budget):
    """Any limit may be a formula, and the target a gap from the best known, such as "1%"."""

    evaluations: Annotated[int, Field(ge=1, le=2**62)] | str | None = None  # type: ignore[assignment]
    seconds: Annotated[float, Field(gt=0)] | str | None = None  # type: ignore[assignment]
    stall: Annotated[int, Field(ge=1, le=2**60)] | str | None = None  # type: ignore[assignment]
    target: float | str | None = None  # type: ignore[assignment]

    @field_validator("*", mode="before")
    @classmethod
    def _a_number_in_quotes_is_a_number(cls, value: Any) -> Any:
        return float(value) if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[\d_.]+\s*", value) else value


def formulas(budget: Budget) -> dict[str, str]:
    return {limit: value for limit, value in vars(budget).items() if isinstance(value, str)}


def resolved(budget: Budget, values: Mapping[str, Any], problem: Problem, sign: int, where: str) -> Budget:
    """For one instance. `values` are its grid values and parameters, and `best_known` (None if there is none)."""
    if not (texts := formulas(budget)):
        return budget
    limits = budget.model_dump()
    for limit, text in texts.items():
        place, best = f"{where}: budget.{limit}", values["best_known"]
        gap = _PERCENT.fullmatch(text) if limit == "target" else None
        if best is None and (gap or names_in(text, ["best_known"])):
            raise InputError(f"{place}: '{text}' needs the instance's best known value, and there is none")
        if gap:
            limits[limit] = best + sign * (float(gap[1]) / 100 + 1e-9) * abs(best)
            continue
        formula = formula_of(text, [*values, "size"], place, "name")
        number = formula({"size": _size(problem, text, values, place), **values})
        if isinstance(number, bool) or not isinstance(number, int | float) or not math.isfinite(number):
            raise InputError(f"{place}: '{text}' gives {number!r}, not a number")
        limits[limit] = math.ceil(number - 1e-9) if limit in ("evaluations", "stall") else number
    return validated(Budget, limits, f"{where}: budget")


def _size(problem: Problem, text: str, given: Collection[str], where: str) -> Any:
    """The problem's own `size`, or else the number of decisions in its search state."""
    if "size" in given or not names_in(text, ["size"]):
        return None
    if isinstance(size := getattr(problem, "size", None), int | float):
        return size
    if not problem.searchable():
        raise InputError(f"{where}: {name_of(problem)} has no size; use grid values, or give it a property `size`")
    state = problem.search(problem.search_settings(), 1, np.random.default_rng(0))
    if isinstance(state, SimpleSearch) and not isinstance(state.x, Sized):
        raise InputError(
            f"{where}: a solution of {name_of(problem)} has no length, so it has no size; use grid values, or give the "
            "problem a property `size`"
        )
    return max(1, state.size())
