"""Which of a problem's named moves, and which of a chain's stages, did the work."""

import pandas as pd

from workbench.core.compose.chain import EVALUATIONS_IN, OBJECTIVE_AFTER
from workbench.core.space.weights import IMPROVEMENTS
from workbench.experiment.store.results import Results
from workbench.report import numbers as n
from workbench.report.document import Section, Table


def moves_section(results: Results) -> Section | None:
    runs = results.runs
    counts = runs[[name for name in runs if name.startswith(IMPROVEMENTS)]].astype(float)
    counts = counts.groupby(runs["algorithm"], sort=False).sum(min_count=1)
    if (counts := counts[counts.sum(axis=1) > 0]).empty:
        return None
    shares = counts.div(counts.sum(axis=1), axis=0)
    columns = [n.words("Algorithm", counts.index), n.counts("Improvements", counts.sum(axis=1).astype(int))]
    columns += [n.shares(f"{name.removeprefix(IMPROVEMENTS)} (%)", shares[name]) for name in shares]
    caption = "Each move's share of the steps that improved the current solution, over all runs. A dash: not in use."
    return Section("Moves", [Table("moves", caption, columns)])


def stages_section(results: Results) -> Section | None:
    runs, rows = results.runs, []
    if results.study.compare.metric or not any(name.startswith(OBJECTIVE_AFTER) for name in runs):
        return None
    scored, sign = results.scores_of(runs), -1 if results.study.compare.maximise else 1
    for config in (config for config in results.configurations if config["role"] == "contestant"):
        own, before = scored[(scored["algorithm"] == config["label"]) & scored["gap"].abs().lt(float("inf"))], None
        for stage in (name.removesuffix(".share") for name in config["settings"] if name.endswith(".share")):
            if OBJECTIVE_AFTER + stage in own and own[OBJECTIVE_AFTER + stage].notna().any():
                excess = sign * own[OBJECTIVE_AFTER + stage].astype(float) - own["reference_value"]
                gap = (excess / own["scale"]).groupby(own["instance"]).mean()
                gain: float | None = None if before is None else (before - gap).mean()
                spent = own[EVALUATIONS_IN + stage].mean()
                rows.append((config["label"], stage, round(spent), gap.mean(), gain))
                before = gap
    if not rows:
        return None
    table = pd.DataFrame(rows, columns=["algorithm", "stage", "evaluations", "gap", "gain"]).astype({"gain": float})
    scale, unit = (100, " (%)") if scored["is_relative"].all() else (1, "")
    spell = n.common_format([*(scale * table["gap"].abs())], 3)
    columns = [
        n.words("Algorithm", table["algorithm"]),
        n.words("Stage", table["stage"]),
        n.counts("Evaluations", table["evaluations"]),
        n.numbers(f"Gap after it{unit}", table["gap"], spell, scale=scale),
        n.numbers(f"Gain{unit}", table["gain"], spell, scale=scale),
    ]
    caption = (
        "What each stage of a chain gained: its mean evaluations, the mean gap after it, and the fall in that gap."
    )
    return Section("Stages", [Table("stages", caption, columns)])
