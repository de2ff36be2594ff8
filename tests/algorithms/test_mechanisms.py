"""Each test fails if the mechanism that defines its algorithm is taken out."""

import itertools
import math

import numpy as np
import pytest

import workbench as wb


def searching(state):
    """A problem around a plain search state, whose cost is the objective."""

    class Wrapped(wb.Problem):
        def objective(self, solution):
            return state.cost_at(solution["x"])

        def search(self, settings, slots, rng):
            return state

    return Wrapped()


class Walk(wb.Search):
    """A point on a line, which moves by one. A restart leads back to the start, and so never helps."""

    def __init__(self, cost_at, x=0):
        self.cost_at, self.x, self.start, self.saved, self.log = cost_at, x, x, {}, []

    def size(self):
        return 10

    def cost(self):
        return self.cost_at(self.x)

    def neighbours(self):
        return 2

    def neighbour(self, index, rng):
        return self.x + 2 * index - 1

    def propose(self, rng):
        return self.neighbour(int(rng.random() < 0.5), rng)

    def delta(self, move, limit):
        self.log.append([self.cost(), self.cost_at(move), False])
        return self.cost_at(move) - self.cost()

    def apply(self, move):
        self.x, self.log[-1][2] = move, True

    def shuffle(self, rng):
        self.x = self.start

    def save(self, slot):
        self.saved[slot] = self.x

    def restore(self, slot):
        self.x = self.saved[slot]

    def solution(self):
        return {"x": self.x}


class Bits(Walk):
    """Each move flips one bit, and names it as its decision."""

    def size(self):
        return 6

    def neighbours(self):
        return 6

    def neighbour(self, index, rng):
        return self.x ^ 1 << index

    def decision(self, move):
        return (move ^ self.x).bit_length() - 1


def ridges(width):
    """Every `width` steps there is a valley that is deeper than the last."""
    return lambda x: 1000 - x + 2 * width * bool(x % width) + 1.5 * min(x % width, -x % width)


def solved(problem, algorithm, evaluations, **settings):
    return wb.solve(problem, algorithm, budget={"evaluations": evaluations}, **settings)


@pytest.mark.parametrize(("improvement", "ends"), [("best", {32}), ("first", {1, 2, 4, 8, 16, 32})])
def test_a_descent_takes_the_best_move_or_the_first(improvement, ends):
    def cost(x):
        return 100 - x if x.bit_count() < 2 else 200

    runs = (
        solved(searching(Bits(cost)), "local-search", 99, seed=seed, improvement=improvement, restarts=0)
        for seed in range(40)
    )
    assert {run.solution["x"] for run in runs} == ends


def test_tabu_search_leaves_a_valley_because_its_last_decisions_are_tabu():
    trap = Bits(lambda x: 0 if x.bit_count() == 4 else 1 + x.bit_count() + x / 100)
    assert solved(searching(trap), "tabu", 60, tenure=0.6, candidates=1, patience=1e6).objective == 0


def test_tabu_search_leaves_a_valley_because_its_last_costs_are_tabu():
    trap = Walk(lambda x: 0 if abs(x) == 8 else 1 + abs(x) + x / 100)
    assert solved(searching(trap), "tabu", 60, tenure=0.5, candidates=1, patience=1e6).objective == 0


class TabulatedBits(Bits):
    """An attribute is a bit with its value."""

    def update_deltas(self, deltas, move):
        deltas[:] = [self.cost_at(self.x ^ 1 << bit) - self.cost() for bit in range(6)]

    def attribute_count(self):
        return 12

    def attributes(self, move):
        bit = self.decision(move)
        gained, lost = (2 * bit + (x >> bit & 1) for x in (move, self.x))
        return gained, gained, lost, lost


def test_tabu_search_reads_a_table_and_leaves_a_valley_because_lost_attributes_are_tabu():
    trap = TabulatedBits(lambda x: 0 if x.bit_count() == 4 else 1 + x.bit_count() + x / 100)
    assert solved(searching(trap), "tabu", 60, tenure=0.6, candidates=1, patience=1e6).objective == 0
    assert len(trap.log) == 6


class Dents(wb.Search):
    """Each of 200 numbers costs its distance from zero. A kick or a move dents one, and `improve_at` lowers one."""

    def __init__(self):
        self.x, self.saved, self.looks, self.kicks = [2] * 200, {}, 0, 0
        self.dont_look = wb.DontLookBits.of(200)

    cost_at = staticmethod(sum)

    def size(self):
        return 200

    def cost(self):
        return sum(self.x)

    def propose(self, rng):
        return int(rng.integers(200))

    def delta(self, move, limit):
        return 1

    def apply(self, move):
        self.x[move] += 1
        self.dont_look.wake(move)

    def kick(self, rng):
        self.kicks += 1
        self.apply(move := self.propose(rng))
        self.dont_look.wake((move + 1) % 200)

    def improve_at(self, decision, allowed):
        self.looks += 1
        if self.x[decision]:
            self.x[decision] -= 1
            self.dont_look.wake(decision)
        return 1

    def save(self, slot):
        self.saved[slot] = list(self.x)

    def restore(self, slot):
        self.x = list(self.saved[slot])

    def solution(self):
        return {"x": self.x}


def test_with_dont_look_bits_a_descent_looks_everywhere_once_and_then_only_where_it_was_kicked():
    dents = Dents()
    result = solved(searching(dents), "iterated-local-search", 2000, patience=10**6)
    assert (result.objective, result.evaluations, dents.looks + dents.kicks) == (0, 2000, 2000)
    assert dents.looks - 600 < 2.5 * dents.kicks
    shaken = Dents()
    assert solved(searching(shaken), "variable-neighbourhood", 2000, neighbourhoods=1).objective == 0
    assert (shaken.kicks, shaken.looks) == (0, pytest.approx(600 + 1400 / 2, abs=20))


def test_iterated_local_search_kicks_and_keeps_only_what_is_no_worse():
    assert solved(searching(Walk(ridges(2))), "iterated-local-search", 3000, patience=10**6).solution["x"] > 150


def test_variable_neighbourhood_search_shakes_harder_when_it_must():
    gentle, growing = (
        solved(searching(Walk(ridges(8))), "variable-neighbourhood", 5000, neighbourhoods=count, strength=3)
        for count in (1, 6)
    )
    assert gentle.solution["x"] == 0 < 100 < growing.solution["x"]


def test_late_acceptance_compares_with_the_cost_of_some_moves_ago():
    walk = Walk(lambda x: abs(x), x=60)
    solved(searching(walk), "late-acceptance", 120, length=20)
    past = [60] * 20
    for at, (current, candidate, accepted) in enumerate(walk.log):
        assert accepted == (candidate <= max(current, past[at % 20]))
        past[at % 20] = min(past[at % 20], candidate if accepted else current)
    assert any(accepted and candidate > current for current, candidate, accepted in walk.log)


@pytest.mark.parametrize(
    ("acceptance", "takes"),
    [
        ("threshold", lambda current, candidate, best: candidate - current <= 2.5),
        ("record-to-record", lambda current, candidate, best: candidate <= max(current, best + 2.5)),
        ("great-deluge", lambda current, candidate, best: candidate <= max(current, 16 + 2.5)),
        (lambda candidate, current, best, temperature, rng: candidate < 8 * temperature, lambda _, new, best: new < 20),
    ],
)
def test_each_acceptance_criterion_takes_the_moves_that_define_it(acceptance, takes):
    walk, best = Walk(lambda x: x * x, x=4), 16
    solved(searching(walk), "annealing", 300, acceptance=acceptance, initial_temperature=2.5, final_temperature=2.5)
    for current, candidate, accepted in walk.log:
        assert accepted == takes(current, candidate, best)
        best = min(best, candidate) if accepted else best
    assert 50 < sum(accepted for *_, accepted in walk.log) < 300


class Sum(wb.SimpleProblem):
    """Its moves change nothing, so all progress comes from recombining."""

    def start(self, rng):
        return (rng.random(40) < 0.5).tolist()

    def neighbour(self, x, rng):
        return x

    def crossover(self, x, y, rng):
        PARENTS.append((sum(x), sum(y)))
        return [pair[rng.random() < 0.5] for pair in zip(x, y, strict=True)]

    def cost(self, x):
        return sum(x) + sum(at for at, bit in enumerate(x) if bit) / 1e4


PARENTS = []


def test_the_genetic_algorithm_breeds_from_the_better_members():
    def first_parents(tournament):
        PARENTS.clear()
        result = solved(Sum(), "genetic", 2000, population=100, tournament=tournament, mutations=0, **NO_DESCENT)
        assert result.objective < 3 < solved(Sum(), "random-search", 2000).objective
        return np.mean(PARENTS[:20])

    assert first_parents(6) < first_parents(1) - 2


NO_DESCENT = {"local_improvement": False}


def test_scatter_search_combines_the_pairs_of_its_reference_set():
    PARENTS.clear()
    result = solved(Sum(), "scatter-search:random-search", 1500, **{"random-search.share": 1e-4})
    assert len(PARENTS) > 300 and result.objective < 3


def test_multi_start_begins_each_search_at_a_random_solution():
    starts = []

    @wb.register("idle")
    class Idle(wb.Algorithm):
        def solve(self, problem, run):
            starts.append((tuple(run.initial["value"]), run.budget.evaluations))
            while not run.meter.done():
                run.meter.spend()
            return wb.Outcome(run.initial)

    assert solved(Sum(), "multi-start:idle", 1000, **{"idle.share": 0.25}).evaluations == 1000
    assert len({start for start, _ in starts}) == 4
    assert [evaluations for _, evaluations in starts] == [250, 250, 250, 247]


@pytest.mark.parametrize("host", ["genetic", "iterated-local-search", "variable-neighbourhood"])
def test_any_search_can_be_the_improvement_step(host):
    @wb.register("wizard")
    class Wizard(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({"value": [False] * 40})

    result = solved(Sum(), f"{host}:wizard", 50, trace=True)
    assert (result.objective, result.evaluations, result.warnings) == (0, 50, ())


class Counters(wb.SimpleProblem):
    def start(self, rng):
        return [0, 0]

    @wb.destroy
    def forget(self, x, rng):
        return x[:1]

    @wb.repair
    def idle(self, partial, rng):
        REPAIRS.append("idle")
        return [*partial, 0]

    @wb.repair
    def gain(self, partial, rng):
        REPAIRS.append("gain")
        return [partial[0] + 1, 0]

    def cost(self, x):
        return -x[0]


REPAIRS = []


@pytest.mark.parametrize("algorithm", [None, "annealing"])
def test_operators_that_gain_are_chosen_more_often(algorithm):
    REPAIRS.clear()
    result = solved(Counters(), algorithm, 2000)
    assert result.algorithm == (algorithm or "large-neighbourhood")
    assert REPAIRS[:100].count("gain") < 65 and REPAIRS[-500:].count("gain") > 450
    assert -result.objective == REPAIRS.count("gain")


def in_a_box(box, cost):
    return type("Boxed", (wb.SimpleProblem,), {"box": lambda _: box, "cost": lambda _, x: cost(x), "__module__": ""})()


def test_enumeration_sees_every_point_and_random_search_sees_them_evenly():
    seen = []
    problem = in_a_box(wb.Box([0, 1], [2, 4], complete=True), lambda x: seen.append(tuple(x)) or float(x.sum()))
    assert solved(problem, "enumeration", 100).status == "optimal"
    assert set(seen) == set(itertools.product(range(3), range(1, 5)))
    seen.clear()
    solved(problem, "random-search", 1200)
    assert all(60 < seen.count(point) < 140 for point in set(seen)) and len(set(seen)) == 12


@pytest.mark.parametrize(
    ("algorithm", "evaluations", "most"),
    [
        ("particle-swarm", 3000, 1e-4),
        ("ant-colony", 2000, 1e-6),
        ("differential-evolution", 3000, 1e-4),
        ("optuna", 90, 1),
    ],
)
def test_a_method_on_vectors_learns_from_its_costs(algorithm, evaluations, most):
    bowl = in_a_box(wb.Box([-10.0] * 3, 10, integer=False), lambda x: float(np.sum((x - 3) ** 2)))
    assert solved(bowl, algorithm, evaluations).objective < most < solved(bowl, "random-search", evaluations).objective


def test_the_default_on_a_real_box_learns_a_narrow_turned_valley():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]
    valley = in_a_box(wb.Box([-5] * 5, 5, integer=False), lambda x: float(np.logspace(0, 6, 5) @ (turn @ (x - 1)) ** 2))
    result = solved(valley, None, 3000)
    assert result.algorithm == "cma-es" and math.isclose(result.objective, 0, abs_tol=1e-8)
