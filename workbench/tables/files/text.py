"""Bytes to text."""

import codecs
import re
from pathlib import Path

from workbench.core.errors import InputError, warn

MOST_BYTES = 200_000_000

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = ("cp1252", "cp850", "mac_roman")
_OTHERS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "cp950"]
_USUAL = re.compile("[áéíóúüñçãõâêôàèäöß€£º°\xa0]|(?<![a-z])[ÁÉÍÓÚÑ]")
_SAMPLE = 200_000


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    check_size(path, len(raw))
    return raw


def check_size(path: Path, size: int, state: str = "") -> None:
    if size > MOST_BYTES:
        raise InputError(f"{path}: is {size / 1e6:,.0f} MB{state}, and the limit is {MOST_BYTES / 1e6:g} MB; split it")


def decode(raw: bytes, path: Path, encoding: str | None = None) -> str:
    """The text with plain line ends, in the encoding that is given, marked or else most likely."""
    encoding = encoding or next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None) or _wide(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"--encoding {encoding}: unknown; examples are utf-8, utf-16 and cp1252") from None
    except UnicodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(f"{path}: is not valid {encoding}: {error}") from None
        text = raw.decode("latin-1") if b"\0" in raw else _legacy(raw.removeprefix(codecs.BOM_UTF8), path)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _wide(raw: bytes) -> str | None:
    """UTF-16 without a mark: every other byte of digits and separators is zero."""
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > min(len(raw), 2000) / 5 > 5 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(raw: bytes, path: Path) -> str:
    mixed = raw.decode(errors="surrogateescape")
    if re.search("[A-Za-z][À-ÿ]|[À-ÿ][a-z]|€", mixed):  # a code page hardly ever spells these in UTF-8 by chance
        warn(f"{path} is UTF-8 only in part, and the rest was read as cp1252; check any accented names")
        return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"), mixed)
    sample = b"\n".join(line for line in raw.split(b"\n") if not line.isascii())[:_SAMPLE]
    encoding = max(_WESTERN, key=lambda name: len(_USUAL.findall(sample.decode(name, "replace"))))
    # Western accents stand alone, and on them statistical detection errs; other scripts fill whole words.
    if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) > len(re.findall(rb"[\x80-\xff]", sample)):
        from charset_normalizer import from_bytes

        encoding = best.encoding if (best := from_bytes(sample, cp_isolation=_OTHERS).best()) else encoding
    example = re.search(r"\w*[^\x00-\x7f]\w*", sample.decode(encoding, "replace"))
    warn(
        f"{path} is not UTF-8, so it was read as {encoding}; "
        f"if '{example[0] if example else ''}' is misspelt, save it as UTF-8 or give --encoding"
    )
    return raw.decode(encoding, "replace")
