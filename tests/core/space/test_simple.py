import numpy as np
import pytest

import workbench as wb


class Sphere(wb.SimpleProblem):
    def box(self):
        return wb.Box([-5] * 4, 5, integer=False)

    def cost(self, x):
        return float(((x - 1.5) ** 2).sum())


class Keys(wb.SimpleProblem):
    """An order, as random keys."""

    def box(self):
        return wb.Box([0] * 4, 1, integer=False)

    def assign(self, vector):
        return np.argsort(vector).tolist()

    def cost(self, order):
        return sum(abs(job - (3 - place)) for place, job in enumerate(order))


class Bits(wb.SimpleProblem):
    def start(self, rng):
        return [False] * 5

    def neighbour(self, x, rng):
        x[rng.integers(5)] ^= True

    def box(self):
        return wb.Box([0] * 5, 1, complete=True)

    def assign(self, vector):
        return [bool(entry) for entry in vector]

    def cost(self, x):
        return abs(sum(weight for weight, taken in zip([1, 2, 4, 8, 16], x, strict=True) if taken) - 21)


@pytest.mark.parametrize("algorithm", ["annealing", "genetic", "differential-evolution"])
def test_a_box_and_a_cost_are_a_whole_problem(algorithm):
    budget = {"evaluations": 6000}
    assert wb.solve(Sphere(), algorithm, budget=budget).solution["value"] == pytest.approx([1.5] * 4, abs=0.02)
    assert wb.solve(Keys(), algorithm, budget=budget).solution["value"] == [3, 2, 1, 0]


def test_a_problem_with_moves_may_add_the_vector_form():
    result = wb.solve(Bits(), "enumeration")
    assert (result.status, result.solution["value"]) == ("optimal", [True, False, True, False, True])


@pytest.mark.parametrize("problem", [Sphere, Keys, Bits])
def test_they_keep_the_contracts(problem):
    wb.register("boxed")(type("Registered", (problem,), {"__module__": __name__}))
    for contract in wb.contracts("boxed"):
        contract()


def test_a_method_that_only_shares_the_name_is_no_vector_form():
    class Sudoku(Bits):
        def box(self, number):
            return number // 3

    with pytest.raises(wb.InputError, match="needs box"):
        wb.solve(Sudoku(), "enumeration")
