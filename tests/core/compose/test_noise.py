import numpy as np
import pytest

import workbench as wb

DRAWS = []


class Newsvendor(wb.NoisyProblem):
    """With exponential demand of mean 20, the true cost is known."""

    def start(self, rng):
        return 5

    def neighbour(self, x, rng):
        return max(0, x + int(rng.integers(-4, 5)))

    def sample(self, x, rng):
        DRAWS.append((x, demand := rng.exponential(20)))
        return max(x - demand, 0) + 3 * max(demand - x, 0)


def truth(x):
    return x - 20 + 4 * 20 * np.exp(-x / 20)


def test_the_reported_mean_is_unbiased_and_its_interval_holds():
    results = [wb.solve(Newsvendor(), "local-search", seed=seed, budget={"evaluations": 1500}) for seed in range(200)]
    DRAWS.clear()
    true = np.array([truth(result.solution["value"]) for result in results])
    errors = [result.objective for result in results] - true
    assert abs(errors.mean()) < 2.5 * errors.std() / len(errors) ** 0.5
    ends = np.array([[result.metrics[f"objective_{end}"] for end in ("low", "high")] for result in results])
    assert ((ends[:, 0] <= true) & (true <= ends[:, 1])).mean() >= 0.92


def test_the_budget_counts_replications_and_the_better_solutions_get_more_of_them():
    DRAWS.clear()
    result = wb.solve(Newsvendor(), budget={"evaluations": 20_000})
    assert 18_000 < len(DRAWS) == result.evaluations <= 20_000
    assert truth(result.solution["value"]) < 1.05 * truth(20 * np.log(4))
    levels, demands = np.array(DRAWS).T
    final = result.solution["replications"]
    assert len(set(demands[:-final])) < len(demands) / 10  # common random numbers
    assert not set(demands[-final:]) & set(demands[:-final])
    assert len(set(demands[levels == result.solution["value"]])) > 100 * len(set(demands[levels == 5][:3]))


def test_a_plain_problem_whose_cost_does_not_repeat_is_told_so():
    @wb.register("shaky")
    class Shaky(wb.SimpleProblem):
        def box(self):
            return wb.Box([0.5], 1)

        def cost(self, x):
            return x[0] + np.random.default_rng().random()

    with pytest.warns(UserWarning, match="changes from call to call.*NoisyProblem"):
        wb.solve(Shaky(), budget={"evaluations": 50})
    study = {"name": "s", "instances": {"problem": "shaky"}, "algorithms": [{"name": "tabu"}]}
    with pytest.raises(wb.InputError, match=r"changes from call to call.*NoisyProblem"):
        wb.run(study | {"budget": {"evaluations": 50}}, jobs=1, progress=False)


def test_the_race_is_run_on_replications_that_no_search_has_seen():
    DRAWS.clear()
    result = wb.solve(Newsvendor(), "annealing", budget={"evaluations": 5000})
    demands = [demand for _, demand in DRAWS]
    searched = result.evaluations - result.operators["race"] - result.operators["estimate"]
    raced = demands[searched : searched + result.operators["race"]]
    assert len(raced) > 300
    assert not set(raced) & set(demands[:searched])


def test_the_trace_follows_the_searches():
    trace = wb.solve(Newsvendor(), "annealing", budget={"evaluations": 5000}, trace=True).trace
    assert len(trace["objective"]) > 3
    assert trace["objective"] == sorted(trace["objective"], reverse=True)
    assert trace["evaluations"] == sorted(trace["evaluations"])


@pytest.mark.parametrize("algorithm", ["annealing", "tabu", "local-search", "random-search"])
def test_a_run_with_a_constraint_spends_its_budget_and_simulates_no_infeasible_solution(algorithm):
    class Cramped(Newsvendor):
        @wb.constraint
        def fits(self, x):
            return x - 7

    DRAWS.clear()
    result = wb.solve(Cramped(), algorithm, budget={"evaluations": 4000})
    assert 3800 < len(DRAWS) == result.evaluations <= 4000
    assert max(level for level, _ in DRAWS) == result.solution["value"] == 7


def test_a_random_constraint_is_noticed():
    class Shaky(Newsvendor):
        @wb.constraint
        def service(self, x):
            return 5 + np.random.default_rng().normal() - x

    with pytest.warns(UserWarning, match="service.*from call to call"):
        wb.solve(Shaky(), budget={"evaluations": 500})


def test_a_sample_of_two_numbers_is_refused_in_words():
    class Pair(Newsvendor):
        def sample(self, x, rng):
            return x, -x

    with pytest.raises(wb.InputError, match=r"sample\(x, rng\) must return"):
        wb.solve(Pair())
