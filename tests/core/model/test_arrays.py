import json
import sys
from typing import TypeVar

import numpy as np
import pytest
from numpy.typing import NDArray
from typing_extensions import TypeAliasType

import workbench as wb


@pytest.fixture
def tour():
    @wb.register("tour")
    class Tour(wb.SimpleProblem):
        distances: np.ndarray
        prizes: NDArray[np.float64] | None = None

        def start(self, rng):
            return np.arange(len(self.distances))

        def neighbour(self, x, rng):
            return rng.permutation(x)

        def cost(self, x):
            return self.distances[x, np.roll(x, 1)].sum()

    return Tour


def test_an_array_field_takes_arrays_and_lists(tour):
    problem = tour(distances=[[0, 1], [2, 0]], prizes=[1, 2])
    assert (problem.distances.shape, problem.prizes.dtype) == ((2, 2), float)
    assert problem == tour(distances=np.array([[0, 1], [2, 0]]), prizes=np.array([1.0, 2])) == problem.model_copy()
    assert problem != problem.model_copy(update={"distances": [[0, 1], [3, 0]]})


def test_an_array_may_be_declared_through_aliases():
    kind = TypeVar("kind", bound=np.generic)
    array = TypeAliasType("array", NDArray[kind], type_params=(kind,))
    whole = TypeAliasType("whole", array[np.int32])

    class Aliased(wb.Problem):
        counts: whole | None
        anything: array

        def objective(self, solution):
            return 0.0

    problem = Aliased(counts=[1, 2], anything=[0.5])
    assert (problem.counts.dtype, problem.anything.dtype) == (np.int32, float)


@pytest.mark.skipif(sys.version_info < (3, 12), reason="it needs the type statement")
def test_an_alias_may_name_a_class_defined_further_down(write):
    source = """
import workbench as wb

type Rows = list[Row]

@wb.register("ahead")
class Ahead(wb.Problem):
    rows: Rows

    def objective(self, solution):
        return 0.0

class Row(wb.Declaration):
    x: int
"""
    wb.load_plugin(write("ahead.py", source))
    assert wb.load("ahead", rows=[{"x": 1}]).rows[0].x == 1


@pytest.mark.parametrize(("value", "cause"), [([[0, 1], [2]], "one length"), ([[0, "x"]], "numbers"), (5, "ndarray")])
def test_what_is_no_array_is_refused(tour, value, cause):
    with pytest.raises(wb.InputError, match=f"distances.*{cause}"):
        wb.load("tour", distances=value)


def test_a_study_tells_large_arrays_apart_by_every_entry(tour, write):
    distances = np.ones((60, 60))
    study = {"name": "t", "instances": {"problem": "tour", "files": ["*.json"]}, "budget": {"evaluations": 5}}
    study["algorithms"] = [{"name": "random-search"}]
    write("one.json", json.dumps({"distances": distances.tolist()}))
    assert wb.run(study, jobs=1, progress=False).runs["objective"].tolist() == [60]
    distances[30, 31] = 2
    write("one.json", json.dumps({"distances": distances.tolist()}))
    with pytest.raises(wb.InputError, match="have changed"):
        wb.run(study, jobs=1, progress=False)
