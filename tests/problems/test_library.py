import tomllib
from pathlib import Path

import pytest

import workbench as wb

LIBRARY = sorted((Path(__file__).parents[2] / "problems").glob("*/*.toml"))


@pytest.mark.parametrize("path", LIBRARY, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_instance_solves_to_its_best_known_value(path):
    data = tomllib.loads(path.read_text(encoding="utf-8"))
    assert data["about"]["source"]
    result = wb.solve(wb.load(data["problem"], path))
    assert result.status != "infeasible"
    assert result.objective == pytest.approx(data["about"]["best_known"], rel=1e-5)
