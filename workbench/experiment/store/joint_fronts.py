"""The stored fronts of a study, judged on each instance from their joint front."""

import itertools
import sqlite3
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from workbench.analysis.fronts import hypervolume, joint_box
from workbench.core.model.storing import from_text

_FRONTS = """
SELECT instances.position, arms.position, replication, solution
FROM runs JOIN instances ON instances.id = runs.instance JOIN arms ON arms.id = runs.arm
WHERE instances.position IS NOT NULL AND arms.position IS NOT NULL AND solution IS NOT NULL AND status != 'infeasible'
ORDER BY instances.position
"""


class JointFronts(NamedTuple):
    """Instances and configurations are given by their positions in the study."""

    hypervolumes: dict[tuple[int, int, int], float]  # by instance, configuration and replication
    reference_points: dict[int, np.ndarray]  # by instance, in the objectives' own signs


def joint_fronts(
    database: sqlite3.Connection, signs: np.ndarray, replications: Mapping[int, int], late: Collection[int]
) -> JointFronts | None:
    """Return None if the problem stores its fronts in a form of its own.

    `signs` are −1 for the objectives that are maximised. The `late` configurations do not move the reference point:
    a design's confirmation was chosen by the hypervolumes of its points.
    """
    found = JointFronts({}, {})
    for instance, rows in itertools.groupby(database.execute(_FRONTS), key=lambda row: row[0]):
        fronts = {}
        for _, config, replication, text in rows:
            if replication <= replications[config]:
                try:
                    costs = [member["costs"] for member in from_text(text)["front"]]
                except (KeyError, TypeError):
                    return None
                fronts[instance, config, replication] = signs * np.array(costs, dtype=float)
        if not fronts:
            continue
        box = joint_box([front for run, front in fronts.items() if run[1] not in late] or list(fronts.values()))
        found.reference_points[instance] = signs * box.reference
        found.hypervolumes.update({run: hypervolume(front, box) for run, front in fronts.items()})
    return found
