"""Grids over fields, filters, metrics, simulation and the tree, in studies."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.analysis.scores import scored
from workbench.analysis.tree import advise
from workbench.experiment.responses import analyse_design
from workbench.experiment.study.plan import plan_study
from workbench.experiment.tuning.splitting import split_instances
from workbench.report.compose import compose

SS = """
name = "ss"
algorithms = [{ name = "power-approximation" }]
[instances]
problem = "ss"
parameters = { demand = { distribution = "poisson" }, order_cost = 64, holding_cost = 1, shortage_cost = 9 }
grid = { demand.mean = [2, 21], lead_time = { from = 0, to = 2 } }
where = "lead_time * 2 <= demand.mean and not lead_time == 1"
[compare]
reference = "zheng-federgruen"
"""


def run(write, text):
    return wb.run(write("study.toml", text), jobs=1, progress=False)


def test_a_filtered_grid_over_nested_fields(write):
    runs = run(write, SS).runs.query("algorithm == 'zheng-federgruen'")
    assert runs[["demand.mean", "lead_time"]].to_numpy().tolist() == [[2, 0], [21, 0], [21, 2]]
    assert runs["objective"].iloc[1] == pytest.approx(50.40602, abs=1e-4)  # Veinott and Wagner


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("__import__('os').getcwd()", "not allowed"),
        ("lead_time << 9 > 1", "not allowed"),
        ("lead_time > 9 ** 9 ** 9", "range error"),
        ("leadtime > 1", "Did you mean 'lead_time'"),
        ("lead_time <", "cannot be read"),
        ("1 / lead_time > 0", "division by zero"),
        ("lead_time > 9", "no cell"),
    ],
)
def test_a_wrong_filter_is_refused(write, where, words):
    with pytest.raises(wb.InputError, match=words):
        run(write, SS.replace("lead_time * 2 <= demand.mean and not lead_time == 1", where))


def test_a_study_past_the_limit_is_refused(write):
    text = (
        'name = "x"\ninstances = { problem = "jrp", family = "dispersed", count = 30000000 }\ncompare.baseline = "rand"'
    )
    with pytest.raises(wb.InputError, match="the limit is 20,000,000"):
        run(write, text)


def test_comparison_on_a_metric(write):
    results = run(write, SS + 'metric = "service_level"\nmaximise = true')
    levels = results.runs.pivot(index="instance", columns="algorithm", values="service_level")
    gaps = results.scored.query("algorithm == 'power-approximation'").set_index("instance")["gap"].sort_index()
    assert gaps.tolist() == pytest.approx((1 - levels["power-approximation"] / levels["zheng-federgruen"]).tolist())
    assert "proven" not in str(compose(results).sections[0].blocks)


def test_simulated_differences_are_paired_and_hold_the_exact_ones(write):
    results = run(write, SS + "[simulate]\nreplications = 200\nconfidence = 0.999")
    rough, best = (own.reset_index() for _, own in results.runs.groupby("algorithm"))
    assert ((best["simulated_cost"] - best["objective"]).abs() < best["simulated_cost_margin"]).all()
    assert rough["paired_cost"].tolist() == pytest.approx((rough["simulated_cost"] - best["simulated_cost"]).tolist())
    assert ((rough["paired_cost"] - rough["objective"] + best["objective"]).abs() <= rough["paired_cost_margin"]).all()
    assert "simulation-by-lead-time" in [table.name for table in compose(results).tables]


def test_the_tree_finds_a_planted_rule():
    rng = np.random.default_rng(0)
    features = pd.DataFrame(rng.random((600, 2)), columns=["noise", "size"])
    small = features["size"] < 0.4
    costs = pd.DataFrame({"rough": np.where(small, 10, 12), "bold": np.where(small, 9, 10), "exact": 10.0})
    runs = scored(
        costs.reset_index(names="instance").melt("instance", None, "algorithm", "objective"), reference="exact"
    )
    options = {"tolerance": 0, "depth": 3, "held_out": 0.3, "limits": {"A": (0.25, 0.02), "C": (1, 0.02)}}
    advice = advise(runs, features, list(costs), rng=rng, **options)
    assert advice.leaves["choice"].tolist() == ["rough", "bold"]
    assert advice.leaves["ranges"][1] == {"size": (-np.inf, pytest.approx(0.4, abs=0.01))}
    assert advice.accuracy > 0.98
    rates = advice.rates.set_index(["leaf", "algorithm"])
    assert rates.loc[(2, "rough"), ["high", "error"]].tolist() == pytest.approx([1, -0.2], abs=0.02)
    assert rates["classes"].fillna("")[[(1, "rough"), (2, "rough"), (1, "bold")]].tolist() == ["A, C", "C", ""]


def test_a_design_on_a_maximised_metric_keeps_its_sign_and_its_whole_settings(write):
    text = """
        name = "d"
        instances = { problem = "jrp", family = "dispersed", count = 12 }
        compare = { metric = "saving", maximise = true }
        design = { algorithm = "rand", factors = { starts = [1, 2, 30] }, response = "objective", confirm = 1 }
    """
    results = run(write, text)
    analysis = analyse_design(results, results.study.design)
    assert analysis.observations["objective"].mean() == pytest.approx(
        results.runs["saving"][results.runs["algorithm"].isin(results.labels("point"))].mean()
    )
    assert analysis.best_point() == {"starts": analysis.confirmation["starts"][0]}
    assert analysis.best_point()["starts"] > 2


def test_a_study_in_which_every_run_is_infeasible_has_a_report(write, cli):
    @wb.register("hopeless")
    class Hopeless(wb.SimpleProblem):
        def start(self, rng):
            return 0

        def neighbour(self, x, rng):
            return x + 1

        def cost(self, x):
            return float("inf")

    head = 'name = "h"\ntrace = true\nbudget.evaluations = 5\ninstances.problem = "hopeless"\n'
    ending = cli("run", write("s.toml", head + 'algorithms = [{ name = "annealing" }, { name = "tabu" }]'), "--jobs", 1)
    assert ending.status == 0, ending.err
    assert "2 of 2 runs ended infeasible" in ending.out


def test_a_tuning_never_tests_on_a_training_case(write):
    text = SS.replace("[2, 21]", "{ from = 5, to = 14 }") + '[tune]\nalgorithm = "power-approximation"'
    plan = plan_study(write("study.toml", text))
    training, test = ({case.name for case in part} for part in split_instances(plan, plan.study.tune)[:2])
    assert (len(training), len(test), training & test) == (10, 10, set())
