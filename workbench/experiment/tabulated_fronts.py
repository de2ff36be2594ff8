"""From fronts that some other program wrote to runs that can be compared."""

from collections import defaultdict

import numpy as np
import pandas as pd

from workbench.analysis.fronts import METHOD, caveats, hypervolume, joint_box
from workbench.tables.results.fronts import ONLY_INSTANCE, Fronts
from workbench.tables.results.runs import ResultsTable

MOST_STATED = 20  # reference points


def hypervolumes_of(fronts: Fronts, signs: np.ndarray) -> tuple[ResultsTable, list[str]]:
    """Return a run for each front, and the sentences that say how its hypervolume was measured."""
    by_instance = defaultdict[str, list[np.ndarray]](list)
    for (instance, _, _), points in fronts.points.items():
        by_instance[instance].append(signs * points)
    boxes = {instance: joint_box(found) for instance, found in by_instance.items()}
    rows = [
        (instance, algorithm, hypervolume(signs * points, boxes[instance]))
        for (instance, algorithm, _), points in fronts.points.items()
    ]
    runs = pd.DataFrame(rows, columns=["instance", "algorithm", "objective"])
    aims = [
        f"{name} ({'maximised' if sign < 0 else 'minimised'})"
        for name, sign in zip(fronts.objectives, signs, strict=True)
    ]
    stated = [_stated(instance, signs * box.reference) for instance, box in boxes.items()]
    if len(stated) > MOST_STATED:
        stated[MOST_STATED:] = [f"and so on for {len(stated) - MOST_STATED:,} more instances"]
    remarks = [
        f"The objective is the hypervolume of a run's front in {', '.join(aims)}. {METHOD}",
        f"The reference point is {'; '.join(stated)}.",
        *caveats(runs["objective"].to_numpy(), len(signs)),
    ]
    return ResultsTable(runs, ["hypervolume"], fronts.notes), remarks


def _stated(instance: str, point: np.ndarray) -> str:
    text = f"({', '.join(f'{value:.6g}' for value in point)})"
    return text if instance == ONLY_INSTANCE else f"{text} on {instance}"
