import gzip
import itertools
import math

import numpy as np
import pytest

import workbench as wb
from workbench.core.space.dont_look import next_awake
from workbench.problems.classic.tsp.tsplib import TRIANGLES


def shortest(matrix):
    tours = ((0, *rest) for rest in itertools.permutations(range(1, len(matrix))))
    return min(sum(matrix[a][b] for a, b in zip(tour, (*tour[1:], 0), strict=True)) for tour in tours)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 8])
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("algorithm", [None, "annealing"])
def test_a_search_finds_what_brute_force_does(algorithm, count, symmetric):
    matrix = np.random.default_rng(count).integers(1, 100, (count, count)) * (1 - np.eye(count))
    matrix = matrix + matrix.T * symmetric
    assert wb.solve(wb.load("tsp", distances=matrix), algorithm).objective == shortest(matrix)


@pytest.mark.parametrize("moves", ["all", "2-opt", "or-opt", "3-opt", "2-opt+or-opt"])
@pytest.mark.parametrize(("count", "symmetric"), [(4, True), (5, True), (30, True), (3, False), (30, False)])
def test_every_move_changes_the_tour_by_its_price(moves, count, symmetric):
    rng = np.random.default_rng(count)
    matrix = rng.integers(1, 100, (count, count))
    problem = wb.load("tsp", distances=matrix + matrix.T * symmetric)
    if moves == "2-opt" and not symmetric:
        with pytest.raises(wb.InputError, match="same both ways"):
            wb.solve(problem, "annealing", moves=moves)
        return
    state, made = problem.search(problem.search_settings(moves=moves), 1, rng), 0
    for _ in range(300):
        before, price = state.cost(), state.delta(move := state.propose(rng), math.inf)
        if price < math.inf:
            state.apply(move)
            assert problem.objective(state.solution()) == before + price
            made += 1
    assert made > 30


def edges(state):
    order = state.solution()["order"]
    return {frozenset(pair) for pair in zip(order, np.roll(order, 1).tolist(), strict=True)}


@pytest.mark.parametrize("depth", [0, 1, 25])
@pytest.mark.parametrize(("count", "symmetric"), [(4, True), (5, True), (60, True), (3, False), (60, False)])
def test_kicks_and_chains_keep_the_length_true_and_wake_the_cities_that_they_touch(depth, count, symmetric):
    rng = np.random.default_rng(count)
    matrix = rng.integers(1, 1000, (count, count))
    problem = wb.load("tsp", distances=matrix + matrix.T * symmetric)
    state, most_changed = problem.search(problem.search_settings(chain_depth=depth, start="random"), 1, rng), 0
    for turn in range(600):
        before, old = state.cost(), edges(state)
        while state.dont_look.now.count:
            next_awake(state.dont_look)
        if turn % 30:
            state.improve_at(int(rng.integers(count)), 10**6)
            assert state.cost() < before or edges(state) == old
            most_changed = max(most_changed, len(old - edges(state)))
        else:
            state.kick(rng)
        assert problem.objective(state.solution()) == state.cost()
        assert state.dont_look.is_awake[list(set().union(*(old - edges(state))))].all()
    assert count < 60 or (most_changed > 6 if depth > 1 else most_changed == 3)


def test_chains_do_better_than_simple_moves_and_than_annealing(draw):
    problem, budget = draw("tsp", "random-cities", 0, cities=500, clusters=5), {"evaluations": 500_000}
    chains, simple, annealed = (
        wb.solve(problem, budget=budget, **own) for own in ({}, {"chain_depth": 0}, {"algorithm": "annealing"})
    )
    assert (chains.algorithm, chains.evaluations) == ("iterated-local-search", 500_000)
    assert 1.005 * chains.objective < min(simple.objective, annealed.objective)


def test_a_setting_of_annealing_alone_still_chooses_annealing(draw):
    assert wb.solve(draw("tsp", "random-cities", 0, cities=10), cooling=0.8).algorithm == "annealing"


@pytest.mark.parametrize("depth", [0, "auto"])
def test_huge_distances_for_forbidden_edges_do_not_blur_the_length(depth):
    rng = np.random.default_rng(0)
    matrix = np.triu(np.where(rng.random((40, 40)) < 0.5, 1e14, rng.random((40, 40))), 1)
    result = wb.solve(wb.load("tsp", distances=matrix + matrix.T), chain_depth=depth, trace=True)
    assert not result.warnings
    assert result.objective == pytest.approx(min(result.trace["objective"]), rel=1e-9)
    assert result.objective < 6


@pytest.mark.parametrize("points", [np.zeros((40, 2)), [(at, 2 * at) for at in range(40)]], ids=["one spot", "a line"])
def test_cities_in_no_general_position(points):
    length = 2 * np.linalg.norm(np.ptp(points, axis=0))
    assert wb.solve(wb.load("tsp", coordinates=points)).objective == pytest.approx(length)


def test_a_grid_is_toured_without_a_diagonal():
    grid = list(itertools.product(range(12), range(12)))
    assert wb.solve(wb.load("tsp", coordinates=grid), start="random").objective == 144


def test_many_cities_need_no_matrix(draw):
    """By Beardwood, Halton and Hammersley's law the optimum is about 0.72 √(n × area)."""
    result = wb.solve(draw("tsp", "random-cities", 0, cities=20_000), budget={"evaluations": 2_000_000})
    assert 0.71 < result.objective / (1e6 * 20_000**0.5) < 0.80


def tsplib(kind, body, dimension=2, more=""):
    return f"NAME : t\nTYPE : TSP\nDIMENSION : {dimension}\nEDGE_WEIGHT_TYPE : {kind}\n{more}{body}\nEOF\n"


@pytest.mark.parametrize(
    ("kind", "second", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up
        ("CEIL_2D", "1 1", 2),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.3 -2.3", 4),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -2.5", 3),
        ("MAX_3D", "1 2 9", 9),
        ("ATT", "10 0", 4),  # √10, rounded up
        ("GEO", "0 -0.30", 56),  # half a degree of the equator is 55.66 km
        ("XRAY1", "359 0.5 0", 100),
        ("XRAY2", "0 3 0", 200),
    ],
)
def test_each_kind_of_distance(write, kind, second, distance):
    body = f"NODE_COORD_SECTION\n1 {'0 ' * len(second.split())}\n2 {second}"
    assert wb.load("tsp", write("t.tsp", tsplib(kind, body))).objective({"order": [0, 1]}) == 2 * distance


@pytest.mark.parametrize("layout", ["FULL_MATRIX", *TRIANGLES])
def test_each_layout_of_a_matrix(write, layout):
    matrix = np.triu(np.arange(25).reshape(5, 5), 1)
    matrix += matrix.T
    cells = [(b, a) if layout.endswith("COL") else (a, b) for a in range(5) for b in range(5)]
    signs = {"FULL": (-1, 0, 1), "UPPER": (1,), "LOWER": (-1,)}[layout.split("_")[0]] + (0,) * ("DIAG" in layout)
    numbers = [str(matrix[row, column]) for row, column in cells if np.sign(column - row) in signs]
    body = f"EDGE_WEIGHT_SECTION\n{' '.join(numbers[:7])}\n{' '.join(numbers[7:])}"
    file = write("t.tsp", tsplib("EXPLICIT", body, 5, f"EDGE_WEIGHT_FORMAT: {layout}\n"))
    assert (wb.load("tsp", file).distances == matrix).all()


SQUARE = tsplib("EUC_2D", "NODE_COORD_SECTION\n1 0 0\n2 9 9\n3 0 9\n4 9 0", 4)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("\n4 9 0\nEOF", "", "line 8: the coordinates end after 3 of 4"),
        ("4 9 0\nEOF", "4 9", "line 9: expected a city's number and 2"),
        ("3 0 9", "3 0 9x", "line 8: '9x' is not a number"),
        ("3 0 9", "2 0 9", "line 8: city 2 is given twice"),
        (": 4", ": 3", "line 9: there is a city 4, but DIMENSION is 3"),
        (": TSP", ": CVRP", "line 2: TYPE CVRP is not supported"),
        ("EUC_2D", "SPECIAL", "line 4: EDGE_WEIGHT_TYPE SPECIAL is not supported"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "line 10: FIXED_EDGES_SECTION is not supported"),
        ("DIMENSION : 4\n", "", "line 4: DIMENSION must be given"),
    ],
)
def test_a_bad_file_is_refused_by_its_line(write, old, new, fault):
    with pytest.raises(wb.InputError, match=f"t.tsp, {fault}"):
        wb.load("tsp", write("t.tsp", SQUARE.replace(old, new)))


def test_a_gzipped_file_serves_solve_and_studies(cli, tmp_path):
    (tmp_path / "square.tsp.gz").write_bytes(gzip.compress(SQUARE.replace("\n", "\r\n").encode("utf-8-sig")))
    assert cli("solve", "tsp", "square.tsp.gz", "--json").json["objective"] == 36
    study = {"name": "s", "instances": {"problem": "tsp", "files": ["*.gz"]}, "algorithms": [{"name": "greedy-edge"}]}
    runs = wb.run(study, jobs=1, progress=False).runs
    assert runs[["instance", "objective"]].to_numpy().tolist() == [["square", 36]]


@pytest.mark.parametrize("seed", range(5))
def test_greedy_edge_takes_the_shortest_edges_that_leave_paths(seed):
    weights = np.triu(np.random.default_rng(seed).permutation(36).reshape(6, 6) + 1, 1)
    paths, degrees, length = [{city} for city in range(6)], [0] * 6, 0
    for a, b in sorted(itertools.combinations(range(6), 2), key=lambda edge: weights[edge]):
        if degrees[a] < 2 and degrees[b] < 2 and b not in paths[a]:
            degrees[a], degrees[b], length = degrees[a] + 1, degrees[b] + 1, length + weights[a, b]
            paths = [paths[a] | paths[b] if own & {a, b} else own for own in paths]
    length += weights[tuple(city for city in range(6) if degrees[city] < 2)]
    assert wb.solve(wb.load("tsp", distances=(weights + weights.T).tolist()), "greedy-edge").objective == length
