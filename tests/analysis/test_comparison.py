import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import workbench as wb
from workbench.analysis.inference import mean_interval


def long(**columns):
    return pd.DataFrame(columns).reset_index(names="instance").melt("instance", None, "algorithm", "objective")


def test_it_agrees_with_scipy_and_statsmodels():
    rng = np.random.default_rng(0)
    costs = {name: 100 + shift + rng.normal(size=25) for name, shift in zip("abc", (0, 0.3, 1), strict=True)}
    found, best = wb.compare(long(**costs)), np.min(list(costs.values()), axis=0)
    raw = [stats.wilcoxon((costs[x] - costs[y]) / best).pvalue for x, y in ("ab", "ac", "bc")]
    assert found.pairs["p_holm"][::2].tolist() == pytest.approx(multipletests(raw, method="holm")[1])
    assert found.friedman["p"] == pytest.approx(stats.friedmanchisquare(*costs.values()).pvalue)
    assert found.summary.loc["c", "gap"] == pytest.approx(np.mean(costs["c"] / best - 1))


def test_replications_are_averaged_before_testing():
    runs = long(a=[1.0, 2, 3, 4], b=[2.0, 3, 4, 5])
    assert wb.compare(pd.concat([runs] * 30)).pairs["p"][0] == wb.compare(runs).pairs["p"][0] == 0.125


def test_failed_and_infeasible_runs_never_win_and_never_vanish():
    runs = long(a=[1.0, np.nan, 5], b=[9.0, 9, 9]).assign(status=["infeasible", "failed", *["feasible"] * 4])
    found = wb.compare(runs, baseline="b")
    assert found.against("b").loc["a", ["wins", "ties", "losses"]].tolist() == [1, 0, 2]
    assert found.summary.loc["a", ["runs", "failed", "infeasible"]].tolist() == [3, 1, 1]
    assert found.best == "b"


def test_the_tolerance_decides_what_is_a_tie():
    runs = long(a=[1000.0, 1000], b=[1000.0001, 1001])
    assert [wb.compare(runs, tolerance=t).pairs["ties"][0] for t in (1e-9, 1e-6, 0.01)] == [0, 1, 2]


def test_intervals_cover_the_true_mean():
    rng = np.random.default_rng(1)
    intervals = [mean_interval(rng.normal(size=12), rng) for _ in range(500)]
    assert 0.92 < np.mean([low < 0 < high for _, low, high in intervals]) < 0.975


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (long(a=[1, 2], b=[1, 2], c=[1, 2]), "tie"),
        (long(a=[1, 2], b=[2, 3]), "three algorithms"),
        (long(a=[1], b=[2], c=[3]), "two instances"),
        (long(a=[1, 2]), "Only a ran"),
        (long(a=[0, 0], b=[2, 3]), "absolute"),
        (long(a=[1, 2, 3], b=[2, 3, 4]).iloc[:-1], "lack a result"),
        (long(a=[1, 2], b=[2, 3]).iloc[[0, 3]], "No two algorithms ran on the same"),
        (long(a=[9, 9], b=[1, 1]).assign(status=["ok", "ok", "Error", "crashed"]), "a wins 2"),
    ],
)
def test_awkward_tables_get_an_answer_in_words(cli, runs, words):
    runs.to_csv("runs.csv", index=False)
    ending = cli("compare", "runs.csv")
    assert ending.status == 0
    assert words in " ".join(ending.out.split())
    assert "nan" not in ending.out.lower()
    assert cli("compare", "runs.csv", "--json").json["summary"]


def test_labels_that_look_alike_and_strange_statuses_get_a_warning(cli):
    long(SA=[1, 2], sa=[2, 3]).assign(status="timeout").to_csv("runs.csv", index=False)
    warnings = cli("compare", "runs.csv").err
    assert "both 'SA' and 'sa'" in warnings
    assert "timeout taken as feasible" in warnings
