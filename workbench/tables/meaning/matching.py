"""Which column holds which field."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeVar

from workbench.core.columns import Header
from workbench.core.errors import InputError, unknown
from workbench.core.model.declaration import Parameter
from workbench.tables.headers import means, resembles, words
from workbench.tables.table import Table
from workbench.tables.units import PER_YEAR

Mark = TypeVar("Mark")


def mark_of(field: Parameter, kind: type[Mark]) -> Mark | None:
    return next((mark for mark in field.annotations if isinstance(mark, kind)), None)


class Wanted(NamedTuple):
    """A field that a column may hold."""

    name: str
    header: Header
    is_label: bool = False
    """Of several labels, such as a code and a description, any will do: the first synonym wins."""

    @classmethod
    def of(cls, field: Parameter) -> "Wanted":
        return cls(field.name, mark_of(field, Header) or Header(), field.is_text)

    def rank(self, header: str) -> int | None:
        """How well the header fits, 0 being best; None if it does not."""
        if words(header) == words(self.name) or header in (f"{self.name}_per_{unit}" for unit in PER_YEAR):
            return 0
        names = (self.name, *(self.header.synonyms if self.header.automatic else ()))
        found = next((at for at, name in enumerate(names, start=1) if means(header, name)), None)
        return found if found is None or self.is_label else 1

    def resembles(self, header: str) -> bool:
        return any(resembles(header, name) for name in (self.name, *self.header.synonyms))


def recognises(wanted: Collection[Wanted], chosen: Mapping[str, str], header: str) -> bool:
    return any(words(header) == words(own) for own in chosen.values()) or any(
        field.rank(header) is not None for field in wanted
    )


def chosen_columns(table: Table, names: Collection[str], chosen: Mapping[str, str]) -> dict[str, int]:
    """Those that the user has named."""
    if stray := [name for name in chosen if name not in names]:
        raise unknown("field", stray[0], names, "--column")
    return {name: table.require(header, f"--column {name}") for name, header in chosen.items() if header}


def find_column(table: Table, field: Wanted, taken: Collection[int]) -> int | None:
    ranks = {at: field.rank(header) for at, header in enumerate(table.headers) if at not in taken}
    least = min((rank for rank in ranks.values() if rank is not None), default=None)
    if least is None:
        return None
    best = [at for at, rank in ranks.items() if rank == least]
    if len(best) > 1:
        table.column(table.headers[best[0]])  # refuses a header that appears twice
        raise undecided(table, field.name, best)
    return best[0]


def undecided(table: Table, name: str, columns: Sequence[int]) -> InputError:
    headers = list(dict.fromkeys(table.headers[at] for at in columns))
    return InputError(
        f"{table.source}: {' and '.join(map(repr, headers[:12]))} could each be {name}. "
        f"Choose with {column_flag(name, headers[0])}"
    )


def column_flag(name: str, header: str) -> str:
    return f'--column "{name}={header}"'
