import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

import workbench as wb
from workbench.analysis.linear.aliases import alias_table

# Hernández González (2010): temperature, cooling, moves per item, win rate; in run order.
PUBLISHED = [
    *((100, 0.9, 10, 97.2), (100, 0.9, 10, 97.32), (50, 0.9, 1, 95.84), (50, 0.95, 10, 97.36), (50, 0.9, 10, 97.16)),
    *((50, 0.9, 10, 97.32), (100, 0.9, 1, 95.8), (100, 0.9, 1, 95.92), (100, 0.95, 1, 96.44), (50, 0.95, 10, 97.36)),
    *((50, 0.9, 1, 95.56), (50, 0.95, 1, 96.4), (75, 0.925, 5.5, 97.2), (100, 0.95, 10, 97.52), (100, 0.95, 1, 96.52)),
    *((50, 0.95, 1, 96.32), (100, 0.95, 10, 97.36)),
]


def crossed(repeats=1, **levels):
    return pd.DataFrame(list(itertools.product(*levels.values())) * repeats, columns=list(levels))


def rows(found):
    return found.table.set_index("source")


def test_the_published_analysis(cli):
    pd.DataFrame(PUBLISHED, columns=["t", "cooling", "n", "wins"]).to_csv("runs.csv", index=False)
    flags = ("--response", "wins", "--factors", "t,cooling,n", "--terms", "cooling + n + cooling:n")
    found = cli("anova", "runs.csv", *flags, "--json").json
    table = pd.DataFrame(found["anova"]).set_index("source")
    sums = {"cooling": 0.6241, "n": 6.0025, "cooling:n": 0.2401, "curvature": 0.223676, "residual": 0.1324}
    assert table["sum_sq"].to_dict() == pytest.approx(sums | {"lack of fit": 0.0468, "pure error": 0.0856}, abs=1e-6)
    assert table["df"].iloc[-3:].tolist() == [12, 4, 8]
    assert table["p"][["cooling:n", "curvature", "lack of fit"]].tolist() == pytest.approx(
        [5e-4, 7e-4, 0.4218], abs=1e-4
    )
    coefficients = [row["coefficient"] for row in found["regression"]["coefficients"]]
    assert coefficients == pytest.approx([83.1453, 13.8889, 1.1433, -1.0889], abs=1e-4)
    assert found["regression"]["r_squared"] == pytest.approx(0.9507, abs=1e-4)
    assert "Curvature is significant" in cli("anova", "runs.csv", *flags).out


def test_unbalanced_blocked_data_agree_with_dummy_variables():
    rng = np.random.default_rng(0)
    data = crossed(a=["x", "y", "z"], b=[1, 5], block=range(8)).sample(40, random_state=rng)
    data["y"] = rng.normal(size=40) + data["block"] * 10 + data["b"] * (data["a"] == "x")
    ours = rows(wb.anova(data, "y", ["a", "b"], block="block"))
    theirs = anova_lm(smf.ols("y ~ C(block) + C(a, Sum) * C(b, Sum)", data).fit(), typ=3).iloc[2:]
    for own, other in (("sum_sq", "sum_sq"), ("df", "df"), ("p", "PR(>F)")):
        assert ours[own].iloc[1:5].tolist() == pytest.approx(theirs[other].tolist(), nan_ok=True)


def test_planted_effects_are_found_and_selection_keeps_hierarchy():
    rng = np.random.default_rng(1)
    data = crossed(a=[-1, 1], b=[-1, 1], c=[-1, 1], d=[-1, 1], instance=range(30))
    data["y"] = 100 * data["instance"] + 2 * data["a"] + data["b"] * data["c"] + rng.normal(size=len(data))
    found = wb.anova(data, "y", list("abcd"), block="instance", select=True)
    assert set(rows(found).index) >= {"a", "b", "c", "b:c"}
    assert "a:d" not in rows(found).index
    effects = found.effects.set_index("term")
    assert effects.loc["a", "effect_low"] < 4 < effects.loc["a", "effect_high"]
    assert effects.loc["b:c", "effect"] == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("column", ["p", "p_robust"])
def test_with_no_effect_and_strong_instances_it_rejects_at_the_nominal_rate(column):
    rng, p_values = np.random.default_rng(2), []
    data = crossed(a=[0, 1], b=[0, 1], instance=range(15))
    for _ in range(200):
        data["y"] = rng.normal(0, 50, 15)[data["instance"]] + rng.normal(size=len(data))
        p_values += rows(wb.anova(data, "y", ["a", "b"], block="instance")).loc[["a", "b", "a:b"], column].tolist()
    assert 0.03 < np.mean(np.array(p_values) < 0.05) < 0.075


def test_an_effect_that_varies_between_instances_is_judged_as_by_a_paired_t_test():
    rng = np.random.default_rng(5)
    data = crossed(a=[0, 1], b=[0, 1], instance=range(20))
    data["y"] = rng.normal(0.3, 2, 20)[data["instance"]] * data["a"] + rng.normal(0, 0.1, len(data))
    found, means = wb.anova(data, "y", ["a", "b"], block="instance"), data.pivot_table("y", "instance", "a")
    paired = stats.ttest_rel(means[1], means[0])
    assert rows(found).loc["a", "p_robust"] == pytest.approx(paired.pvalue)
    assert found.effects.loc[0, ["effect_low", "effect_high"]].tolist() == pytest.approx(paired.confidence_interval())


def test_a_surface_gives_its_best_point_and_warns_outside():
    data = crossed(2, x=[0, 5, 10], y=[1, 2, 3])
    data["z"] = (data["x"] - 3) ** 2 + 9 * (data["y"] - 2.5) ** 2 + np.random.default_rng(3).normal(0, 0.01, 18)
    found = wb.anova(data, "z", ["x", "y"], terms="x*y + x^2 + y^2")
    assert found.best_point() == pytest.approx({"x": 3, "y": 2.5}, abs=0.01)
    theirs = (
        smf.ols("z ~ x * y + I(x**2) + I(y**2)", data)
        .fit()
        .get_prediction(pd.DataFrame({"x": [4], "y": 2}))
        .summary_frame()
    )
    ours = found.predict({"x": 4, "y": 2})
    assert [ours["new_low"], ours["mean_high"]] == pytest.approx(
        theirs[["obs_ci_lower", "mean_ci_upper"]].iloc[0].tolist()
    )
    with pytest.warns(UserWarning, match="outside"):
        assert not found.predict({"x": 20, "y": 2})["inside"]


def test_skewed_residuals_suggest_the_log_which_cures_them():
    data = crossed(20, a=[0, 1], b=[0, 1])
    data["y"] = np.exp(3 * data["a"] + np.random.default_rng(4).normal(size=80))
    assert "Try the transform 'log'" in " ".join(wb.anova(data, "y", ["a", "b"]).notes)
    assert "fail" not in " ".join(wb.anova(data, "y", ["a", "b"], transform="log").notes)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.assign(y=1.5), "constant"),
        (lambda d: d.iloc[:4], "no replicates"),
        (lambda d: d.assign(b=d["a"]), "aliased"),
        (lambda d: d[(d["a"] == 0) | (d["b"] == 0)], "aliased"),
        (lambda d: d.assign(y=d["y"].mask(d.index == 2)), "left out"),
        (lambda d: d.assign(b=1), "only one level"),
    ],
)
def test_awkward_data_get_an_answer_in_words(cli, change, words):
    change(crossed(2, a=[0, 1], b=[0, 1]).assign(y=[1, 4, 2, 8, 5, 7, 3, 9])).to_csv("t.csv", index=False)
    command = ("anova", "t.csv", "--response", "y", "--factors", "a,b")
    ending = cli(*command, *(["--out", "report"] if words in ("constant", "no replicates") else []))
    assert (ending.status, ending.err) == (0, "")
    assert words in " ".join(ending.out.split())
    assert "nan" not in ending.out.lower()
    assert cli(*command, "--json").json["anova"]


def test_the_alias_table_of_a_half_fraction():
    corners = crossed(A=[-1, 1], B=[-1, 1], C=[-1, 1]).assign(D=lambda d: d.A * d.B * d.C)
    aliases = alias_table(corners).set_index("effect")["aliases"]
    assert (aliases["A"], aliases["A:B"]) == ("B:C:D", "C:D")


def test_infeasible_runs_in_an_exported_table_are_warned_of(write):
    runs = write("runs.csv", "a,objective,status\n1,5,feasible\n1,6,feasible\n2,0,infeasible\n2,7,feasible")
    with pytest.warns(UserWarning, match="infeasible or failed in 1 of the rows"):
        wb.anova(runs, "objective", ["a"])
