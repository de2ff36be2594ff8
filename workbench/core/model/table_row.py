"""A row of a table that stands for a whole instance."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field

from workbench.core.columns import ITEM
from workbench.core.model.declaration import Declaration


class TableRow(Declaration):
    """Its fields are the table's columns, flat and with the marks of `columns`.

    A problem names its row as `table_row`, and a table then holds one of its instances in each row.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    item: Annotated[str | None, ITEM] = Field(None, description="a name or code")

    def instance(self) -> dict[str, Any] | None:
        """The fields of the problem, or None for an item that needs no plan because it has no demand."""
        return self.model_dump(exclude={"item"}, exclude_unset=True)
