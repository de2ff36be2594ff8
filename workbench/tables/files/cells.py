"""What the readers of all formats share."""

from typing import Any, NamedTuple

import numpy as np

BLANKS = " \t\n\xa0\u202f\u2009\u3000\u200b\ufeff"


class Piece(NamedTuple):
    """Some rows of separated text, none of them blank."""

    numbers: np.ndarray
    widths: np.ndarray
    columns: list[tuple[Any, np.ndarray]]
    """The texts as they stand, in a list or an Arrow array, and each row's place among them."""


def clean(text: str) -> str | None:
    """Without padding, and without the guards that keep a spreadsheet from changing text: ="007" and '=A."""
    text = text.strip(BLANKS)
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    elif text.startswith(("'=", "'+", "'-", "'@")) or (text.startswith("'") and text[1:].isdigit()):
        text = text[1:]
    return text or None


def plain_cell(value: Any) -> Any:
    return clean(value) if isinstance(value, str) else str(value) if isinstance(value, bool | list | dict) else value
