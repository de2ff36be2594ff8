"""Tuned against default, on instances and seeds that training never saw."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.comparison import Comparison
from workbench.analysis.scores import Rules, by_instance, is_proven, scored
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.plan import Arm
from workbench.experiment.tuning.training import Training, measuring_arms

MOST_ON_FRONT = 12
_TUNED, _DEFAULT = "\0tuned", "\0default"  # no label of a study can be these


def judge(training: Training, instances: list[Instance], replications: int) -> dict[str, Any]:
    plan, spec, leaders = training.plan, training.plan.study.compare, training.leaders
    shown = [leaders[at] for at in sorted({round(at) for at in np.linspace(0, len(leaders) - 1, MOST_ON_FRONT)})]
    labels = [_TUNED, *(f"\0{trial.number}" for trial in shown[1:])]
    arms = {label: training.arm(trial.parameters) for label, trial in zip(labels, shown, strict=True)}

    def tested(label: str, arm: Arm) -> Arm:
        return dataclasses.replace(arm, label=label, stream="test", replications=replications)

    everyone = [
        *(tested(*entry) for entry in (arms | {_DEFAULT: training.default}).items()),
        *measuring_arms(plan, "test"),
    ]
    runs = pd.concat([training.bench.runs(arm, instances) for arm in everyone], ignore_index=True)
    runs = scored(runs, baseline=spec.baseline, reference=spec.reference, tolerance=spec.tolerance)
    # The reference stays in, as savings are shares of its cost. The test is of one pair, so its p is uncorrected.
    compared = runs[runs["algorithm"].isin([_TUNED, _DEFAULT, spec.reference])]
    pair = Comparison(compared, Rules(reference=spec.reference, tolerance=spec.tolerance))
    duel = pair.against(_DEFAULT).loc[_TUNED]
    hit = "win" if training.tuning.measure == "win_rate" and spec.baseline else "optimal"

    def measured(label: str) -> dict[str, float]:
        own = runs[runs["algorithm"] == label]
        gaps = by_instance(own, "gap")[label]
        means = {"gap": gaps[np.isfinite(gaps)].mean(), "rate": own[hit].mean(), "unsolved": int(np.isinf(gaps).sum())}
        return means | {key: own[key].mean() for key in ("evaluations", "seconds")}

    sides = {"tuned": _TUNED, "default": _DEFAULT}
    return {
        "settings": arms[_TUNED].settings,
        "budget": arms[_TUNED].budget.model_dump(exclude_none=True),
        "test": {
            **{side: pair.summary.loc[label, "gap"] for side, label in sides.items()},
            **{key: duel[key] for key in ("p", "effect", "saving", "saving_low", "saving_high")},
            **{key: int(duel[key]) for key in ("instances", "wins", "ties", "losses")},
            "replications": replications,
            "relative": pair.relative,
            "scale": pair.scale,
            "reference": spec.reference,
            "proven": is_proven(runs),
            "measure": "win_rate" if hit == "win" else "share_optimal",
            "details": {
                side: measured(label) | pair.summary.loc[label, ["gap_low", "gap_high"]].to_dict()
                for side, label in sides.items()
            },
            "gaps": {side: pair.gaps[label].tolist() for side, label in sides.items()},
        },
        "front": [{"number": trial.number, **measured(label)} for label, trial in zip(labels, shown, strict=True)],
    }
