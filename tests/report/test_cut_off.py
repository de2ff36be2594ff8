"""A schedule that the budget cuts off is named in the result, in the tuner's descriptors and in the report."""

import math

import pytest

import workbench as wb
from workbench.algorithms.annealing.algorithm import Annealing
from workbench.report.compose import compose

# Each of the two passes has the levels 16, 8, 4, 2 and 1, with 100 moves a level on ten items.
SCHEDULE = {"initial_temperature": 16, "final_temperature": 1, "cooling": 0.5, "moves_per_item": 10, "reheats": 1}
INSTANCES = {"problem": "jrp", "family": "dispersed", "count": 3, "parameters": {"items": 10}}


def findings_on_cut_offs(results):
    return [finding for finding in compose(results).sections[0].blocks[0].items if " off the " in finding]


@pytest.mark.parametrize(
    ("evaluations", "changes", "share", "passes"),
    [(250, {}, 0.25, 0.5), (500, {}, 0.5, 1), (750, {}, 0.75, 1.5), (650, {"reheat_fraction": 0.25}, 650 / 800, 1.5)],
)
def test_a_result_says_how_far_its_schedule_got_and_that_was_foreseen(draw, evaluations, changes, share, passes):
    problem, settings = draw("jrp", "dispersed", 0, items=10), SCHEDULE | changes
    result = wb.solve(problem, "annealing", budget={"evaluations": evaluations}, **settings)
    assert (result.metrics["schedule_share"], result.metrics["passes_made"]) == pytest.approx((share, passes))
    foreseen = Annealing(**settings).describe_run(10, evaluations)
    assert (foreseen["schedule_share"], math.expm1(foreseen["log_passes"])) == pytest.approx((share, passes))


@pytest.mark.parametrize("budget", [{"evaluations": 1000}, {"evaluations": 2000}, {"target": 1e12}], ids=str)
def test_a_schedule_that_fits_or_reaches_its_target_is_not_cut_off(draw, budget):
    result = wb.solve(draw("jrp", "dispersed", 0, items=10), "annealing", budget=budget, **SCHEDULE)
    assert "schedule_share" not in result.metrics


def test_a_report_names_only_the_schedules_that_were_cut_off(tmp_path):
    algorithms = [
        {"name": "annealing", "label": "Long", "settings": SCHEDULE},
        {"name": "annealing", "label": "Short", "settings": SCHEDULE | {"moves_per_item": 1}},
    ]
    study = {"name": "s", "budget": {"evaluations": 250}, "instances": INSTANCES, "algorithms": algorithms}
    (finding,) = findings_on_cut_offs(wb.run(study, out=tmp_path, jobs=1, progress=False))
    assert "Long in 3 of 3 runs, after 25.0% of it" in finding and "Short" not in finding


def test_a_report_says_that_a_tuned_schedule_is_cut_off(tmp_path):
    tune = {"algorithm": "annealing", "settings": SCHEDULE, "space": {"start": ["ones", "upper"]}}
    tune |= {"evaluations": 250, "runs": 12, "test": 2}
    results = wb.tune({"name": "s", "instances": INSTANCES, "tune": tune}, out=tmp_path, jobs=1, progress=False)
    assert "cuts off the tuned schedule after 25.0% of it" in findings_on_cut_offs(results)[0]
