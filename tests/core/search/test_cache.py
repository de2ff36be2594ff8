"""Compiled code is never stale, and a damaged cache stops nothing."""

import os
import subprocess
import sys

import numpy as np
import pytest

from workbench.core.search.clock import clock
from workbench.core.search.codehash import code_hash
from workbench.core.search.compiled import compiled, outlined

RULE = """
import enum, numba

class Spare(enum.IntEnum):
    SOME = int(open("some.txt").read())

LESS = int(open("less.txt").read())

@numba.vectorize
def room(left):
    return left - LESS
"""


def test_an_enum_and_a_vectorised_helper_are_part_of_the_hash(write):
    """Their values come from files, so that the text of the module is no help."""

    def digest(some, less, use="Spare.SOME, room(1.0)"):
        write("some.txt", str(some)), write("less.txt", str(less))
        names = {"__name__": "rule"}
        exec(RULE + f"\nSTRANGE = object()\ndef uses():\n    return {use}", names)
        return code_hash(names["uses"])

    assert len({digest(0, 0), digest(0, 0), digest(9, 0), digest(0, 9)}) == 3
    assert digest(0, 0, "STRANGE") is None


def test_the_clock_stands_still_while_code_is_hashed(monkeypatch):
    readings = []
    monkeypatch.setattr("workbench.core.search.compiled.code_hash", lambda *_: readings.extend([clock(), clock()]))
    compiled(lambda: 1).dispatcher()
    assert readings[0] == readings[1]


def test_an_emptied_cache_file_is_compiled_again(tmp_path):
    script = (
        "import numpy as np, workbench as wb; print(wb.solve(wb.load('flow-shop', times=[[1, 2]]), 'neh').objective)"
    )
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for damaged in ("none", "nbi", "nbc"):
        for file in tmp_path.glob(f"cache/**/*.{damaged}"):
            file.write_bytes(b"")
        assert subprocess.check_output([sys.executable, "-c", script], env=os.environ | cache) == b"3.0\n"
        assert [file.stat().st_size > 0 for file in tmp_path.glob("cache/**/*.nb?")] == [True, True]


@outlined
def _halve(values, times):
    if times < 0:
        raise ValueError("negative")
    values[0] /= 2**times
    return values[0]


@compiled
def _halve_twice(values, times):
    return _halve(values, 1) + _halve(values, times)


def test_an_outlined_function_serves_python_and_compiled_callers():
    values = np.array([32.0])
    assert (_halve(values, 1), _halve_twice(values, 2), values[0]) == (16, 10, 2)
    with pytest.raises(ValueError, match="negative"):
        _halve_twice(values, -1)
