import numpy as np
import pytest

import workbench as wb

STUDY = {
    "name": "<b>dict</b>",
    "seed": np.int64(3),
    "time_limit": None,
    "budget": wb.Budget(evaluations=200),
    "instances": {"problem": "jrp", "family": "dispersed", "count": 2, "grid": {"items": range(3, 5)}},
    "algorithms": ({"name": "annealing"}, {"name": "silver"}),
}


def test_a_dict_runs_and_the_text_in_its_report_repeats_it(write):
    results = wb.run(STUDY, out="a", jobs=1, progress=False)
    again = wb.run(write("study.toml", results.sittings[-1]["text"]), out="b", jobs=1, progress=False)
    assert len(results.runs) == 8
    assert results.runs["objective"].tolist() == again.runs["objective"].tolist()
    page = results._repr_html_()
    assert "<table" in page and "&lt;b&gt;dict" in page
    assert "<table" in wb.compare(results.runs)._repr_html_()
    assert "<table" in wb.anova(results.runs, "objective", ["items", "algorithm"])._repr_html_()


def test_a_dict_is_tuned():
    tuning = {"algorithm": "annealing", "trials": 2, "training": 4, "test": 4}
    results = wb.tune(STUDY | {"tune": tuning}, out="t", jobs=1, progress=False)
    assert results.tuning["algorithm"] == "annealing"
    assert "tuned" in results._repr_html_()


@pytest.mark.parametrize(
    ("change", "message"),
    [({"sed": 1}, "the study: sed: unknown name"), ({"algorithms": [{"name": len}]}, r"algorithms\[1\]\.name")],
)
def test_a_fault_names_its_key(change, message):
    with pytest.raises(wb.InputError, match=message):
        wb.run(STUDY | change)
