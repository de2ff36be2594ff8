"""BibTeX: the sources of the statistical methods, and a bibliography that keeps its capitals."""

import functools
import re
from collections.abc import Iterable
from importlib import resources

_KEY = re.compile(r"@\w+\s*\{\s*([^,\s]+)")
_TITLE = re.compile(r"(?i)(?<![a-z])(title\s*=\s*\{)((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}")
# Passed over: what is in braces, mathematics or a command. Caught: (s, S), a lone capital, and one inside a word.
_CAPITALS = re.compile(r"\{(?:[^{}]|\{[^{}]*\})*\}|\$[^$]*\$|\\\W?\w+|(\(\w(?:, ?\w)+\)|(?<=\s)[B-Z]\b|\b\w+[A-Z]\w*)")


def _entries(text: str) -> dict[str, str]:
    """By key. Text that is no entry is its own key."""
    parts = [part.strip() for part in re.split(r"(?m)^\s*(?=@)", text)]
    return {found[1].casefold() if (found := _KEY.match(part)) else part: part for part in parts if part}


@functools.cache
def _methods() -> dict[str, str]:
    return _entries(resources.files("workbench.report").joinpath("methods.bib").read_text("utf-8"))


def cite(*keys: str) -> list[str]:
    return [_methods()[key] for key in keys]


def bibliography(citations: Iterable[str]) -> str:
    """Each key once, since bibtex refuses a second. Stored results and plugins may bring titles without braces."""
    entries: dict[str, str] = {}
    for citation in filter(None, citations):
        entries = entries | _entries(citation) | entries
    return "\n\n".join(map(_protected, entries.values()))


def _protected(entry: str) -> str:
    """Most styles set a title in lower case, which would turn (s, S) into (s, s).

    >>> _protected("@book{a, title = {On (s, S) and {EOQ} or MRP}}")
    '@book{a, title = {On {(s, S)} and {EOQ} or {MRP}}}'
    """

    def braced(found: re.Match[str]) -> str:
        return f"{{{found[1]}}}" if found[1] else found[0]

    return _TITLE.sub(lambda title: f"{title[1]}{_CAPITALS.sub(braced, title[2])}}}", entry)
