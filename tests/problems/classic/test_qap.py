import itertools
import math

import numpy as np
import pytest

import workbench as wb


def cost(flows, distances, order):
    return sum(flows[i][j] * distances[a][b] for i, a in enumerate(order) for j, b in enumerate(order))


@pytest.mark.parametrize("symmetric", list(itertools.product([False, True], repeat=2)))
def test_prices_and_the_optimum_agree_with_the_definition(symmetric):
    rng = np.random.default_rng(1)
    flows, distances = (
        table + table.T * is_so for table, is_so in zip(rng.integers(9, size=(2, 6, 6)), symmetric, strict=True)
    )
    problem = wb.load("qap", flows=flows, distances=distances)
    state = problem.search(problem.search_settings(moves="swap+rotate"), 1, rng)
    for _ in range(50):
        expected = state.cost() + state.delta(move := state.propose(rng), math.inf)
        state.apply(move)
        assert cost(flows, distances, state.solution()["order"]) == expected == state.cost()
    assert wb.solve(problem).objective == min(
        cost(flows, distances, order) for order in itertools.permutations(range(6))
    )


@pytest.mark.parametrize("count", [2, 5, 6])
@pytest.mark.parametrize("symmetric", list(itertools.product([False, True], repeat=2)))
def test_the_table_of_deltas_agrees_with_the_definition(count, symmetric):
    rng = np.random.default_rng(1)
    tables = rng.integers(9, size=(2, count, count))
    flows, distances = (table + table.T * is_so for table, is_so in zip(tables, symmetric, strict=True))
    problem = wb.load("qap", flows=flows, distances=distances)
    state = problem.search(problem.search_settings(), 1, rng)

    def true_deltas():
        order = state.solution()["order"]
        for one, other, _ in (state.neighbour(at, rng) for at in range(state.neighbours())):
            swapped = [order[{one: other, other: one}.get(at, at)] for at in range(count)]
            yield cost(flows, distances, swapped) - cost(flows, distances, order)

    deltas = np.fromiter(true_deltas(), float)
    for _ in range(10):
        state.apply(move := state.propose(rng))
        state.update_deltas(deltas, move)
        assert deltas.tolist() == list(true_deltas())


def test_the_default_is_tabu_search_only_where_the_tables_have_no_pattern(draw):
    uniform, structured = (draw("qap", "random-flows", 0, facilities=30, kind=k) for k in ("uniform", "structured"))
    places = np.column_stack(np.divmod(np.arange(30), 6))
    on_a_grid = wb.load("qap", flows=uniform.flows, distances=np.abs(places[:, None] - places).sum(axis=2))
    results = [wb.solve(problem, budget={"evaluations": 20_001}) for problem in (uniform, structured, on_a_grid)]
    assert [result.algorithm for result in results] == ["tabu", "annealing", "annealing"]
    assert results[0].evaluations == 20_001


@pytest.mark.parametrize("text", ["2\n\n0 1\n2 0\n\n0 5\n7 0\n", "2 17\n0 1 2\n0 0 5 7 0", "2 0 1 2 0 0 5 7 0"])
def test_qaplib_files(write, text):
    problem = wb.load("qap", write("q.dat", text))
    assert [problem.objective({"order": order}) for order in ([0, 1], [1, 0])] == [19, 17]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2\n0 1\n2 0\n0 5", "line 4: the two tables should have 8 numbers, and end after 6"),
        ("2\n0 1\n2 0\n0 5\n7 0\n3 3", "line 6: .* there are more"),
        ("NAME: x", "line 1: 'NAME:' is not a number"),
    ],
)
def test_a_bad_file_is_refused_by_its_line(write, text, fault):
    with pytest.raises(wb.InputError, match=fault):
        wb.load("qap", write("q.dat", text))
