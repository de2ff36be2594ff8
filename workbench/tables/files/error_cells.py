"""The cells of a sheet that show an error, such as #DIV/0!. Calamine gives them as blanks."""

import io
import itertools
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

Errors = Iterator[tuple[tuple[int, int], str]]

_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BOUNDSHEET, _BOOLERR, _FORMULA, _END = 0x85, 0x205, 0x06, 0x0A


def error_cells(raw: bytes, sheet: int) -> dict[tuple[int, int], str]:
    """By row and column. These and the sheet count from 0."""
    if not raw.startswith(b"PK"):
        return dict(_in_xls(raw, sheet))
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if "content.xml" in archive.namelist():
            return dict(_in_ods(archive.read("content.xml"), sheet))
        return dict(_in_xlsx(archive, sheet)) if "xl/workbook.xml" in archive.namelist() else {}


def column_number(letters: str) -> int:
    """
    >>> column_number("A"), column_number("AB")
    (1, 28)
    """
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(reversed(letters)))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _in_xlsx(archive: zipfile.ZipFile, sheet: int) -> Errors:
    link = _attributes(ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")[sheet])["id"]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    part = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").casefold()
    content = b"".join(archive.read(name) for name in archive.namelist() if name.casefold() == part)
    if b't="e"' not in content and b"t='e'" not in content:
        return
    row = 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        if _local(element.tag) == "row":
            row, column = int(element.get("r", row + 1)), 0
            for cell in element.findall("{*}c"):
                letters = re.match("[A-Z]+", cell.get("r", ""))
                column = column_number(letters[0]) if letters else column + 1
                if cell.get("t") == "e":
                    yield (row - 1, column - 1), cell.findtext("{*}v") or "#VALUE!"
            element.clear()


def _in_ods(content: bytes, sheet: int) -> Errors:
    if b'value-type="error"' not in content:
        return
    row = 0
    for line in (
        ElementTree.fromstring(content).findall(".//{*}spreadsheet/{*}table")[sheet].iterfind(".//{*}table-row")
    ):
        column, down = 0, int(_attributes(line).get("number-rows-repeated", 1))
        for cell in line:
            across = int(_attributes(cell).get("number-columns-repeated", 1))
            if any(_local(name) == "value-type" and kind == "error" for name, kind in cell.attrib.items()):
                text = "".join(cell.itertext()).strip() or "#VALUE!"
                yield from (
                    (at, text) for at in itertools.product(range(row, row + down), range(column, column + across))
                )
            column += across
        row += down


def _in_xls(raw: bytes, sheet: int) -> Errors:
    """The records are those of [MS-XLS]."""
    stream = _workbook_stream(raw)
    starts = [int.from_bytes(data[:4], "little") for kind, data in _records(stream, 0) if kind == _BOUNDSHEET]
    for kind, data in _records(stream, starts[sheet]) if sheet < len(starts) else ():
        if kind == _BOOLERR and data[7]:
            yield struct.unpack_from("<HH", data), _XLS_ERRORS.get(data[6], "#VALUE!")
        elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            yield struct.unpack_from("<HH", data), _XLS_ERRORS.get(data[8], "#VALUE!")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : (at := at + 4 + size)]


def _workbook_stream(raw: bytes) -> bytes:
    """From its container, a compound file of [MS-CFB]."""
    size = 1 << raw[30]
    directory, _, cutoff, small_table, _, more, more_count = struct.unpack_from("<iIIiIiI", raw, 48)
    body, places = raw[size:], np.frombuffer(raw, "<i4", 109, 76).tolist()
    for _ in range(min(more_count, len(body) // size)):
        *further, more = np.frombuffer(body, "<i4", size // 4, more * size).tolist()
        places += further
    table = b"".join(body[at * size : (at + 1) * size] for at in places if at >= 0)
    entries = _chain(body, size, table, directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 64].decode("utf-16-le", "replace").casefold().startswith(("workbook\0", "book\0")):
            start, length = struct.unpack_from("<iI", entries, at + 116)
            if length >= cutoff:
                return _chain(body, size, table, start)
            small = _chain(body, size, table, struct.unpack_from("<i", entries, 116)[0])
            return _chain(small, 64, _chain(body, size, table, small_table), start)
    return b""


def _chain(body: bytes, size: int, table: bytes, at: int) -> bytes:
    following, sectors = np.frombuffer(table, "<i4", len(table) // 4).tolist(), list[bytes]()
    while 0 <= at < len(following) and len(sectors) * size < len(body):
        sectors.append(body[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(sectors)
