import itertools
import runpy
from typing import ClassVar, NamedTuple

import numpy as np
import pytest

import workbench as wb


@pytest.fixture(scope="module")
def standard(root):
    return runpy.run_path(str(root / "experiments/benchmarks/support/standard.py"))


def solved(problem, algorithm=None, evaluations=3000, **options):
    return wb.solve(problem, algorithm, budget={"evaluations": evaluations}, **options)


@pytest.mark.parametrize("name", ["G06", "WeldedBeam"])
def test_the_default_reaches_the_published_optimum(standard, name):
    result = solved(standard[name](), trace=True)
    assert result.status == "feasible"
    assert result.objective == pytest.approx(standard["CONSTRAINED"][standard[name]], rel=0.005)
    assert result.evaluations == 3000 and result.trace["evaluations"][0] > 0


@pytest.mark.parametrize("algorithm", ["annealing", "tabu", "late-acceptance", "genetic", "particle-swarm"])
def test_the_violation_leads_every_search_into_a_tiny_feasible_region(standard, algorithm):
    result = solved(problem := standard["G07"](), algorithm, 6000)
    assert result.status == "feasible" and max(problem.limits(result.solution["value"])) <= 0


class Circle(wb.SimpleProblem):
    radius: float = 1.0

    def box(self):
        return wb.Box([-2, -2], 2, integer=False)

    def cost(self, x):
        return x.sum()

    @wb.constraint(equality=True, tolerance=0.01)
    def on_the_circle(self, x):
        return np.hypot(*x) - self.radius

    @wb.constraint
    def above(self, x):
        return -1 - x


def test_an_equality_is_met_within_its_tolerance():
    assert solved(Circle()).objective == pytest.approx(-1.01 * 2**0.5, abs=1e-3)


def test_an_infeasible_result_is_the_nearest_and_names_what_it_breaks():
    with pytest.warns(UserWarning, match=r"the nearest breaks on_the_circle by 1\.16"):
        result = solved(Circle(radius=4))
    assert result.status == "infeasible"
    assert result.metrics == {"violation_of_on_the_circle": pytest.approx(4 - 8**0.5 - 0.01, abs=1e-3)}


def test_a_chain_that_stays_infeasible_keeps_its_least_violation_and_not_its_least_cost():
    @wb.register("never")
    class Never(wb.Problem):
        def objective(self, solution):
            return -solution["x"]

        @wb.constraint
        def low(self, solution):
            return solution["x"]

    @wb.register("point", problem="never")
    class Point(wb.Algorithm):
        x: int

        def solve(self, problem, run):
            return wb.Outcome({"x": self.x})

    with pytest.warns(UserWarning, match="no feasible solution"):
        assert wb.solve(Never(), "point+point", **{"point.x": 1, "point-2.x": 9}).solution == {"x": 1}


def test_a_constraint_that_returns_a_truth_value_is_refused():
    class Muddled(Circle):
        @wb.constraint
        def above(self, x):
            return bool(x[0] > 0)

    with pytest.raises(wb.InputError, match="the constraint above must return numbers"):
        solved(Muddled())


FEWEST = 35


@wb.jitable
def fewest_chosen():
    return FEWEST


@wb.compiled_search
class Choosing(NamedTuple):
    chosen: np.ndarray
    saved: np.ndarray

    def size(self):
        return len(self.chosen)

    def cost(self):
        total = 0.0
        for at in range(len(self.chosen)):
            total += (at + 1) * self.chosen[at]
        return total

    @wb.constraint
    def too_few(self):
        return fewest_chosen() - self.chosen.sum()

    def propose(self, rng):
        return int(rng.random() * len(self.chosen))

    def delta(self, at, limit):
        return (at + 1) * (1.0 - 2 * self.chosen[at])

    def apply(self, at):
        self.chosen[at] = 1 - self.chosen[at]

    def save(self, slot):
        for at in range(len(self.chosen)):
            self.saved[slot, at] = self.chosen[at]

    def restore(self, slot):
        for at in range(len(self.chosen)):
            self.chosen[at] = self.saved[slot, at]

    def solution(self):
        return {"chosen": np.flatnonzero(self.chosen).tolist()}


class Choose(wb.Problem):
    def objective(self, solution):
        return sum(solution["chosen"]) + len(solution["chosen"])

    @wb.constraint
    def too_few(self, solution):
        return FEWEST - len(solution["chosen"])

    def search(self, settings, slots, rng):
        return Choosing(np.zeros(40), np.zeros((slots, 40)))


def test_a_compiled_state_reports_its_violation():
    result = solved(Choose(), "annealing", 50_000)
    assert (len(result.solution["chosen"]), result.status, result.warnings) == (35, "feasible", ())
    assert result.objective <= 1.01 * sum(range(36))
    wb.register("choose")(type("Registered", (Choose,), {"__module__": __name__}))
    for contract in wb.contracts("choose"):
        contract()


class Upwards(wb.SimpleProblem):
    def box(self):
        return wb.Box([0], 10)

    def cost(self, x):
        return -float(x[0])

    @wb.constraint
    def cap(self, x):
        return x[0] - 5


class Static(Upwards):
    @staticmethod
    @wb.constraint
    def low(x):
        return x[0] - 2


class OnTheClass(Upwards):
    @wb.constraint
    @classmethod
    def low(cls, x):
        return x[0] - 1


class Overridden(Upwards):
    def cap(self, x):
        return x[0] - 3


class Dropped(Upwards):
    cap: ClassVar = None


class WithItsOwnTest(Upwards):
    def feasible(self, solution):
        return True


@pytest.mark.parametrize(
    ("kind", "most"), [(Static, 2), (OnTheClass, 1), (Overridden, 3), (Dropped, 10), (WithItsOwnTest, 5)]
)
def test_a_constraint_holds_however_it_is_declared(kind, most):
    assert solved(kind(), "local-search", 200).solution["value"] == [most]
    assert kind().feasible({"value": [most + 1]}) == (kind is Dropped)


def test_a_constraint_that_cannot_be_called_is_refused_when_its_class_is_defined():
    with pytest.raises(wb.InputError, match=r"Bare.low must take \(self, solution\)"):

        class Bare(Upwards):
            @wb.constraint
            def low(self):
                return 0.0

    with pytest.raises(wb.InputError, match="must be a method"):

        class Read(Upwards):
            @property
            @wb.constraint
            def low(self):
                return 0.0


def test_a_constraint_on_a_built_in_problem_holds():
    cities = [[0, 0], [0, 1], [1, 1], [1, 0], [2, 2], [3, 0]]

    class Apart(type(wb.load("tsp", coordinates=cities))):
        most: int

        @wb.constraint
        def opposite(self, solution):
            order = solution["order"]
            return abs(abs(order.index(0) - order.index(1)) - 3) - self.most

    problem = Apart(coordinates=np.array(cities) * 100, most=0)
    tours = ({"order": list(order)} for order in itertools.permutations(range(6)))
    assert solved(problem, "annealing").objective == min(problem.objective(t) for t in tours if problem.feasible(t))
    with pytest.warns(UserWarning, match="breaks opposite by 1"):
        assert solved(Apart(coordinates=cities, most=-1), "annealing", 200).status == "infeasible"


def test_a_changed_global_is_seen_by_the_next_solve_of_a_compiled_state(monkeypatch):
    for fewest in (35, 10, 35):
        monkeypatch.setitem(globals(), "FEWEST", fewest)
        assert len(solved(Choose(), "local-search", 5000).solution["chosen"]) == fewest
