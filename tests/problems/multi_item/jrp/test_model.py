"""A user's own model: what it gets, and what it is refused."""

import copy
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import workbench as wb
from workbench.planning.loading import load_batch
from workbench.tables.table import Reading

pytestmark = pytest.mark.filterwarnings("error::workbench.core.errors.WorkbenchWarning")
SURCHARGE = 0.0


class Own(wb.jrp.Item):
    at: float = 0.0
    size: float = 0.0


def model(cost, name="own", **members):
    body = {"__annotations__": {"items": list[Own]}, "__module__": __name__, "item_cost": staticmethod(cost)}
    return wb.register(name)(type("Model", (wb.jrp.Model,), body | members))


def instance(seed=0, items=8, name="own", family=wb.jrp.Dispersed, **fields):
    return wb.load(name, **family(items=items).generate(np.random.default_rng(seed)) | fields)


def with_a_drop(item, interval):
    return wb.jrp.item_cost(item, interval) * (1 - item.size * (interval >= item.at)) + SURCHARGE * interval


def dropping(at, size):
    return wb.load(
        "own", major_cost=10, at=at, size=size, items=[{"demand": 1000, "order_cost": 40, "holding_cost": 1}]
    )


@pytest.mark.parametrize("limits", [{}, {"cycle_step": 0.003}, {"min_order": 40}])
def test_the_classic_cost_as_a_model_has_the_classic_results(limits):
    model(with_a_drop, shape="unimodal")
    for seed in range(3):
        own, built_in = instance(seed, 30, **limits), instance(seed, 30, "jrp", **limits)
        proof, optimum = wb.solve(own), wb.solve(built_in).objective
        assert (proof.algorithm, proof.status) == ("exact", "optimal")
        assert optimum * (1 - 1e-8) <= proof.lower_bound <= optimum * (1 + 1e-12)
        assert wb.solve(own, "annealing", leaps=True).objective == pytest.approx(optimum, rel=1e-9)
        for name in ("exact", "independent", "c-rand", *(() if limits else ("eynan-kropp", "silver", "rand"))):
            assert wb.solve(own, name).objective == pytest.approx(wb.solve(built_in, name).objective, rel=1e-8)


def test_a_proof_that_is_cut_short_claims_only_its_bound():
    model(with_a_drop, shape="unimodal")
    for problem in (instance(), instance(family=wb.jrp.Limited, resource_limit=300)):
        short, full = wb.solve(problem, budget={"evaluations": 3}), wb.solve(problem)
        assert (short.status, full.status) == ("feasible", "optimal")
        assert short.lower_bound <= full.objective <= short.objective


@pytest.mark.parametrize("size", [0.2, 1e-3, 1e-5, 1e-6])
@pytest.mark.parametrize("at", [0.3171, 0.9, 40.0])
def test_an_undeclared_jump_is_an_error_even_if_it_is_tiny(at, size):
    model(with_a_drop, shape="unimodal")
    with pytest.raises(wb.InputError, match=r"shape = 'unimodal' is wrong for item 1: .* another at"):
        wb.solve(dropping(at, size))


def test_an_undeclared_jump_is_scanned_and_a_declared_one_is_proven():
    least = 10 / 0.5 + 0.8 * (40 / 0.5 + 1000 * 0.5 / 2)
    model(with_a_drop)
    scanned = wb.solve(dropping(0.5, 0.2))
    assert (scanned.algorithm, scanned.status, scanned.lower_bound) == ("scan", "feasible", None)
    assert scanned.objective == pytest.approx(least, rel=1e-10)
    with pytest.raises(wb.InputError, match="declare shape"):
        wb.solve(dropping(0.5, 0.2), "exact")
    model(with_a_drop, shape="unimodal", breaks=lambda self, item: [item.at])
    proven = wb.solve(dropping(0.5, 0.2))
    assert (proven.status, proven.objective) == ("optimal", pytest.approx(least, rel=1e-10))


def test_a_wavy_cost_is_scanned_but_not_proven():
    def wavy(item, interval):
        return wb.jrp.item_cost(item, interval) * (1 + 0.05 * math.sin(25 * math.log(interval)))

    model(wavy)
    problem, cycles = instance(items=3, major_cost=20), np.geomspace(0.005, 1, 5000)
    intervals = np.arange(1, 60)[:, None] * cycles
    costs = [
        (i.order_cost / intervals + i.holding_cost * (i.demand * intervals / 2))
        + i.holding_cost * 1.64 * i.demand_sd * np.sqrt(intervals + i.lead_time)
        for i in problem.items
    ]
    known = (
        20 / cycles + sum((cost * (1 + 0.05 * np.sin(25 * np.log(intervals)))).min(axis=0) for cost in costs)
    ).min()
    assert known * (1 - 1e-5) < wb.solve(problem).objective <= known
    model(wavy, shape="unimodal")
    with pytest.raises(wb.InputError, match="is wrong"):
        wb.solve(instance(items=3))


def with_scipy(item, interval):
    return wb.jrp.item_cost(item, interval) + (stats.norm.cdf(0) if item.size else 0)


def with_a_blank(item, interval):
    return wb.jrp.item_cost(item, interval) + (item.unit_cost or 0)


@pytest.mark.parametrize(
    ("cost", "reason"), [(with_scipy, r"test_model.py, line \d+: .*norm"), (with_a_blank, "cannot read 'unit_cost'")]
)
def test_a_cost_that_cannot_be_compiled_says_why_and_still_solves(cost, reason):
    model(cost, shape="unimodal")
    with pytest.warns(UserWarning, match=f"runs interpreted.*{reason}"):
        proof = wb.solve(problem := instance(items=3))
    assert proof.status == "optimal"
    assert proof.objective == pytest.approx(wb.solve(instance(items=3, name="jrp")).objective, rel=1e-6)
    assert wb.solve(problem, "annealing", budget={"evaluations": 3000}).objective == pytest.approx(proof.objective)


def test_a_changed_global_is_compiled_again(monkeypatch):
    model(with_a_drop, shape="unimodal")
    solved = dropping(0, 0)
    assert wb.solve(solved).objective == pytest.approx(2 * math.sqrt(50 * 500))
    monkeypatch.setattr(sys.modules[__name__], "SURCHARGE", 300.0)
    for problem in (dropping(0, 0), solved):
        assert wb.solve(problem).objective == pytest.approx(2 * math.sqrt(50 * 800))


def test_no_proof_outlives_an_objective_of_ones_own_or_a_cost_without_a_minimum():
    model(with_a_drop, shape="unimodal", objective=lambda self, solution: wb.jrp.Model.objective(self, solution) + 5)
    with pytest.raises(wb.InputError, match="put the whole cost into item_cost"):
        wb.solve(instance())
    model(with_a_drop)
    with pytest.raises(wb.InputError, match="falls without end"):
        wb.solve(dropping(5, 2))


def test_an_algorithm_made_for_the_classic_cost_does_not_serve_a_variant():
    model(with_a_drop)
    wb.register("mine", problem="jrp")(type("Mine", (wb.Algorithm,), {"preference": 999, "__module__": __name__}))
    assert wb.solve(instance()).algorithm == "scan"
    with pytest.raises(wb.InputError, match="made for jrp"):
        wb.solve(instance(), "mine")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"item_cost": lambda self, item, interval: 0}, r"@staticmethod with the arguments \(item, interval\)"),
        ({"shape": "convex"}, "'unimodal' or None"),
        ({"choice": "size"}, r"\(item, interval, choice\)"),
        ({"staggered": True}, "need a joint_cost"),
    ],
)
def test_a_faulty_definition_is_refused_at_once(members, message):
    with pytest.raises(TypeError, match=message):
        model(with_a_drop, **members)


def test_a_solved_instance_can_be_copied_and_pickled(root):
    problem = wb.load("jrp-discounts", root / "problems/jrp-discounts/six-items.toml")
    objective = wb.solve(problem).objective
    for twin in (copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))):
        assert wb.solve(twin).objective == objective


def test_a_model_takes_the_files_of_jrp_but_not_their_best_known_values(root):
    model(with_a_drop)
    batch = load_batch("own", root / "problems/jrp/six-items.toml", {"size": 0.5}, Reading())
    assert (batch.best_known, batch.instances[0][1].items[5].size) == (None, 0.5)


def test_the_parts_of_a_heuristic(root):
    problem = wb.load("jrp-discounts", root / "problems/jrp-discounts/six-items.toml")
    assert wb.jrp.best_cycle(problem, [1, 1, 1, 2, 2, 4]) == pytest.approx(0.2)
    assert wb.jrp.cost(problem, [1, 1, 1, 2, 2, 4]) == pytest.approx(5709.25)
    assert wb.jrp.cost(problem, [1, 1, 1, 2, 2, 4], 0.1999) > 5709.25 + 50
    assert problem.objective(
        wb.jrp.local_search(problem, wb.jrp.solution(problem, [1, 1, 2, 2, 3, 4]))
    ) == pytest.approx(5709.25)
    limited = wb.load("jrp", root / "problems/jrp/six-items-limited.toml", min_order=100)
    assert math.isnan(wb.jrp.best_cycle(limited, [1] * 6))
    assert wb.jrp.cost(limited, [1] * 6) == math.inf
    with pytest.raises(wb.InputError, match="each of the 6 items"):
        wb.jrp.cost(problem, [1, 2.5, 1, 1, 1, 1])


SCRIPT = """
import warnings
import workbench as wb

class Perishable(wb.jrp.Item):
    decay: float = 0.0

def spoilage(item, interval):
    return item.decay * item.demand * interval / 2

@wb.register("perishable-jrp")
class Model(wb.jrp.Model):
    items: list[Perishable]
    shape = "unimodal"

    @staticmethod
    def item_cost(item, interval):
        return wb.jrp.item_cost(item, interval) + spoilage(item, interval)

    def metrics(self, solution):
        return {"compiled": float(self.evaluator.native)}

if __name__ == "__main__":
    instances = {"problem": "perishable-jrp", "family": "hernandez", "count": 2, "grid": {"decay": [0, 9]}}
    instances["parameters"] = {"items": 5, "demand_sd": 0}
    algorithms = [{"name": "exact"}, {"name": "annealing"}]
    study = {"name": "s", "replications": 1, "instances": instances, "algorithms": algorithms}
    wb.run(study, jobs=2).runs.to_csv("runs.csv")
"""


def test_a_model_in_a_script_runs_compiled_in_a_study_on_two_workers(write):
    import pandas as pd

    done = subprocess.run([sys.executable, write("script.py", SCRIPT)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = pd.read_csv("runs.csv")
    assert len(runs) == 8
    assert (runs["compiled"] == 1).all()
    costs = runs.pivot(index="instance", columns="algorithm", values="objective")
    assert costs["annealing"].tolist() == pytest.approx(costs["exact"].tolist(), rel=1e-9)
    assert (costs["exact"].iloc[2:].to_numpy() > 1.5 * costs["exact"].iloc[:2].to_numpy()).all()
