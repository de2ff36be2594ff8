"""The [tune] table of a study file, as a declaration."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from workbench.core.model.declaration import Declaration

USUAL_TRIALS = 100


class Domain(Declaration):
    """An entry of `space`, in full. With neither ends nor choices, the declared ones hold."""

    low: float | None = Field(None, strict=True)
    high: float | None = Field(None, strict=True)
    log: bool | None = Field(None, description="by default as declared")
    integer: bool | None = Field(None, description="by default as declared")
    choices: list[Any] | None = Field(None, min_length=1)
    ordered: bool = Field(False, description="neighbouring choices are alike")
    when: str | None = Field(None, description="a condition on other settings")


def _entries(space: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """TOML reads `tabu.patience = [...]` as a table in a table."""
    for name, entry in space.items():
        nests = isinstance(entry, dict) and entry and not entry.keys() & Domain.model_fields.keys()
        if nests and all(part is True or isinstance(part, list | dict) for part in entry.values()):
            yield from ((f"{name}.{inner}", part) for inner, part in entry.items())
        else:
            yield name, entry


class Tuning(Declaration):
    algorithm: str | Annotated[list[str], Field(min_length=1)] = Field(
        description="the name of an algorithm, or a label under [[algorithms]]; or several to choose from"
    )
    settings: dict[str, Any] = {}
    trials: int = Field(USUAL_TRIALS, ge=1, description="with `runs` alone, there is no limit")
    runs: int | None = Field(None, ge=1, description="for training")
    space: dict[str, Any] | str = Field({}, description="a table, or a parameter file in irace's format")
    forbidden: list[str] = Field([], description="conditions that no trial may meet")
    candidates: list[dict[str, Any]] = Field([], description="settings to try first")
    goal: Literal["gap", "effort", "pareto"] = "gap"
    evaluations: int | None = Field(None, ge=1, description="the budget of a run; the most, where effort is tuned")
    measure: Literal["win_rate", "share_optimal"] = "win_rate"
    target: float = Field(0.95, gt=0, le=1, description="the rate to keep, as a fraction")
    training: int = Field(100, ge=1, description="instances, at most")
    test: int = Field(1000, ge=1, description="instances, at most")
    sampler: Literal["auto", "tpe", "random"] = "auto"
    prune: bool = True

    @field_validator("space")
    @classmethod
    def _flat(cls, space: dict[str, Any] | str) -> dict[str, Any] | str:
        return space if isinstance(space, str) else dict(_entries(space))

    @property
    def most_trials(self) -> int:
        return self.runs if self.runs and "trials" not in self.model_fields_set else self.trials
