"""Any kind of file, or a DataFrame, to grids of cells. A file's content tells its kind, not its name."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from workbench.core.errors import InputError
from workbench.tables.column import Column
from workbench.tables.files.cells import plain_cell
from workbench.tables.files.delimited import delimited_grid
from workbench.tables.files.progress import report
from workbench.tables.files.text import check_cells, check_size, opened, text_blocks
from workbench.tables.files.workbooks import sheet_grids
from workbench.tables.table import Reading, Recognise, Table, as_text

_LONG_FRAME = 100_000


def grids(source: Any, reading: Reading, recognise: Recognise) -> list[Table]:
    """One for each sheet that may be meant. Only those of a DataFrame or Parquet file come with headers."""
    if not isinstance(source, str | Path):
        return [_from_frame(source, "the DataFrame")]
    with opened(path := Path(source)) as file:
        head, size = file.read(2000), file.seek(0, io.SEEK_END)
        file.seek(0)
        report(path, 0, size)
        if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            found = sheet_grids(file.read(), path, reading.sheet)
        elif reading.sheet is not None:
            raise InputError(f"{path}: is not a workbook, so it has no sheet '{reading.sheet}'")
        elif head.startswith(b"PAR1") and b"\0" in head:
            found = [_from_parquet(file.read(), path)]
        elif head.startswith(b"\x1f\x8b"):
            raise InputError(f"{path}: is compressed; unpack it first")
        else:
            found = [delimited_grid(_reported(file, path, size, reading.encoding), str(path), recognise)]
    report(path, size, size)
    return found


def _reported(file: BinaryIO, path: Path, size: int, encoding: str | None) -> Iterator[str]:
    for block in text_blocks(file, path, encoding):
        yield block
        report(path, min(file.tell(), size - 1), size)


def _from_frame(frame: Any, source: str) -> Table:
    if not hasattr(frame, "to_numpy") or not hasattr(frame, "columns"):
        raise InputError(f"the source must be a path or a DataFrame, not a {type(frame).__name__}")
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    levels = [name if isinstance(name, tuple) else (name,) for name in frame.columns]
    headers = [" ".join(map(as_text, name)).strip() for name in levels]
    return Table(source, headers, [_from_series(series) for _, series in frame.items()], np.arange(1, len(frame) + 1))


def _from_series(series: Any) -> Column:
    if len(series) > _LONG_FRAME and (series.dtype.kind == "M" or series.dtype == "str"):
        from workbench.tables.files.packed import packed_column

        return packed_column(series)
    if series.dtype == object:  # its cells may be anything, and need not be hashable
        cells = series.where(series.notna(), None)
        return Column.of(plain_cell(cell.tolist() if hasattr(cell, "tolist") else cell) for cell in cells)
    codes, distinct = series.factorize()
    return Column.coded([*map(plain_cell, distinct.tolist()), None], codes % (len(distinct) + 1))


def _from_parquet(raw: bytes, path: Path) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        about = file.metadata
        unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        check_size(path, unpacked, " unpacked")
        check_cells(path, about.num_rows, about.num_columns)
        return _from_frame(file.read().to_pandas(integer_object_nulls=True), str(path))
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{path}: cannot be read as Parquet: {error}") from None
