"""Units of time, as people spell them, and conversion between them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from workbench.core.errors import unknown

PER_YEAR = {"day": 365, "week": 52, "month": 12, "quarter": 4, "year": 1}

_SPELLINGS = {
    "day": "day days daily dia dias día días diario diaria diarios diarias",
    "week": "week weeks weekly wk wks semana semanas semanal semanales sem",
    "month": "month months monthly mo mth mes meses mensual mensuales",
    "quarter": "quarter quarters quarterly qtr trimestre trimestres trimestral trimestrales",
    "year": "year years yearly yr yrs annual annually annum ano anos año años anio anual anuales",
}
UNIT_WORDS = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}


def _named(word: Any) -> Any:
    return UNIT_WORDS.get(word.casefold(), word) if isinstance(word, str) else word


Unit = Annotated[Literal["day", "week", "month", "quarter", "year"], BeforeValidator(_named)]


def factor(power: float, unit: str, target: str) -> float:
    """What multiplies a quantity with this power of time, to bring it from `unit` to `target`.

    >>> factor(-1, "month", "year"), factor(-0.5, "quarter", "year"), factor(1, "year", "day")
    (12.0, 2.0, 365.0)
    """
    return float((PER_YEAR[unit] / PER_YEAR[target]) ** -power if power < 0 else PER_YEAR[target] / PER_YEAR[unit])


def spell(power: float, unit: str) -> str:
    return f"in {unit}s" if power > 0 else f"per {unit}"


def period_named(word: str | None, where: str) -> str | None:
    if word is not None and word.casefold() not in UNIT_WORDS:
        raise unknown("period", word, PER_YEAR, where)
    return word and UNIT_WORDS[word.casefold()]
