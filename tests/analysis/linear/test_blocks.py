"""Effects are judged by how they vary between instances."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb
from workbench.experiment.responses import analyse_design

Y = [
    *(-1.3, -0.5, -0.8, -0.2, -1.2, 0.4, 0.4, 2.0, -0.4, -0.7, -2.0, 0.0, -1.8, -1.7, -3.2, -2.2, -1.9, -1.7, 0.2),
    *(-1.6, -2.0, -1.1, -2.5, -2.0, 0.2, 0.2, -0.1, 1.2, 4.0, 1.1, 4.5, 3.8, -1.6, 1.0, 0.7, -1.2, -1.2, -0.7, 0.3),
    *(1.1, 0.9, 1.6, 4.1, 2.0, 0.9, 0.3, 2.5, 1.2),
]


def crossed(**levels):
    return pd.DataFrame(itertools.product(*levels.values()), columns=list(levels))


@pytest.fixture
def runs():
    return crossed(instance=range(4), a="xyz", b=[0, 1], run=range(2)).assign(y=Y)


def rows(data, **options):
    return wb.anova(data, "y", ["a", "b"], block="instance", **options).table.set_index("source")


def test_replications_are_not_taken_as_independent(cli, root):
    path = root / "tests/analysis/cases/pseudoreplication.csv"
    row = cli("anova", path, "--response", "y", "--factors", "A,B", "--block", "inst", "--json").json["anova"][1]
    assert [row[key] for key in ("df", "error_df", "F", "p")] == pytest.approx([1, 4, 0.675, 0.457], abs=5e-4)


def test_the_strata_and_their_correction_are_those_of_r(runs):
    """aov(y ~ a * b + Error(instance / (a * b))), and car's Greenhouse–Geisser p."""
    table = rows(runs).loc[["a", "b", "a:b"]]
    assert table["F"].tolist() == pytest.approx([6.7723, 3.1825, 11.80201], rel=1e-5)
    assert table["p"].tolist() == pytest.approx([0.028932, 0.17243, 0.0083253], rel=1e-4)
    assert table["p_robust"].tolist() == pytest.approx([0.05008901, 0.17243, 0.01779534], rel=1e-4)


def test_unbalanced_blocks_have_the_type_iii_sums_of_car(runs):
    sums = rows(runs.drop(index=[1, 7, 20, 21]))["sum_sq"]
    assert sums[:5].tolist() == pytest.approx([69.081, 30.975, 5.987, 2.772, 39.273], abs=1e-3)


def test_coefficients_have_the_intervals_of_a_regression_on_each_instance(runs):
    found = wb.anova(runs, "y", ["a", "b"], block="instance")
    means = runs.pivot_table("y", "instance", "b")
    expected = stats.ttest_rel(means[1], means[0]).confidence_interval()
    assert found.coefficients.set_index("term").loc["b"].tolist()[1:] == pytest.approx(expected)
    assert found.effects.set_index("term").loc["b", ["effect_low", "effect_high"]].tolist() == pytest.approx(expected)


def test_a_prediction_allows_for_the_spread_of_the_instances():
    rng = np.random.default_rng(0)
    data = crossed(instance=range(12), a=[0, 1], run=range(3))
    data["y"] = rng.normal(0, 10, 12)[data["instance"]] + rng.normal(size=len(data))
    own = data[data["a"] == 1].groupby("instance")["y"].mean()
    found, student = wb.anova(data, "y", ["a"], block="instance").predict({"a": 1}), stats.ttest_1samp(own, 0)
    assert found["mean"] == pytest.approx(own.mean())
    assert 1 < (found["mean_high"] - found["mean_low"]) / np.ptp(student.confidence_interval()) < 2


def test_false_alarms_are_rare_when_instances_have_unequal_numbers_of_runs():
    rng, p_values = np.random.default_rng(1), []
    data = crossed(instance=range(5), a=[0, 1], run=range(20))
    data = data[data["run"] < np.array([20, 10, 3, 2, 2])[data["instance"]]]
    for _ in range(150):
        y = rng.normal(size=5)[data["instance"]] * data["a"] + rng.normal(size=len(data))
        p_values.append(wb.anova(data.assign(y=y), "y", ["a"], block="instance").table["p"][1])
    assert np.mean(np.array(p_values) < 0.05) < 0.07


def test_without_replication_it_stays_classical_and_says_what_that_hides():
    data = crossed(instance=range(4), a=[0, 1], b=[0, 1], c=[0, 1])
    data["y"] = np.array([6, 5, -1, 0])[data["instance"]] * data["a"] + np.random.default_rng(2).normal(0, 0.1, 32)
    found = wb.anova(data, "y", list("abc"), block="instance")
    table = found.table.set_index("source")
    assert table.loc["a", "F"] == pytest.approx(table.loc["a", "mean_sq"] / table.loc["residual", "mean_sq"])
    assert "p_robust" not in table
    assert "none of these is significant: a" in " ".join(found.notes)


def test_a_study_of_few_instances_is_judged_by_them(write):
    text = """
        name = "few"
        replications = 4
        budget.evaluations = 200
        instances = { problem = "jrp", family = "dispersed", count = COUNT }
        compare.reference = "exact"
        design = { algorithm = "annealing", factors = { initial_temperature = [1, 100], cooling = [0.6, 0.9] } }
    """
    few, one = (wb.run(write("s.toml", text.replace("COUNT", n)), out=n, jobs=1, progress=False) for n in "31")
    means = few.scored.pivot_table("gap", "instance", "cooling")
    table = analyse_design(few, few.study.design).anova.table.set_index("source")
    assert table.loc["cooling", "p"] == pytest.approx(stats.ttest_rel(means[0.6], means[0.9]).pvalue)
    assert analyse_design(one, one.study.design).anova.fit.df == 4 * 3
