"""A demand from its mean and standard deviation."""

import math
from typing import Any, Literal, get_args

from workbench.core.distributions import suitable_distribution
from workbench.core.errors import InputError, unknown
from workbench.core.model.validation import validated
from workbench.problems.single_item.demand.declaration import Demand

Fitted = Literal["poisson", "binomial", "negative-binomial", "normal", "gamma", "uniform", "exponential"]


def fit_by_moments(
    mean: float, sd: float | None = None, distribution: str | None = None, *, continuous: bool = False
) -> Demand:
    """The named distribution with these moments; with no name, the one that suits them.

    In whole units that is Poisson where `sd` is within 10% of √mean or is not given, negative binomial above and
    binomial below. A continuous demand is normal up to a coefficient of variation of 0.5, and gamma beyond.
    The mean is always kept. A binomial's variance is the nearest that a whole `n` allows.

    >>> fit_by_moments(6, 24**0.5).key[:1], fit_by_moments(6, 1.5**0.5).key
    (('negative-binomial',), ('binomial', 8, 0.75))
    """
    if not (0 <= mean < math.inf and 0 <= (sd or 0) < math.inf):
        raise InputError(f"demand: the mean and standard deviation must be finite and 0 or more, not {mean} and {sd}")
    name = distribution or suitable_distribution(mean, sd, continuous)
    if name not in get_args(Fitted):
        raise unknown("distribution to fit by moments", name, get_args(Fitted), "demand")
    return validated(Demand, {"distribution": name} | _parameters(name, mean, sd), "demand")


def _parameters(name: str, mean: float, sd: float | None) -> dict[str, Any]:
    if name in ("poisson", "exponential"):
        return {"mean": mean}
    if sd is None:
        raise InputError(f"demand: {name} needs a standard deviation as well as a mean")
    if name in ("normal", "gamma"):
        return {"mean": mean, "sd": sd}
    if name == "uniform":
        return {"low": mean - math.sqrt(3) * sd, "high": mean + math.sqrt(3) * sd}
    if mean == 0:
        return {"n": 0, "p": 0.0} if name == "binomial" else {"r": 1.0, "p": 1.0}
    variance = sd * sd
    if variance == mean or (variance > mean) == (name == "binomial"):
        side = "below" if name == "binomial" else "above"
        raise InputError(f"demand: {name} needs a variance {side} the mean, but they are {variance:g} and {mean:g}")
    if name == "negative-binomial":
        return {"r": mean * mean / (variance - mean), "p": mean / variance}
    trials = max(math.ceil(mean), round(mean * mean / (mean - variance)))
    return {"n": trials, "p": mean / trials}
