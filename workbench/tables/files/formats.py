"""Any kind of file, or a DataFrame, to grids of cells. A file's content tells its kind, not its name."""

import io
import re
import zipfile
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError, unknown
from workbench.tables.files.delimited import clean, delimited_grid
from workbench.tables.files.text import MOST_BYTES, check_size, decode, read_bytes
from workbench.tables.table import Reading, Recognise, Table, as_text

MOST_CELLS = MOST_BYTES // 2
"""As many as the largest text file can hold."""


def grids(source: Any, reading: Reading, recognise: Recognise) -> list[Table]:
    """One for each sheet that may be meant. Only those of a DataFrame or Parquet file come with headers."""
    if not isinstance(source, str | Path):
        return [_from_frame(source, "the DataFrame")]
    path = Path(source)
    raw = read_bytes(path)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _sheets(raw, path, reading.sheet)
    if reading.sheet is not None:
        raise InputError(f"{path}: is not a workbook, so it has no sheet '{reading.sheet}'")
    if raw.startswith(b"PAR1") and b"\0" in raw:
        return [_from_parquet(raw, path)]
    if raw.startswith(b"\x1f\x8b"):
        raise InputError(f"{path}: is compressed; unpack it first")
    return [delimited_grid(decode(raw, path, reading.encoding), str(path), recognise)]


def _cell(value: Any) -> Any:
    return clean(value) if isinstance(value, str) else str(value) if isinstance(value, bool | list | dict) else value


def _from_frame(frame: Any, source: str) -> Table:
    if not hasattr(frame, "to_numpy") or not hasattr(frame, "columns"):
        raise InputError(f"the source must be a path or a DataFrame, not a {type(frame).__name__}")
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [tuple(_cell(v.tolist() if hasattr(v, "tolist") else v) for v in row) for row in values]
    return Table(source, [as_text(name).strip() for name in frame.columns], rows, range(1, len(rows) + 1))


def _from_parquet(raw: bytes, path: Path) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        about = file.metadata
        unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        check_size(path, unpacked, " unpacked")
        _check_cells(path, about.num_rows, about.num_columns)
        return _from_frame(file.read().to_pandas(integer_object_nulls=True), str(path))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from None


def _sheets(raw: bytes, path: Path, wanted: str | int | None) -> list[Table]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if raw.startswith(b"PK"):
            _check_archive(raw, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [_sheet_named(str(wanted), [sheet.name for sheet in sheets], path)]
        found = []
        for name in names:
            sheet = book.get_sheet_by_name(name)
            first = sheet.start[0] + 1 if sheet.start else 1
            rows = {number: tuple(map(_cell, row)) for number, row in enumerate(sheet.to_python(), start=first)}
            rows = {number: row for number, row in rows.items() if row.count(None) < len(row)}
            source = f"{path}, sheet '{name}'" if len(sheets) > 1 else str(path)
            found.append(Table(source, [], list(rows.values()), list(rows)))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read as a workbook (is it damaged or protected?): {error}") from None
    return found


def _sheet_named(wanted: str, names: list[str], path: Path) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise unknown("sheet", wanted, names, str(path))


def _check_archive(raw: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_size(path, sum(entry.file_size for entry in archive.infolist()), " unpacked")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                # A sheet is read as a full rectangle, so one stray cell far away could take all the memory.
                with archive.open(name) as file:
                    corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4096))
                if corner:
                    width = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(corner[1])))
                    _check_cells(path, int(corner[2]), width)


def _check_cells(path: Path, height: int, width: int) -> None:
    if height * width > MOST_CELLS:
        raise InputError(f"{path}: spans {height:,} rows by {width:,} columns, and the limit is {MOST_CELLS:,} cells")
