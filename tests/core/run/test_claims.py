import math
from typing import ClassVar

import numpy as np
import pytest

import workbench as wb
from workbench.core.plugins import registry

ITEMS = [{"demand": demand, "order_cost": cost} for demand, cost in ((1736, 1.87), (656, 5.27), (170, 7.94), (42, 8.9))]
FIELDS = {"major_cost": 10, "holding_cost": 0.2, "items": ITEMS}


def jrp_with(extra):
    class Variant(registry.find("problem", "jrp")):
        def objective(self, solution):
            return super().objective(solution) + extra(solution)

    return Variant(**FIELDS)


@pytest.mark.parametrize(
    "extra",
    [
        lambda solution: 40 / solution["base_cycle"],
        lambda solution: -5.0,
        lambda solution: 1e-3,
        lambda solution: -100.0 * (solution["multiples"][0] > 1),  # nothing at the old optimum
    ],
)
def test_a_subclass_with_another_cost_gets_neither_the_proof_nor_the_bound(extra):
    with pytest.warns(UserWarning, match="has its own objective.*no proof is claimed"):
        result = wb.solve(jrp_with(extra), "exact")
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_a_subclass_with_the_same_cost_keeps_its_proof(recwarn):
    class Logged(registry.find("problem", "jrp")):
        def objective(self, solution):
            print("evaluated")
            return super().objective(solution)

    assert wb.solve(Logged(**FIELDS), "exact").status == "optimal"
    assert not recwarn


def test_a_proof_without_a_bound_is_dropped_too():
    class Rebate(registry.find("problem", "lot-sizing")):
        def objective(self, solution):
            return super().objective(solution) / 2

    with pytest.warns(UserWarning, match="no proof"):
        assert wb.solve(Rebate(demand=[5, 9, 2], order_cost=10, holding_cost=1)).status == "feasible"


def test_a_search_of_the_old_cost_says_so_and_leaves_no_false_trace():
    with pytest.warns(UserWarning, match="the search's own cost.*did not aim at the objective"):
        result = wb.solve(jrp_with(lambda solution: 7), "annealing", budget={"evaluations": 300}, trace=True)
    assert result.trace["objective"] == [result.objective]


class Flat(wb.Problem):
    bound: float | None = None

    def objective(self, solution):
        return solution["cost"]

    def lower_bound(self):
        return self.bound


class Peak(Flat):
    maximise: ClassVar[bool] = True


def claiming(problem, *claim, **options):
    @wb.register("claimant")
    class Claimant(wb.Algorithm):
        def solve(self, problem, run):
            return wb.Outcome({"cost": 10.5}, *claim)

    return wb.solve(problem, "claimant", **options)


@pytest.mark.parametrize(
    ("problem", "claim", "options"),
    [
        (Flat(), (9.0, True), {}),
        (Flat(), (11.0, False), {}),
        (Flat(), (math.nan, False), {}),
        (Flat(bound=12), (), {}),
        (Flat(), (None, True), {"initial": {"cost": 3.0}}),
        (Peak(), (-10.0, False), {}),
    ],
)
def test_a_claim_that_the_result_refutes_is_dropped(problem, claim, options):
    with pytest.warns(UserWarning) as caught:
        result = claiming(problem, *claim, **options)
    assert "left out" in result.warnings[0] and any("left out" in str(own.message) for own in caught)
    assert (result.status, result.lower_bound, result.upper_bound) == ("feasible", None, None)


def test_true_claims_stand():
    assert claiming(Flat(), 10.4999, True).status == "optimal"
    assert (claiming(Flat(), 9.0).lower_bound, claiming(Peak(), -11.0).upper_bound) == (9, 11)
    assert np.isclose(claiming(Flat(bound=4)).lower_bound, 4)
