"""TSPLIB's files (Reinelt, 1991)."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from workbench.core.errors import suggestion
from workbench.problems.classic.lines import Lines

METRICS = {
    **{"EUC_2D": "rounded", "EUC_3D": "rounded", "CEIL_2D": "ceiling", "MAN_2D": "manhattan", "MAN_3D": "manhattan"},
    **{"MAX_2D": "maximum", "MAX_3D": "maximum", "ATT": "att", "GEO": "geo", "XRAY1": "xray1", "XRAY2": "xray2"},
}
TRIANGLES = [
    f"{half}{diagonal}_{by}" for half in ("UPPER", "LOWER") for diagonal in ("", "_DIAG") for by in ("ROW", "COL")
]
KEYS = {
    "TYPE": ["TSP", "ATSP"],
    "EDGE_WEIGHT_TYPE": [*METRICS, "EXPLICIT"],
    "EDGE_WEIGHT_FORMAT": ["FUNCTION", "FULL_MATRIX", *TRIANGLES],
}


def read_tsplib(path: Path) -> dict[str, Any]:
    lines, keys, fields = Lines(path), dict[str, Any](), dict[str, Any]()

    def given(key: str) -> Any:
        if key not in keys:
            raise lines.fault(f"{key} must be given before this section", back=1)
        return keys[key]

    while lines.peek() and lines.peek().upper() != "EOF":
        if not (found := re.fullmatch(r"([A-Za-z_]+)\s*(:?)\s*(.*)", lines.peek())):
            raise lines.fault("expected a TSPLIB keyword, such as DIMENSION or NODE_COORD_SECTION")
        lines.take()
        key, value = found[1].upper(), [*found[3].upper().split(), ""][0]
        if key in keys and key != "COMMENT":
            raise lines.fault(f"{key} is given twice", back=1)
        if key == "DIMENSION":
            keys[key] = lines.count(value, key)
            continue
        if key in KEYS and value not in KEYS[key]:
            raise lines.fault(f"{key} {value} is not supported. {suggestion(value, KEYS[key])}", back=1)
        if key == "NODE_COORD_SECTION" and (kind := given("EDGE_WEIGHT_TYPE")) != "EXPLICIT":
            width = 3 if kind.endswith("3D") or kind.startswith("XRAY") else 2
            fields = {"coordinates": _coordinates(lines, given("DIMENSION"), width), "metric": METRICS[kind]}
        elif key == "EDGE_WEIGHT_SECTION":
            if given("EDGE_WEIGHT_TYPE") != "EXPLICIT" or given("EDGE_WEIGHT_FORMAT") == "FUNCTION":
                raise lines.fault("this section needs EDGE_WEIGHT_TYPE EXPLICIT, and a matrix's format", back=1)
            fields = {"distances": _matrix(lines, given("DIMENSION"), keys["EDGE_WEIGHT_FORMAT"])}
        elif key in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION"):  # only for pictures
            while lines.peek() and not lines.at_words():
                lines.take()
        elif key.endswith("_SECTION"):
            raise lines.fault(f"{key} is not supported", back=1)
        elif not found[2] and key not in (*KEYS, "NAME", "COMMENT"):
            raise lines.fault(f"'{found[0][:40]}' is not a TSPLIB keyword with its value", back=1)
        keys[key] = value
    if not fields:
        section = "EDGE_WEIGHT_SECTION" if keys.get("EDGE_WEIGHT_TYPE") == "EXPLICIT" else "NODE_COORD_SECTION"
        raise lines.fault(f"the file ends without its {section}; is it cut off?")
    return fields


def _coordinates(lines: Lines, count: int, width: int) -> np.ndarray:
    """Cities are numbered from 1, or in some files from 0, and may come in any order."""
    rows: dict[float, np.ndarray] = {}
    while lines.peek() and not lines.at_words():
        row = lines.row()
        if len(row) != 1 + width:
            raise lines.fault(f"expected a city's number and {width} coordinates; is the file cut off?", back=1)
        if row[0] in rows:
            raise lines.fault(f"city {row[0]:g} is given twice", back=1)
        if row[0] % 1 or not 0 <= row[0] <= count or len(rows) == count:
            raise lines.fault(f"there is a city {row[0]:g}, but DIMENSION is {count}", back=1)
        rows[row[0]] = row[1:]
    if len(rows) < count:
        raise lines.fault(f"the coordinates end after {len(rows):,} of {count:,} cities; is the file cut off?")
    return np.array([rows[number] for number in sorted(rows)])


def _matrix(lines: Lines, count: int, layout: str) -> np.ndarray:
    """The columns of one triangle are the rows of the other."""
    if layout == "FULL_MATRIX":
        matrix = lines.numbers(count * count, "the distances").reshape(count, count)
    else:
        skip = "DIAG" not in layout
        values = lines.numbers(count * (count + 1) // 2 - skip * count, "the distances")
        is_upper = layout.startswith("UPPER") == layout.endswith("ROW")
        rows, columns = np.triu_indices(count, skip) if is_upper else np.tril_indices(count, -skip)
        matrix = np.zeros((count, count))
        matrix[rows, columns] = matrix[columns, rows] = values
    np.fill_diagonal(matrix, 0)
    return matrix
