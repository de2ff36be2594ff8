import re

import numpy as np
import pytest

import workbench as wb
from workbench.core.errors import WorkbenchWarning


class Line(wb.SimpleProblem):
    """Not registered."""

    goal: int = 400

    def start(self, rng):
        return np.zeros(2, dtype=int)

    def neighbour(self, x, rng):
        x[rng.integers(2)] += 1 if rng.random() < 0.5 else -1

    def cost(self, x):
        return float(np.abs(np.array(x) - self.goal).sum())


@pytest.fixture(params=["plain", "compiled"])
def problem(request, draw):
    return Line() if request.param == "plain" else draw("jrp", "dispersed", 3, items=200)


def test_an_unregistered_problem_is_solved_and_checked_under_its_class_name():
    class Named(Line):
        name: str = "berlin"

    assert (wb.solve(Line(goal=3)).problem, wb.solve(Line(goal=3)).objective) == ("Line", 0)
    assert wb.solve(Named(goal=3), "tabu").problem == "Named"
    for contract in wb.contracts("tabu", [Line()]):
        contract()


@pytest.mark.parametrize(
    ("name", "family"),
    [("jrp", "dispersed"), ("jrp", "limited"), ("elsp", "loaded"), ("lot-sizing", None), ("ss", None)],
)
def test_a_search_starts_at_the_initial_solution(name, family, draw, root):
    problem = draw(name, family, 1) if family else wb.load(name, min((root / "problems" / name).glob("*.toml")))
    good = wb.solve(problem)
    for initial in (good, good.to_dict()["solution"]):
        result = wb.solve(problem, "annealing", initial=initial, budget={"evaluations": 1}, trace=True)
        assert result.trace["evaluations"][0] == 0
        assert result.trace["objective"][0] == pytest.approx(good.objective, rel=1e-9)


def test_any_earlier_solution_will_do(draw):
    problem = draw("jrp", "dispersed", 1)
    for earlier in ("independent", "silver", "exact"):
        start = wb.solve(problem, earlier)
        result = wb.solve(problem, "local-search", initial=start, bounds="published", budget={"evaluations": 50})
        assert result.objective <= start.objective
    for stored in ([399, 400], {"value": [399, 400]}):
        assert wb.solve(Line(), "local-search", initial=stored, budget={"evaluations": 50}).objective == 0


def test_an_initial_that_cannot_be_used_is_named(draw):
    problem = draw("jrp", "dispersed", 1)
    with pytest.raises(wb.InputError, match="initial: not a solution of this jrp instance"):
        wb.solve(problem, "annealing", initial={"base_cycle": 1, "multiples": [1, 2]})
    best = wb.solve(problem)
    with pytest.warns(WorkbenchWarning, match="silver takes no start"):
        assert wb.solve(problem, "silver", initial=best).objective == best.objective


def test_a_callback_sees_true_results_and_changes_nothing(problem, monkeypatch):
    monkeypatch.setattr("workbench.core.run.progress.SHORTEST_PAUSE", 0)
    seen, budget = [], {"evaluations": 40_000}
    result = wb.solve(problem, "annealing", budget=budget, callback=seen.append)
    assert result.objective == wb.solve(problem, "annealing", budget=budget).objective
    assert seen[-1] is result and len(seen) > 1
    assert all(found.objective == problem.objective(found.solution) for found in seen)
    assert [found.objective for found in seen] == sorted((found.objective for found in seen), reverse=True)


def test_a_callback_ends_the_run_or_raises_through_it(problem):
    endless = {"evaluations": 10**15}
    result = wb.solve(problem, "tabu", budget=endless, callback=lambda best: best.evaluations > 1000)
    assert 1000 < result.evaluations < 10**10
    with pytest.raises(ZeroDivisionError):
        wb.solve(problem, "tabu", budget=endless, callback=lambda best: 1 / 0)


def test_a_plugins_own_names_win_over_ours(recwarn):
    class Own(wb.Problem):
        read: int = 2
        maximise: bool = True
        initial: float = 5

        def objective(self, solution):
            return self.read * solution["x"] + self.initial

    @wb.register("own")
    class Method(wb.Algorithm):
        initial: float | None = 1
        callback: str = "no"

        def solve(self, problem, run):
            return wb.Outcome({"x": self.initial or 0})

    assert wb.solve(Own(), "own", initial=3, callback="yes").objective == 11
    assert wb.solve(Own(), "own", initial=None).settings == {"initial": None, "callback": "no"}
    assert not recwarn.list


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("<= self.packed[-1]", "<= room(self.packed[-1])", r"k\.py, line \d+: .*room\(\).*@wb\.jitable"),
        ("int(rng.random() * len(self.values))", "np.zeros(3, np.int64)[0]", "must not create an array"),
    ],
)
def test_code_that_does_not_compile_is_explained_in_a_line(old, new, advice, root, write, cli):
    tutorial = re.search(r"# fast_knapsack.py\n(.*?)```", (root / "docs/plugins.md").read_text("utf-8"), re.S)[1]
    write("k.py", tutorial.replace(old, new) + "\ndef room(left):\n    return left\n")
    ending = cli("solve", "fast-knapsack", "--plugin", "k.py", "-a", "random-search")
    assert (ending.status, ending.err.count("\n")) == (2, 1)
    assert re.search(advice, ending.err)
