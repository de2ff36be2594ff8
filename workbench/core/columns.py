"""Marks with which a problem tells how its fields appear in people's tables."""

from dataclasses import dataclass


class Header:
    """The other names of a field: `Annotated[float, Header("ordering cost", "costo por pedido")]`.

    Case, accents, punctuation, plurals, small words ("de", "per") and units of time are ignored.
    Among several columns that fit, the one with the field's own name wins.
    """

    def __init__(self, *synonyms: str) -> None:
        self.synonyms = synonyms


@dataclass(frozen=True)
class TimePower:
    """The power of time in a field's unit, by which it is converted between days, weeks, months and years."""

    power: float


TIME = TimePower(1)
PER_TIME = TimePower(-1)
PER_ROOT_TIME = TimePower(-0.5)
"""A standard deviation over one time unit: variances add up, so it grows with the square root."""


class Duration(float):
    """A time in a plan's rows. Where the time unit is known, people are shown it in days as well."""
