"""Studies whose objective is an estimate, or the hypervolume of a front."""

import json
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.report.compose import compose


def findings(results):
    return " ".join(compose(results).sections[0].blocks[0].items)


@pytest.fixture
def fronts():
    """Random solutions cost up to 10¹⁰. The algorithm `line` returns (e, 1 + e) and (1 + e, e), for its excess e."""

    class Failing(wb.ParetoProblem):
        size: int = 0

        def box(self):
            return wb.Box([0.0] * 2, 1.0, integer=False)

        def costs(self, x):
            return (1e10, 1e10) if x[1] > 0.8 else (x[0] + x[1], 1 - x[0] + x[1])

    @wb.register("line")
    class Line(wb.Algorithm):
        excess: float = 0

        def solve(self, problem, run):
            members = [[first, self.excess] for first in (0.0, 1.0)]
            return wb.Outcome({"front": [{"costs": problem.costs(x), "solution": x} for x in members]})

    def fronts(reference=None, make=wb.run, **keys):
        methods = {"reference_point": lambda self: reference} if reference else {}
        wb.register("failing")(type("Failing", (Failing,), methods | {"__module__": __name__}))
        lines = [{"name": "line", "label": "near"}, {"name": "line", "label": "far", "settings": {"excess": 0.5}}]
        study = {"name": "s", "instances": {"problem": "failing", "grid": {"size": list(range(6))}}}
        return make(study | (keys or {"algorithms": lines, "trace": True}), jobs=1, progress=False)

    return fronts


def test_fronts_are_judged_from_their_joint_front_however_bad_random_solutions_are(fronts):
    results = fronts()
    assert np.ptp(results.runs["objective"]) < 1e-9 * results.runs["objective"].max()
    assert results.runs["joint_hypervolume"].tolist() == pytest.approx([3 / 4, 1.25 / 4] * 6)  # from (2, 2)
    assert "near wins 6, ties 0 and loses 0, with a mean relative saving of 58.3%" in findings(results)
    [points] = [table for table in compose(results).tables if table.name == "reference-points"]
    assert [column.texts for column in points.columns[1:]] == [["2"] * 6] * 2
    results.runs.to_csv("runs.csv", index=False)
    for runs in (results.runs, "runs.csv"):
        assert wb.compare(runs).against("far").loc["near", "saving"] == pytest.approx(1.75 / 3)


def test_a_reference_point_of_the_problems_own_holds(fronts):
    results = fronts([3, 3])
    assert "joint_hypervolume" not in results.runs
    assert results.scored["cost"].tolist() == [-8, -5.25] * 6


def test_a_reference_point_on_the_wrong_side_is_warned_of(fronts):
    with pytest.warns(UserWarning, match="on 6 of 6 instances.* wrong side"):
        assert "wrong side" in findings(fronts([3, -1]))
    with pytest.warns(UserWarning, match="every hypervolume in the tuning is 0"):
        fronts([3, -1], wb.tune, name="t", tune={"algorithm": "line", "space": {"excess": [0, 0.5]}, "trials": 3})


@pytest.fixture
def noisy(write):
    """Every solution has the true objective 100, with a standard deviation of 10."""

    def noisy(known, maximised=False, make=wb.run, **keys):
        @wb.register("flat")
        class Flat(wb.NoisyProblem):
            maximise = maximised
            size: int = 0

            def box(self):
                return wb.Box([0], 4)

            def sample(self, x, rng):
                return 100 + 10 * rng.normal(size=5)[int(x[0])]

        write("known.csv", "instance,best_known\n" + "".join(f"size={at},{value}\n" for at, value in enumerate(known)))
        study = {"name": "s", "replications": 6, "budget": {"evaluations": 60}, "compare": {"best_known": "known.csv"}}
        study["instances"] = {"problem": "flat", "grid": {"size": list(range(len(known)))}}
        return make(study | (keys or {"algorithms": [{"name": "random-search"}]}), jobs=1, progress=False)

    return noisy


@pytest.mark.parametrize(("maximised", "beaten"), [(False, 103), (True, 97)])
def test_only_a_true_record_of_a_noisy_problem_is_announced(noisy, maximised, beaten):
    text = findings(noisy([100, 100, 100, 100, beaten], maximised))
    assert text.count("New best") == 1 and "New best on size=4" in text
    assert "On 4 instances an estimate is better" in text and "The objectives are estimates" in text
    [file] = Path("results/s/new-best").iterdir()
    assert json.loads(file.read_text())["objective"] == pytest.approx(100, abs=1)  # three standard errors


def test_a_tuning_says_that_its_objectives_are_estimates(noisy):
    tuning = {"algorithm": "annealing", "space": {"reheats": [0, 2]}, "runs": 8}
    assert "The objectives are estimates" in findings(noisy([100] * 4, make=wb.tune, tune=tuning))
