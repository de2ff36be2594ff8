"""Tables for a notebook. Every string is text, never markup."""

from collections.abc import Iterable, Mapping
from html import escape
from typing import Any

MOST_ROWS = 60


def notebook_html(frames: Mapping[str, Any], notes: Iterable[str] = ()) -> str:
    """DataFrames under their titles, and then the notes. An index is shown if it has a name."""
    options = {"max_rows": MOST_ROWS, "na_rep": "", "border": 0, "float_format": "{:.6g}".format}
    tables = [
        f"<p><b>{escape(title)}</b></p>{frame.to_html(index=any(frame.index.names), **options)}"
        for title, frame in frames.items()
        if len(frame)
    ]
    return "\n".join([*tables, *(f"<p>{escape(note)}</p>" for note in notes)])
