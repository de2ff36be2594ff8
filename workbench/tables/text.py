"""Bytes to text."""

import codecs
from pathlib import Path

from workbench.core.errors import InputError, warn

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path) -> str:
    """The file's text with plain line ends, in the encoding that it marks or else UTF-8."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8")
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path} is not UTF-8, so it was read as Windows-1252; check any accented names")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")
