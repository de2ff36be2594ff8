import pytest

import workbench as wb
from workbench.core.errors import WorkbenchWarning

PLUGIN = """
    import workbench as wb

    @wb.register("{name}", problem="jrp")
    class Yearly(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({{"base_cycle": 1.0, "multiples": [1] * len(problem.items)}})
"""


@pytest.fixture
def problem():
    return wb.load("jrp", major_cost=10, items=[{"demand": 100, "order_cost": 5, "holding_cost": 2}])


def test_a_file_registers_its_algorithm(write, problem):
    wb.load_plugin(write("mine.py", PLUGIN.format(name="yearly")))
    assert wb.solve(problem, "yearly").objective == 115


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import missing_module", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        (PLUGIN.format(name="exact"), "taken"),
    ],
)
def test_a_broken_plugin_is_named_and_breaks_nothing(write, problem, source, cause):
    with pytest.warns(WorkbenchWarning, match=rf"broken\.py did not load.*{cause}"):
        wb.load_plugin(write("broken.py", source))
    assert wb.solve(problem, "exact").status == "optimal"
