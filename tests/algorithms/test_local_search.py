import numpy as np
import pytest

import workbench as wb
from workbench.problems.multi_item.jrp.cost import best_cycle


@pytest.mark.parametrize("improvement", ["first", "best"])
def test_a_descent_ends_where_no_step_helps(draw, improvement):
    problem = draw("jrp", "dispersed", 5, items=10)
    result = wb.solve(problem, "local-search", improvement=improvement, restarts=0)
    for step in np.vstack([np.eye(10), -np.eye(10)]):
        multiples = np.maximum(1, result.solution["multiples"] + step)
        neighbour = {"base_cycle": best_cycle(problem.costs, multiples), "multiples": multiples.tolist()}
        assert problem.objective(neighbour) >= result.objective * (1 - 1e-11)
