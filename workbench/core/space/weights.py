"""The adaptive weights of operators, which follow their success (Ropke and Pisinger, 2006)."""

from typing import Any

from workbench.core.jit.compiled import jitable

SEGMENT = 100  # tries between changes of the weights
REACTION = 0.1  # the share of a weight that one segment decides
LEAST_SHARE = 0.05  # of the heaviest operator's weight, so that none is given up for good
NEW_BEST, BETTER, WORSE = 33, 9, 1  # the scores of an accepted change
IMPROVEMENTS = "improvements_by_"
"""With an operator's name, this is the metric that says how often it improved the current solution."""


@jitable
def adapt(merits: Any, tries: Any, scores: Any) -> float:
    """End a segment, and return the least merit that an operator is credited with.

    A segment in which nothing was accepted says nothing about which operator is best.
    """
    has_scores = False
    for score in scores:
        has_scores |= score > 0
    heaviest = 0.0
    for operator in range(len(merits)):
        if has_scores and tries[operator]:
            merits[operator] += REACTION * (scores[operator] / tries[operator] - merits[operator])
        tries[operator] = 0
        scores[operator] = 0
        heaviest = max(heaviest, merits[operator])
    return LEAST_SHARE * heaviest
