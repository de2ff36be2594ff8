from itertools import compress

import numpy as np
import pytest

import workbench as wb

LEVELS = {"initial_temperature": 100, "final_temperature": 1, "cooling": 0.5, "moves_per_item": 20}


class Knapsack(wb.SimpleProblem):
    seed: int = 0

    @property
    def items(self):
        return ITEMS[self.seed]

    def start(self, rng):
        return [False] * 30

    def neighbour(self, packed, rng):
        packed[rng.integers(30)] ^= True

    def cost(self, packed):
        weights, values = self.items
        return -sum(compress(values, packed)) if sum(compress(weights, packed)) <= sum(weights) / 2 else np.inf


DRAWS = np.random.default_rng(5).uniform([[1], [0]], [[100], [20]], (10, 2, 30))
ITEMS = DRAWS.cumsum(axis=1).tolist()


def history(**settings):
    return wb.solve(Knapsack(), "annealing", trace=True, **settings).history


def test_tabu_search_beats_random_search_where_moves_are_sampled():
    def costs(name):
        return np.array([wb.solve(Knapsack(seed=s), name, budget={"evaluations": 2000}).objective for s in range(10)])

    assert (costs("tabu") < costs("random-search")).sum() >= 7


def test_level_lengths_differ_in_shape_and_not_in_effort():
    equal, growing, accepted = (
        np.diff(history(level_length=length, **LEVELS)["evaluations"], prepend=0)
        for length in ("equal", "growing", "accepted")
    )
    assert equal.tolist() == [600] * 7
    assert growing[-1] / growing[0] == pytest.approx(10, rel=0.01)
    assert accepted[0] < 300 and accepted[-1] > 600
    assert growing.sum() == accepted.sum() == 4200


def test_each_way_to_find_the_first_temperature():
    def first(method, **more):
        settings = {"first_temperature": method, "initial_acceptance": 0.5, "initial": [True] * 5 + [False] * 25}
        return history(budget={"evaluations": 5000}, **settings | more)["temperature"][0]

    values = ITEMS[0][1]
    assert first("cost-share") == pytest.approx(0.005 * sum(values[:5]))
    assert any(first("largest-uphill") == pytest.approx(value) for value in sorted(values)[20:])
    assert min(values) < first("mean-uphill") * np.log(2) < first("largest-uphill")
    assert first("mean-uphill", initial_acceptance=0.25) == pytest.approx(first("mean-uphill") / 2)


def test_a_further_pass_begins_where_it_is_told_to():
    def after_the_restart(origin):
        cold = {"initial_temperature": 500, "final_temperature": 500, "moves_per_item": 10, "reheat_fraction": 1}
        seen = []
        problem = type("Seen", (Knapsack,), {"neighbour": lambda s, x, rng: seen.append(s.cost(x)) or flip(x, rng)})()
        wb.solve(problem, "annealing", reheats=1, restart_from=origin, **cold)
        return seen

    def flip(packed, rng):
        packed[rng.integers(30)] ^= True

    best, current, fresh = map(after_the_restart, ("best", "current", "random"))
    assert best[300] == min(best[:301]) < current[300]
    assert abs(current[300] - current[299]) <= max(ITEMS[0][1]) and fresh[300] == 0


def test_a_registered_acceptance_criterion_is_found_by_its_name():
    wb.register("never")(lambda candidate, current, best, temperature, rng: candidate <= current)
    costs = history(acceptance="never", **LEVELS)["current cost"]
    assert costs == sorted(costs, reverse=True)
    with pytest.raises(wb.InputError, match=r"not an acceptance criterion. Did you mean 'never'"):
        history(acceptance="nevr")


def test_a_solution_that_is_remembered_is_evaluated_and_counted_once():
    calls = []

    class Costly(wb.SimpleProblem):
        def box(self):
            return wb.Box([0] * 3, 5)

        @wb.remember
        def cost(self, x):
            calls.append(tuple(x))
            return float(np.sum((x - 2) ** 2))

    wb.solve(Costly(), "genetic", budget={"evaluations": 1})  # the first run looks at what the class offers
    for algorithm in ("annealing", "tabu", "genetic", "differential-evolution"):
        calls.clear()
        result = wb.solve(Costly(), algorithm, budget={"evaluations": 60})
        assert len(calls) == len(set(calls)) == result.evaluations + 1 == 61  # the start is free
    assert wb.solve(Costly(), "annealing", budget={"evaluations": 10**9}).evaluations < 6**3


def test_a_destroy_method_alone_is_refused():
    with pytest.raises(TypeError, match=r"one marked @wb.repair"):
        type("Half", (wb.SimpleProblem,), {"forget": wb.destroy(lambda self, x, rng: x), "__module__": ""})
