"""Fronts in files of their own, as moocore and jMetal write them. A file's path names its algorithm and instance."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from workbench.core.errors import InputError
from workbench.tables.files.text import opened, text_blocks
from workbench.tables.meaning.numerals import spelling
from workbench.tables.results.fronts import ONLY_INSTANCE, Fronts, Run
from workbench.tables.table import Reading, named

_ENDINGS = (".dat", ".txt", ".csv", ".tsv", ".out", ".pf")
_JMETAL = re.compile(r"FUN(?![A-Za-z])")
_RUN_NUMBER = re.compile(r"^\d+$|(^|[._-])(run|seed|rep)[._-]?\d+$", re.IGNORECASE)
_RUN_HEADERS = ("set", "run", "seed", "replication")


class _File(NamedTuple):
    headers: list[str]
    sets: list[np.ndarray]


def read_front_files(paths: Sequence[Path], reading: Reading) -> Fronts:
    files = [file for path in paths for file in (_files_in(path) if path.is_dir() else [path])]
    files = list({os.path.abspath(file): file for file in files}.values())  # noqa: PTH100 (links keep their names)
    source = str(paths[0]) if len(paths) == 1 else f"{paths[0]} and {len(paths) - 1} more"
    read = {file: _read(file, reading) for file in files}
    first = read[files[0]]
    points: dict[Run, np.ndarray] = {}
    for file, (algorithm, instance) in zip(files, _labels(files), strict=True):
        headers, sets = read[file]
        if len(headers) != len(first.headers):
            raise InputError(f"{file}: has {len(headers)} objectives, and {files[0]} has {len(first.headers)}")
        if headers != first.headers:
            raise InputError(f"{file}: its objectives are {named(headers)}, but in {files[0]} {named(first.headers)}")
        points |= {(instance, algorithm, f"{file}, set {number}"): front for number, front in enumerate(sets, start=1)}
    algorithms, instances = (list(dict.fromkeys(run[at] for run in points)) for at in (1, 0))
    notes = [f"{len(points):,} fronts in {len(files):,} files", f"algorithms: {named(algorithms)}"]
    if instances != [ONLY_INSTANCE]:
        notes.append(f"instances: {named(instances)}")
    return Fronts(source, points, first.headers, notes)


def _files_in(folder: Path) -> list[Path]:
    """Return jMetal's files of fronts, beside which it keeps variables and times; or else all files of numbers."""
    found = [path for path in sorted(folder.rglob("*")) if path.is_file() and not path.name.startswith(".")]
    files = [path for path in found if _JMETAL.match(path.name)]
    files = files or [path for path in found if path.suffix.lower() in ("", *_ENDINGS)]
    if not files:
        raise InputError(f"{folder}: is a folder, and holds no files of fronts, such as NSGAII/ZDT1/FUN0.csv")
    return files


def _labels(files: list[Path]) -> list[tuple[str, str]]:
    """Return each file's algorithm and instance: the first part in which the paths differ, and the rest."""
    parts = [[*Path(os.path.abspath(file)).parent.parts, *_name_parts(file)] for file in files]  # noqa: PTH100
    shared = 0
    while all(len(path) > shared + 1 and path[shared] == parts[0][shared] for path in parts):
        shared += 1
    return [(path[shared], "/".join(path[shared + 1 :]) or ONLY_INSTANCE) for path in parts]


def _name_parts(file: Path) -> list[str]:
    """Return what the name says apart from the number of a run, as NSGAII and ZDT1 in FUN.NSGAII.ZDT1.3."""
    name = file.stem if file.suffix.lower() in _ENDINGS else file.name
    if _JMETAL.match(name):
        return [part for part in name.split(".")[1:] if not part.isdecimal()]
    name = _RUN_NUMBER.sub("", name)
    return [name] if name else []


def _read(file: Path, reading: Reading) -> _File:
    """A blank line or a comment ends a set of points, which is one run. So does a new value in a column of runs."""
    with opened(file) as content:
        text = "".join(text_blocks(content, file, reading.encoding))
    has_decimal_commas = reading.decimal == "," or (reading.decimal is None and _has_decimal_commas(text))
    separator = r"[;\s]+" if has_decimal_commas else r"[,;\s]+"
    headers: list[str] = []
    sets: list[list[list[float]]] = [[]]
    for number, line in enumerate(re.split(r"\r*\n|\r", text), start=1):
        cells = [cell.strip('"') for cell in re.split(separator, line.partition("#")[0])]
        if not (cells := list(filter(None, cells))):
            sets.append([])
        elif not headers and not any(map(spelling, cells)):
            headers = [cell.strip(' "') for cell in re.split(r"[,;\t]" if re.search(r"[,;\t]", line) else " ", line)]
            headers = list(filter(None, headers))
        else:
            headers = headers or [f"objective {at + 1}" for at in range(len(cells))]
            sets[-1].append(_point(cells, len(headers), f"{file}: line {number}"))
    fronts = [np.array(rows) for rows in sets if rows]
    if not fronts:
        raise InputError(f"{file}: holds no points")
    return _split_by_run(_File(headers, fronts))


def _has_decimal_commas(text: str) -> bool:
    data = re.sub(r"#.*", "", text)
    return bool(
        re.search(r"\d,\d", data) and re.search(r'\d"?[; \t]+"?[-+]?\d', data) and not re.search(r"\d\.\d", data)
    )


def _point(cells: list[str], count: int, where: str) -> list[float]:
    if len(cells) != count:
        raise InputError(f"{where}: has {len(cells)} values, and the lines above have {count}")
    if count < 2:
        raise InputError(f"{where}: has one value, and a point of a front has two or more")
    point = []
    for cell in cells:
        try:
            point.append(float(cell.replace(",", ".").replace("\u2212", "-")))
        except ValueError:
            raise InputError(
                f"{where}: '{cell[:40]}' is not a number. Several files are read as fronts, with a point on each line; "
                "tables of results must be joined into one"
            ) from None
        if not np.isfinite(point[-1]):
            raise InputError(f"{where}: a point of a front needs finite values, not '{cell}'")
    return point


def _split_by_run(file: _File) -> _File:
    """The arrays of moocore have the number of the set as their last column, counted from 1."""
    points = np.vstack(file.sets)
    column = next((at for at, header in enumerate(file.headers) if header.casefold() in _RUN_HEADERS), None)
    steps = np.diff(points[:, -1])
    counts_sets = points[0, -1] == 1 and set(steps) == {0, 1} and steps.mean() < 0.5
    if column is None and counts_sets and len(file.sets) == 1 and file.headers[-1] == f"objective {points.shape[1]}":
        column = points.shape[1] - 1
    if column is None or points.shape[1] < 3:
        return file
    sets = [np.delete(points[points[:, column] == run], column, axis=1) for run in dict.fromkeys(points[:, column])]
    return _File([header for at, header in enumerate(file.headers) if at != column], sets)
