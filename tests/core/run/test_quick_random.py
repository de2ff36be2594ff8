import numpy as np
from scipy import stats

from workbench.core.run.quick_random import QuickGenerator


def test_single_draws_have_the_right_distributions_and_the_rest_is_numpys():
    quick, plain = QuickGenerator(np.random.PCG64(1)), np.random.default_rng(1)
    assert quick.integers(2, 9, size=5).tolist() == plain.integers(2, 9, size=5).tolist()
    assert quick.choice(50) == plain.choice(50)
    assert stats.chisquare(np.bincount([quick.integers(7) for _ in range(5000)])).pvalue > 0.01
    assert stats.kstest([quick.random() for _ in range(5000)], "uniform").pvalue > 0.01
    assert stats.kstest([quick.standard_exponential() for _ in range(5000)], "expon").pvalue > 0.01
