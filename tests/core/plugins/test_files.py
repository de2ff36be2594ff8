import pytest

import workbench as wb
from workbench.core.errors import WorkbenchWarning

ITEM = {"demand": 100, "order_cost": 5, "holding_cost": 2}
PLUGIN = """
    import workbench as wb

    @wb.register("{name}", problem="jrp")
    class Yearly(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({{"base_cycle": 1.0, "multiples": [1] * len(problem.items)}})
"""


@pytest.fixture
def problem():
    return wb.load("jrp", major_cost=10, items=[ITEM])


def test_a_file_registers_its_algorithm(write, problem):
    wb.load_plugin(write("mine.py", PLUGIN.format(name="yearly")))
    assert wb.solve(problem, "yearly").objective == 115


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import missing_module", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
    ],
)
def test_a_broken_plugin_is_named_and_breaks_nothing(write, problem, source, cause):
    with pytest.warns(WorkbenchWarning, match=rf"broken\.py did not load.*{cause}"):
        wb.load_plugin(write("broken.py", source))
    assert wb.solve(problem, "exact").status == "optimal"


COUNTER = """
    import workbench as wb
    from helper import GOAL

    @wb.register("{name}")
    class Counter(wb.SimpleProblem):
        def start(self, rng):
            return [0]

        def neighbour(self, x, rng):
            x[0] += 1 if rng.random() < 0.5 else -1

        def cost(self, x):
            return abs(x[0] - 3) + GOAL
"""


def counter(write, folder, name, goal):
    write(f"{folder}/helper.py", f"GOAL = {goal}")
    return write(f"{folder}/plugin.py", COUNTER.format(name=name))


def on_workers(problem, algorithm, out):
    study = {"name": out, "instances": {"problem": problem}, "algorithms": [{"name": algorithm}]}
    return wb.run(study | {"budget": {"evaluations": 300}}, jobs=2, progress=False).runs["objective"].item()


def test_files_of_one_name_in_two_folders_both_stay_each_with_its_own_helper(write):
    wb.load_plugin(counter(write, "a", "first", 10))
    wb.load_plugin(counter(write, "b", "second", 20))
    assert [wb.solve(wb.load(name)).objective for name in ("first", "second")] == [10, 20]
    assert [on_workers(name, "tabu", name) for name in ("first", "second")] == [10, 20]


def test_of_two_such_files_that_register_one_name_the_last_loaded_is_used(write):
    first, second = counter(write, "a", "same", 10), counter(write, "b", "same", 20)
    wb.load_plugin(first)
    with pytest.warns(WorkbenchWarning, match=r"b/plugin\.py is used in place of that of .*a/plugin\.py"):
        wb.load_plugin(second)
    assert wb.solve(wb.load("same")).objective == 20
    wb.load_plugin(first)
    assert wb.solve(wb.load("same")).objective == on_workers("same", "tabu", "out") == 10


def test_unrelated_files_may_not_share_a_name(write):
    wb.load_plugin(write("one.py", PLUGIN.format(name="yearly")))
    with pytest.warns(WorkbenchWarning, match=r"other\.py did not load.*taken by .*one\.py"):
        wb.load_plugin(write("other.py", PLUGIN.format(name="yearly")))


def test_a_plugin_wins_a_built_in_problems_name_and_gets_none_of_its_methods(write):
    path = counter(write, "a", "jrp", 10)
    with pytest.warns(WorkbenchWarning, match="'jrp' of plugin.py is used in place of the built-in"):
        wb.load_plugin(path)
    assert wb.solve(wb.load("jrp")).algorithm == "annealing"
    assert on_workers("jrp", "tabu", "out") == 10
    path.write_text("")
    wb.load_plugin(path)
    assert wb.solve(wb.load("jrp", major_cost=1, items=[ITEM])).algorithm == "exact"


def test_an_algorithm_for_one_problem_wins_a_general_name_there_alone(write, problem, root):
    with pytest.warns(WorkbenchWarning, match="in place of the built-in"):
        wb.load_plugin(write("mine.py", PLUGIN.format(name="tabu")))
    assert wb.solve(problem, "tabu").objective == 115
    assert "tenure" in wb.solve(wb.load("elsp", root / "problems/elsp/bomberger.toml"), "tabu").settings
    instances = {"problem": "jrp", "parameters": {"major_cost": 10, "items": [ITEM]}}
    study = {"name": "s", "instances": instances, "algorithms": [{"name": "tabu"}]}
    assert wb.run(study, jobs=2, progress=False).runs["objective"].item() == 115
