"""Long columns of text, parsed and kept by Arrow. A cell becomes a Python object only when it is asked for."""

import csv
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from workbench.tables.column import Column, encode, narrow
from workbench.tables.files.cells import BLANKS, Piece, clean

_FEW = 100_000


class Packed:
    """A pool of texts without padding. An empty one is a blank."""

    def __init__(self, texts: pa.Array) -> None:
        self.texts = texts

    def __len__(self) -> int:
        return len(self.texts)

    def pick(self, entries: np.ndarray) -> tuple[list[Any], np.ndarray]:
        coded = (self.texts if len(entries) == len(self) else self.texts.take(entries)).dictionary_encode()
        distinct, places = encode(map(clean, coded.dictionary.to_pylist()))
        return distinct, places[coded.indices.to_numpy()]

    def matching(self, pattern: str) -> np.ndarray:
        return pc.match_substring_regex(self.texts, pattern, ignore_case=True).to_numpy(zero_copy_only=False)

    def equal(self, cell: Any) -> np.ndarray:
        spellings = pa.array([""] if cell is None else [str(cell), f'="{cell}"'], self.texts.type)
        return pc.is_in(self.texts, spellings).to_numpy(zero_copy_only=False)

    def without(self, pattern: str) -> "Packed":
        return Packed(pc.replace_substring_regex(self.texts, pattern, ""))

    def plain_numbers(self, mark: str) -> np.ndarray | None:
        """A pool is this long even of a few values, if they recur in each block; its head tells."""
        head = self.texts[: 2 * _FEW]
        if len(self) < _FEW or 2 * len(head.unique()) < len(head):
            return None
        values = np.empty(len(self))
        for start in range(0, len(self), _FEW):  # each step copies the text
            texts = self.texts[start : start + _FEW]
            plain = pc.if_else(pc.match_substring_regex(texts, f"^-?[0-9]+([{mark}][0-9]+)?$"), texts, None)
            numbers = pc.replace_substring(plain, ",", ".").cast(pa.float64())
            values[start : start + _FEW] = numbers.to_numpy(zero_copy_only=False)
        return values


def packed_column(values: Any) -> Column:
    """Of a Series of texts or times."""
    texts = pa.chunked_array(pa.array(values)).combine_chunks().cast(pa.large_string()).fill_null("")
    return Column(Packed(pc.utf8_trim(texts, BLANKS)), np.arange(len(texts), dtype=np.uint32))


def parse_plain(block: str, delimiter: str, lines_before: int) -> Piece | None:
    """None unless each line is one row, and all are of one width: then Arrow reads them as `csv` would."""
    first = block[: block.find("\n", len(block) - len(block.lstrip("\n")))].strip("\n")
    last = block[block.rfind("\n", 0, len(block.rstrip("\n"))) + 1 :]
    if not delimiter.isascii() or not block.endswith("\n") or first.startswith("\ufeff"):
        return None
    raw = block.encode()
    try:
        if any("\n" in cell for cell in next(csv.reader([last], delimiter=delimiter))):
            return None
        names = [str(at) for at in range(len(next(csv.reader([first], delimiter=delimiter))))]
        table = arrow_csv.read_csv(
            pa.BufferReader(raw),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(raw) + 1),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())), check_utf8=False
            ),
        )
    except (pa.ArrowException, csv.Error):
        return None
    ends = np.flatnonzero(np.frombuffer(raw, np.uint8) == ord("\n"))
    numbers = np.flatnonzero(np.diff(ends, prepend=-1) > 1).astype(np.int32) + (lines_before + 1)
    if table.num_rows != len(numbers) or not names:
        return None
    coded = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    columns = [(each.dictionary, narrow(each.indices.to_numpy(), len(each.dictionary))) for each in coded]
    if ' "' in block and any(Packed(texts).matching('^ +"').any() for texts, _ in columns):
        return None  # Arrow takes a quotation mark after a space for part of the text
    blank = np.ones(len(numbers), dtype=bool)
    for texts, codes in columns:
        if blank.any():
            blank &= Packed(pc.utf8_trim(texts, BLANKS)).equal(None)[codes]
    if blank.any():
        numbers, columns = numbers[~blank], [(texts, codes[~blank]) for texts, codes in columns]
    return Piece(numbers, np.full(len(numbers), len(names), dtype=np.int32), columns)


def joined(pieces: list[Piece]) -> list[Column]:
    """It empties the pieces as it goes, so that the text is never held twice."""
    columns = []
    for at in reversed(range(max(len(piece.columns) for piece in pieces))):
        parts = [p.columns.pop() if at < len(p.columns) else ([""], np.zeros(len(p.numbers), np.uint8)) for p in pieces]
        texts = pa.concat_arrays([pa.array(own, pa.string()) if isinstance(own, list) else own for own, _ in parts])
        parts = [(len(own), codes) for own, codes in parts]
        pa.default_memory_pool().release_unused()
        texts, places = pc.utf8_trim(texts, BLANKS), np.arange(len(texts), dtype=np.uint32)
        if len(texts) < _FEW:
            coded = texts.dictionary_encode()
            texts, places = coded.dictionary, narrow(coded.indices.to_numpy(), len(coded.dictionary))
        starts = np.cumsum([0, *(size for size, _ in parts)])
        codes = np.concatenate([places[start:][own] for start, (_, own) in zip(starts, parts, strict=False)])
        columns.append(Column(Packed(texts), codes))
    pa.default_memory_pool().release_unused()
    return columns[::-1]
