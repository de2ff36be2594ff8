"""The hypervolumes of the fronts on one instance, from a reference point that their joint front gives.

All objectives are minimised here. The point depends only on the best that the runs found together, so neither random
solutions nor a poor algorithm can move it. Scaling or shifting an objective changes no hypervolume.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

JOINT_HYPERVOLUME = "joint_hypervolume"
"""The name of these values in a table of runs."""
REACH = 2.0  # from the joint front's best values to the reference point, in widths of that front
LEAST_TRADE_OFF = 0.01
FLOOR = 1e-6
"""No front within the reference point gets less than this. One beyond it gets less, the further away it is."""
MOST_EXACT = 5  # objectives; with more, an exact hypervolume can take minutes
METHOD = (
    "Its reference point comes from the joint front of all runs on the instance. It lies beyond that front by the "
    "front's own width in each objective, and the hypervolume is a share of the box from there to the best values."
)


class Box(NamedTuple):
    """The corners between which hypervolumes are measured."""

    ideal: np.ndarray
    reference: np.ndarray


def joint_box(fronts: Sequence[np.ndarray]) -> Box:
    import moocore  # it is slow to import

    points = np.vstack(fronts)
    front = _without_outliers(points[moocore.is_nondominated(points)])
    ideal = front.min(axis=0)
    widths = front.max(axis=0) - ideal
    # Where the joint front has no width, the other points tell what a usual difference is.
    is_flat = widths <= 1e-9 * np.abs(ideal)
    widths = np.where(is_flat, _usual_excess(points, ideal), widths)
    return Box(ideal, ideal + REACH * widths)


def _without_outliers(front: np.ndarray) -> np.ndarray:
    """Drop the points that are far worse in one objective and hardly better in the others, by α-dominance.

    No point dominates them, yet one of them can make the front a thousand times as wide.
    """
    import moocore

    ideal = front.min(axis=0)
    scaled = (front - ideal) / _usual_excess(front, ideal)
    return front[moocore.is_nondominated(scaled + LEAST_TRADE_OFF * scaled.sum(axis=1, keepdims=True))]


def _usual_excess(points: np.ndarray, ideal: np.ndarray) -> np.ndarray:
    """Return for each objective the median of the amounts by which points are worse than the ideal, or else 1."""
    usual = np.ones(len(ideal))
    for objective, best in enumerate(ideal):
        excess = points[:, objective] - best
        if (is_worse := excess > 1e-9 * abs(best)).any():
            usual[objective] = np.median(excess[is_worse])
    return usual


def hypervolume(front: np.ndarray, box: Box) -> float:
    """Return the share of the box that the front dominates. The `FLOOR` keeps an order among distant fronts."""
    import moocore

    scaled = ((front - box.ideal) / (box.reference - box.ideal)).clip(min=0)
    inside, corner = scaled[(scaled < 1).all(axis=1)], np.ones(len(box.ideal))
    if not len(inside):
        return FLOOR / float(scaled.max(axis=1).min())
    if len(corner) > MOST_EXACT:
        return max(FLOOR, float(moocore.hv_approx(inside, ref=corner, seed=0)))
    return max(FLOOR, float(moocore.hypervolume(inside, ref=corner)))


def caveats(values: np.ndarray, objectives: int) -> list[str]:
    """Return what a reader must know about these hypervolumes."""
    sentences = []
    if objectives > MOST_EXACT:
        sentences.append(f"With more than {MOST_EXACT} objectives, the hypervolumes are approximate.")
    if distant := int((values < FLOOR).sum()):
        sentences.append(
            f"{distant:,} of the runs are so far from the joint front that their hypervolume is 0. In its place they "
            "get less than a millionth, and the less the further away they are, so that they do not all tie."
        )
    return sentences
