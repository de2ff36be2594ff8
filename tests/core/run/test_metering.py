import copy
import pickle

import numpy as np
import pytest
from scipy import optimize

import workbench as wb

CALLS = []


class Bowl(wb.SimpleProblem):
    centre: float = 0.3

    def box(self):
        return wb.Box([-2.0] * 4, 2.5)

    def cost(self, x):
        CALLS.append(self.centre)
        return 1 + float(np.sum((x - self.centre) ** 2))


class Nested(Bowl):
    def cost(self, x):
        return super().cost(x) + 0 * wb.solve(Bowl(centre=1), "random-search", budget={"evaluations": 5}).objective


def algorithm(body):
    @wb.register("mine")
    class Mine(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome(body(problem, run))

    CALLS.clear()
    return "mine"


def restarts(problem, run):
    results = [wb.solve(problem, "annealing", seed=seed, budget={"evaluations": 60}) for seed in range(8)]
    return min(results, key=lambda result: result.objective).solution


def through_scipy(problem, run):
    return {"value": optimize.differential_evolution(problem.cost, [(-2, 2.5)] * 4, rng=run.rng, maxiter=5).x}


def honest(problem, run):
    best = np.zeros(4)
    run.meter.improves(problem.cost(best))
    while not run.meter.done():
        x = run.rng.random(4)
        run.meter.spend()
        if problem.feasible({"value": x}) and run.meter.improves(problem.objective({"value": x})):
            best = x
    return {"value": best}


def test_a_solve_inside_an_algorithm_is_a_stage_on_its_budget():
    result = wb.solve(Bowl(), algorithm(restarts), budget={"evaluations": 100}, trace=True)
    assert (result.evaluations, result.warnings) == (100, ())
    assert 100 <= len(CALLS) <= 125  # each stage's start and result are free
    counts, objectives = result.trace["evaluations"], result.trace["objective"]
    assert len(counts) > 3 and counts == sorted(counts) and objectives[-1] == result.objective


def test_a_stage_starts_from_the_best_so_far_unless_it_is_told_not_to():
    found = []

    def stages(problem, run):
        found.append(wb.solve(problem, "annealing", budget={"evaluations": 300}))
        found.extend(
            wb.solve(problem, "random-search", budget={"evaluations": 1}, **o) for o in ({}, {"initial": None})
        )
        return found[0].solution

    assert wb.solve(Bowl(), algorithm(stages)).evaluations == 302
    assert found[0].objective == found[1].objective < found[2].objective


def test_a_stage_has_its_own_trace_and_callback():
    def watchful(problem, run):
        result = wb.solve(problem, "annealing", budget={"evaluations": 500}, trace=True, callback=lambda best: True)
        assert result.trace["objective"][-1] == result.objective
        return result.solution

    assert wb.solve(Bowl(), algorithm(watchful)).evaluations < 10


def test_a_cost_that_is_handed_to_scipy_is_counted_and_the_overrun_is_marked():
    with pytest.warns(UserWarning, match="unmetered"):
        result = wb.solve(Bowl(), algorithm(through_scipy), budget={"evaluations": 100})
    assert len(CALLS) - 3 <= result.evaluations <= len(CALLS) > 300
    failed = set()
    for contract in wb.contracts("mine", [Bowl()]):
        try:
            contract()
        except AssertionError:
            failed.add(contract.promise)
    assert failed == {"keeps its budget"}


@pytest.mark.parametrize("problem", [Bowl(), Nested()])
def test_an_algorithm_that_counts_is_not_charged_twice_nor_for_what_its_cost_does(problem):
    for name in (algorithm(honest), "annealing"):
        result = wb.solve(problem, name, budget={"evaluations": 20})
        assert (result.evaluations, result.warnings) == (20, ())
    assert "cost" not in vars(problem)


def test_work_on_a_near_copy_of_the_problem_is_marked():
    name = algorithm(lambda problem, run: wb.solve(Bowl(centre=0.31), budget={"evaluations": 500}).solution)
    with pytest.warns(UserWarning, match="unmetered: it made 500 evaluations of other problems"):
        wb.solve(Bowl(), name, budget={"evaluations": 100})


def test_a_watched_problem_can_be_copied():
    def copies(problem, run):
        assert copy.deepcopy(problem).cost(np.zeros(4)) == pytest.approx(1.36)
        assert problem.model_dump() == {"centre": 0.3} and pickle.dumps(problem.model_dump())
        return {"value": np.zeros(4)}

    assert wb.solve(Bowl(), algorithm(copies)).objective == pytest.approx(1.36)


def test_the_findings_of_a_study_begin_with_the_unmetered_algorithm():
    wb.register("bowl")(type("Registered", (Bowl,), {"__module__": __name__}))
    study = {"name": "s", "budget": {"evaluations": 50}, "instances": {"problem": "bowl", "grid": {"centre": [0, 1]}}}
    study["algorithms"] = [{"name": algorithm(through_scipy)}, {"name": "annealing"}]
    with pytest.warns(UserWarning, match="mine on instance .*unmetered"):
        results = wb.run(study, jobs=1, progress=False)
    wb.write_report(results, formats=["markdown"])
    text = (results.folder / "report.md").read_text(encoding="utf-8")
    assert "any comparison with mine is not at an equal budget" in text[:600]
