"""Categories, lack of fit, and large constants."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb

FLAGS = ("anova", "t.csv", "--response", "y", "--factors", "group")


def zigzag(constant=0):
    """Nine groups whose means alternate, in tenths above a constant, written as a person would."""
    tenths = [(group, 5 + 2 * (group % 2) - (group == 4) + step) for group in range(1, 10) for step in (-1, 0, 1) * 4]
    return pd.DataFrame([(group, f"{constant}.{tenth}") for group, tenth in tenths], columns=["group", "y"])


def said(ending):
    assert ending.status == 0, ending.err
    return " ".join(ending.out.split())


@pytest.mark.parametrize("constant", [0, 10**6, 10**12, 10**13])
def test_codes_are_categories_and_a_constant_costs_no_accuracy(cli, constant):
    zigzag(constant).to_csv("t.csv", index=False)
    expected = stats.f_oneway(*(own.astype(float) for _, own in zigzag().groupby("group")["y"])).statistic
    found = cli(*FLAGS, "--json").json
    assert (found["anova"][0]["df"], found["anova"][0]["F"]) == pytest.approx((8, expected), rel=1e-10)
    assert found["best"]["point"] == {"group": 4}
    assert "Taken as categories" in found["notes"][0]


def test_a_model_that_does_not_fit_gives_no_verdict_and_no_optimum(cli):
    zigzag().assign(y=lambda d: d["y"].astype(float) + 0.1 * (d["group"] == 4)).to_csv("t.csv", index=False)
    flags = (*FLAGS, "--numeric", "group", "--terms", "group")
    text = said(cli(*flags))
    assert "fails its own test of lack of fit" in text
    assert "No factor" not in text and "point inside the region" not in text
    assert cli(*flags, "--json").json["best"]["basis"] == "observed"


def test_a_parabola_that_misses_its_levels_names_no_point_between_them():
    data = pd.DataFrame({"x": [10, 20, 30, 40, 50] * 4})
    data["y"] = data["x"].map({10: 5, 20: 1, 30: 6, 40: 2, 50: 7}) + np.random.default_rng(0).normal(0, 0.1, 20)
    with pytest.warns(UserWarning, match="lack of fit"):
        assert wb.anova(data, "y", ["x"]).best_point() == {"x": 20}


def test_the_options_settle_the_kind():
    data = zigzag().astype(float)
    assert wb.anova(data, "y", ["group"], numeric=["group"]).table["df"][0] == 1
    assert wb.anova(data.assign(group=data["group"] * 10), "y", ["group"], categorical=["group"]).table["df"][0] == 8
    with pytest.raises(wb.InputError, match="categorical and as numeric"):
        wb.anova(data, "y", ["group"], numeric=["group"], categorical=["group"])
    with pytest.raises(wb.InputError, match="Did you mean 'group'"):
        wb.anova(data, "y", ["group"], categorical=["grop"])


@pytest.mark.parametrize("repeats", [1, 2])
def test_a_latin_square_gets_its_three_main_effects(repeats):
    data = pd.DataFrame(
        [(r + 1, c + 1, (r + c) % 4 + 1) for r in range(4) for c in range(4)] * repeats, columns=[*"rct"]
    )
    data["y"] = np.random.default_rng(1).normal(size=len(data))
    table = wb.anova(data, "y", [*"rct"]).table
    assert table["df"][:3].tolist() == [3, 3, 3]
    assert table["sum_sq"][2] == pytest.approx(4 * repeats * 3 * data.groupby("t")["y"].mean().var())


def test_no_interval_of_a_rate_passes_100():
    data = pd.DataFrame({"a": ["x", "y"] * 3, "win_rate": [100, 98, 99.9, 97, 100, 99]})
    found = wb.anova(data, "win_rate", ["a"]).predict({"a": "x"})
    assert found["mean_low"] < found["mean"] < found["mean_high"] == found["new_high"] == 100
