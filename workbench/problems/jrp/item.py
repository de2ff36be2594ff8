"""One item's data."""

from statistics import NormalDist
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from workbench.core.declaration import Declaration, NonNegative

DEFAULT_SERVICE_LEVEL = 0.95
SAFETY_FIELDS = {"z", "service_level"}

# The upper limit keeps products and squares of these far from overflow.
Amount = Annotated[NonNegative, Field(lt=1e30)]


class Item(Declaration):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    item: str | None = Field(None, description="a name or code")
    demand: Amount = Field(description="mean demand per time unit")
    demand_sd: Amount = Field(0, description="standard deviation of demand over one time unit")
    order_cost: Amount = Field(description="per order that includes the item")
    holding_cost: Amount = Field(description="per unit and time unit")
    lead_time: Amount = Field(0, description="in time units")
    z: Amount | None = Field(None, description="safety factor; or give service_level")
    service_level: float | None = Field(
        None, ge=0.5, lt=1, description=f"chance of no shortage in a cycle; {DEFAULT_SERVICE_LEVEL} if not given"
    )
    min_order: Amount = Field(0, description="the least mean quantity of an order")
    resource_use: Amount = Field(0, description="money or space per unit, counted against resource_limit")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.z is not None and self.service_level is not None:
            raise ValueError("give z or service_level, not both")
        if self.demand > 0 and self.holding_cost * self.demand < 1e-30:
            raise ValueError("holding_cost must be above zero: with free storage no order is large enough")
        return self

    @property
    def safety_factor(self) -> float:
        return NormalDist().inv_cdf(self.service_level or DEFAULT_SERVICE_LEVEL) if self.z is None else self.z
