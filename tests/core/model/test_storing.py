import numpy as np
import pytest

import workbench as wb


class Route:
    def __init__(self, stops):
        self.stops = stops


def stored(start, cost, **more):
    members = {"start": lambda self, rng: start, "neighbour": lambda self, x, rng: x, "cost": lambda self, x: cost(x)}
    problem = wb.register("kept")(type("Kept", (wb.SimpleProblem,), members | more | {"__module__": __name__}))
    study = {"name": "s", "instances": {"problem": "kept"}, "algorithms": [{"name": "annealing"}]}
    results = wb.run(study | {"budget": {"evaluations": 1}}, jobs=1, progress=False)
    return problem(), results.solution("kept", "annealing")


@pytest.mark.parametrize(
    ("start", "cost"),
    [
        ({1: 5, 2: 7}, lambda x: x[2]),
        ({1: 5, 2: 2}, lambda x: sum(x.values())),
        ({(0, 1): [7]}, lambda x: x[0, 1][0]),
        ([(0, 1)], lambda x: {(0, 1): 7}[x[0]]),
        ({3, 4}, lambda x: sum(x | {0})),
        (np.array([3, 4]), lambda x: x.sum()),
    ],
)
def test_a_stored_solution_comes_back_as_it_was(start, cost):
    problem, solution = stored(start, cost)
    assert (problem.objective(solution), repr(solution["value"])) == (7, repr(start))


def test_an_array_is_a_plain_list_where_that_will_do():
    assert stored(np.array([3, 4]), sum)[1] == {"value": [3, 4]}


def test_an_object_stops_the_study_unless_it_has_a_json_form():
    with pytest.raises(wb.InputError, match=r"no form for a Route.*solution_to_json"):
        stored(Route([3, 4]), lambda route: sum(route.stops))
    form = {
        "solution_to_json": lambda self, solution: {"stops": solution["value"].stops},
        "solution_from_json": lambda self, data: {"value": Route(data["stops"])},
    }
    assert stored(Route([3, 4]), lambda route: sum(route.stops), **form)[1] == {"stops": [3, 4]}
