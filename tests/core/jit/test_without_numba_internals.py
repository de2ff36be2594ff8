import subprocess
import sys

import pytest

SOLVE = """
import warnings
import workbench as wb

items = [{"demand": 1736, "order_cost": 1.87}, {"demand": 142, "order_cost": 8.87}]
problem = wb.load("jrp", major_cost=1, holding_cost=0.2, items=items)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    proven, searched = wb.solve(problem), wb.solve(problem, "annealing", budget={"evaluations": 200})
print(proven.status, abs(searched.objective / proven.objective - 1) < 1e-9, *(found.message for found in caught))
"""
BREAKS = {
    "on import": "from numba.core import caching; del caching.FunctionCache",
    "on compiling": "from numba.core.cpu import CPUTargetOptions as T; delattr(T.__mro__[1], '_nrt')",
}


@pytest.mark.parametrize("when", BREAKS)
def test_it_still_solves_and_says_once_that_it_is_slow(when, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    ending = subprocess.run([sys.executable, "-c", BREAKS[when] + SOLVE], capture_output=True, text=True)
    assert ending.stdout.startswith("optimal True Numba"), ending.stderr
    assert ending.stdout.count("very slow") == 1
