"""A user's own move on a compiled search state."""

import itertools

import numpy as np
import pytest

import workbench as wb

SHORT = {"evaluations": 3000}


def step(model, items, multiples, choices, rng):
    multiples[int(rng.random() * len(items))] += 1 if rng.random() < 0.5 else -1


def idle(model, items, multiples, choices, rng):
    pass


def exchange(problem, order, rng):
    first, second = int(rng.random() * len(order)), int(rng.random() * len(order))
    order[first], order[second] = order[second], order[first]


def registered(function, problem="jrp"):
    wb.register(function.__name__, problem=problem)(wb.move(function))


@pytest.mark.parametrize("algorithm", ["annealing", "tabu", "iterated-local-search", "late-acceptance"])
def test_a_move_alone_reaches_the_proven_optimum(draw, algorithm):
    registered(step)
    problem = draw("jrp", "hernandez", 2, items=6)
    result = wb.solve(problem, algorithm, moves="step", budget=SHORT)
    assert result.objective == pytest.approx(wb.solve(problem, "exact").objective)
    assert result.objective < wb.jrp.cost(problem, [1] * 6)
    assert result.operators["step"] > 1500
    assert ("scaled" in result.operators, result.warnings) == (False, ())


def test_only_the_named_moves_are_made(draw):
    registered(idle)
    problem = draw("jrp", "dispersed", 1, items=10)
    result = wb.solve(problem, "annealing", moves="idle", budget=SHORT)
    assert result.solution["multiples"] == [1] * 10
    assert set(wb.solve(problem, "annealing", budget=SHORT).operators) == {"scaled"}


def test_a_move_is_tried_as_often_as_its_weight_says_and_serves_the_models(draw):
    registered(step)
    problem = wb.load(
        "jrp-shortage", **draw("jrp", "dispersed", 1, items=8).model_dump(exclude_unset=True), shortage_cost=5
    )
    operators = wb.solve(problem, "annealing", moves="scaled+step", step_weight=3, budget=SHORT).operators
    assert operators["step"] / operators["scaled"] == pytest.approx(3, rel=0.15)


def test_a_move_that_cannot_be_compiled_runs_interpreted_with_a_warning(draw):
    def paired(model, items, multiples, choices, rng):
        pairs = list(itertools.combinations(range(len(items)), 2))
        for item in pairs[rng.integers(len(pairs))]:
            multiples[item] += 1

    registered(paired)
    problem = draw("jrp", "dispersed", 1, items=6)
    with pytest.warns(UserWarning, match="the move paired runs interpreted"):
        result = wb.solve(problem, "annealing", moves="paired", budget={"evaluations": 500})
    assert result.objective < wb.jrp.cost(problem, [1] * 6)


def test_a_move_on_an_order_reaches_the_optimum_of_brute_force():
    registered(exchange, "flow-shop")
    problem = wb.load("flow-shop", times=np.random.default_rng(0).integers(1, 99, (6, 6)))
    least = min(problem.objective({"order": list(order)}) for order in itertools.permutations(range(6)))
    result = wb.solve(problem, "annealing", moves="exchange", start="random", budget=SHORT)
    assert (result.objective, set(result.operators)) == (least, {"exchange"})


def test_faults_of_a_move_are_named(draw):
    def returning(model, items, multiples, choices, rng):
        return multiples + 1

    registered(returning)
    problem = draw("jrp", "dispersed", 1, items=6)
    with pytest.raises(wb.InputError, match="returning must change its arrays in place"):
        wb.solve(problem, "annealing", moves="returning")
    with pytest.raises(wb.InputError, match=r"no move 'returnin'.*returning"):
        wb.solve(problem, "annealing", moves="returnin")
    with pytest.raises(wb.InputError, match=r"must take \(model, items, multiples, choices, rng\)"):
        registered(exchange)
        wb.solve(problem, "annealing", moves="exchange")


def test_a_move_reaches_the_workers_and_its_weight_can_be_tuned():
    registered(idle)
    study = {
        "name": "weights",
        "budget": {"evaluations": 300},
        "instances": {"problem": "jrp", "family": "dispersed", "parameters": {"items": 20}},
        "tune": {
            "algorithm": "annealing",
            "settings": {"moves": "scaled+idle"},
            "space": {"idle_weight": {"low": 0.05, "high": 50, "log": True}},
            "runs": 200,
            "training": 20,
            "test": 10,
        },
    }
    assert wb.tune(study, jobs=2, progress=False).tuning["settings"]["idle_weight"] < 1
