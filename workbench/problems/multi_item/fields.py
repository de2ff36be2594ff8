"""The numbers of the problems with many items. Their limits keep products and squares far from overflow."""

from typing import Annotated

from pydantic import Field

from workbench.core.model.declaration import NonNegative, Positive

Amount = Annotated[NonNegative, Field(lt=1e30)]
PositiveAmount = Annotated[Positive, Field(gt=1e-30, lt=1e30)]
