import numpy as np
import pytest

from workbench.core.model.simulation import Horizon


@pytest.fixture
def agrees_with_simulator():
    """Every figure that the model predicts is within four standard errors of the simulated one."""

    def check(problem, solution, **horizon):
        simulated = problem.simulate(solution, Horizon(**{"replications": 400} | horizon), np.random.default_rng(7))
        assert simulated.model
        assert len({len(series) for series in simulated.path.values()}) == 1
        for name, expected in simulated.model.items():
            values = simulated.measures[name]
            error = values.std(ddof=1) / np.sqrt(len(values))
            assert values.mean() == pytest.approx(expected, abs=4 * error + 1e-9), name
            assert error <= 0.05 * abs(expected) + 0.01, f"{name} is too noisy to tell"

    return check
