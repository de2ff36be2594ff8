"""Kinds of field that the single-item problems share."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from workbench.core.errors import InputError

LARGEST = 1e15
"""Products of a few such numbers stay far from overflow."""


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a whole number, not {str(value).lower()}")
    return value


Amount = Annotated[float, Field(ge=0, le=LARGEST, strict=True)]
PositiveAmount = Annotated[float, Field(gt=0, le=LARGEST, strict=True)]
SignedAmount = Annotated[float, Field(ge=-LARGEST, le=LARGEST, strict=True)]
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Unmet = Literal["backorder", "lost"]


def each_period(name: str, value: Any, periods: int) -> list[Any]:
    """A field that is one value for all periods, or a list with one for each."""
    if not isinstance(value, list):
        return [value] * periods
    if len(value) != periods:
        raise InputError(f"{name} has {len(value)} values for {periods} periods; give one for each, or a single value")
    return value
