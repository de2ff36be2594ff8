"""Any text as LaTeX that pdflatex sets with T1 fonts and no further package."""

import functools
import re
import unicodedata

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA") for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_MATHS = {
    **{letter: f"\\{name.lower()}" for letter, name in _GREEK.items()},
    **{letter: f"\\{_GREEK[letter.lower()].title()}" for letter in "ΓΔΘΛΞΠΣΥΦΨΩ"},
    **{"−": "-", "×": r"{\times}", "≤": r"\le", "≥": r"\ge", "≈": r"\approx", "≠": r"\ne", "∞": r"\infty"},
    **{"√": r"\surd", "→": r"\to", "<": "<", ">": ">", "|": "|"},
}
_SPECIAL = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"${maths}$" for mark, maths in _MATHS.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\textquotedbl{}"},
    **{"`": r"\textasciigrave{}", "[": "{[}", "]": "{]}", "*": "{*}"},
}
_PLAIN = re.compile(r"(?:[A-Za-z0-9 .]|,(?!,))*")
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "-0123456789")
_KNOWN = {chr(code) for code in (*range(0x20, 0x7F), *range(0xA0, 0x17F))} - set("ĦħĸĿŀŉŦŧ") | set("–—‘’“”…€•")  # noqa: RUF001


@functools.lru_cache(4096)  # the cells of a long table repeat
def escape(text: str) -> str:
    """A character that these fonts lack is written as its code point, so that none is lost unseen."""
    if _PLAIN.fullmatch(text):  # nearly every cell of a long table
        return text
    text = unicodedata.normalize("NFC", re.sub(r"\s", " ", text))
    return re.sub(f"[{_RAISED}]+|.", lambda found: _piece(found[0], found.end(), text), text)


def _piece(piece: str, end: int, text: str) -> str:
    if piece[0] in _RAISED:
        return f"$^{{{piece.translate(_LOWERED)}}}$"
    if piece in "-,'" and text[end : end + 1] == piece:
        return piece + "{}"  # no ligature
    return _SPECIAL.get(piece) or (piece if piece in _KNOWN else f"{{[}}U+{ord(piece):04X}{{]}}")
