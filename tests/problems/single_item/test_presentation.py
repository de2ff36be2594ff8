import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import workbench as wb

NAMES = ("ss", "fill-rate", "finite-horizon", "eoq", "lot-sizing", "rq", "newsvendor")
FILES = [path for name in NAMES for path in sorted((Path(__file__).parents[3] / "problems" / name).glob("*.toml"))]


@pytest.mark.parametrize("has_demand", [True, False])
@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_solution_can_be_printed_and_drawn(path, has_demand):
    name = path.parent.name
    none = {"eoq": 0, "lot-sizing": [0, 0]}.get(name, {"distribution": "poisson", "mean": 0})
    problem = wb.load(
        name, **wb.load(name, path).model_dump(exclude_unset=True) | ({} if has_demand else {"demand": none})
    )
    solution = wb.solve(problem).solution
    json.dumps([solution, problem.plan(solution), problem.sheets(solution), problem.features()], allow_nan=False)
    assert problem.summary(solution)
    for drawing in problem.drawings(solution):
        drawing.draw(Figure().subplots())


@pytest.mark.parametrize("name", NAMES)
def test_the_contracts_hold(name):
    for contract in wb.contracts(name):
        contract()
