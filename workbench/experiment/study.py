"""The study file, as a declaration."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from workbench.core.budget import Budget
from workbench.core.declaration import Declaration
from workbench.core.seeds import fingerprint


class Instances(Declaration):
    problem: str = Field(description="the name of a problem")
    family: str | None = None
    files: list[str] = []
    count: int = Field(1, ge=1, description="random instances per grid cell")
    parameters: dict[str, Any] = Field({}, description="values that all instances share")
    grid: dict[str, list[Any]] = {}

    @field_validator("grid")
    @classmethod
    def _distinct_values(cls, grid: dict[str, list[Any]]) -> dict[str, list[Any]]:
        for name, values in grid.items():
            if not values or len({fingerprint(value) for value in values}) < len(values):
                raise ValueError(f"'{name}' must list one or more values, each once")
        return grid

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.family and self.files:
            raise ValueError("give a family or files, not both")
        if self.count > 1 and not self.family:
            raise ValueError("count needs a family to draw the instances from")
        if both := self.grid.keys() & self.parameters.keys():
            raise ValueError(f"'{min(both)}' is in both grid and parameters")
        return self


class Contestant(Declaration):
    name: str = Field(description="the name of an algorithm")
    label: str | None = Field(None, min_length=1)
    settings: dict[str, Any] = {}
    budget: Budget | None = None


class Published(Declaration):
    """A figure from the literature, which the report sets beside the measured one."""

    algorithm: str
    measure: Literal["win_rate", "share_optimal", "gap"]
    value: float = Field(description="in percent")
    where: dict[str, Any] = Field({}, description="grid values; by default all instances")
    source: str = ""


class Compare(Declaration):
    baseline: str | None = None
    reference: str | None = None
    tolerance: float = Field(1e-9, ge=0, lt=1, description="relative differences up to this are ties")
    target_gap: float | None = Field(None, ge=0, description="a fraction, for the time-to-target figure")
    published: list[Published] = []


class Study(Declaration):
    name: str = Field(min_length=1, description="a name for the study")
    notes: str = ""
    seed: int = Field(0, ge=0)
    replications: int = Field(1, ge=1)
    plugins: list[str] = []
    trace: bool = False
    budget: Budget = Budget()
    instances: Instances = Field(description="a table that says which instances to solve")
    algorithms: list[Contestant] = []
    compare: Compare = Compare()
