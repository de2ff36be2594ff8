"""Which distribution suits a demand. Profiles name it, and problems build it."""

import math

POISSON_BAND = 0.1
NORMAL_CV = 0.5


def suitable_distribution(mean: float, sd: float | None, continuous: bool) -> str:
    if sd is None or mean == 0:
        return "poisson"
    if continuous:
        return "normal" if sd <= NORMAL_CV * mean else "gamma"
    if abs(sd - math.sqrt(mean)) <= POISSON_BAND * math.sqrt(mean):
        return "poisson"
    return "negative-binomial" if sd * sd > mean else "binomial"
