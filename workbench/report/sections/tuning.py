"""A tuning: what it found, and whether that holds on instances that it never saw."""

import json
import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.inference import ALPHA
from workbench.analysis.intervals import mean_interval
from workbench.analysis.scores import gap_limits
from workbench.report import numbers as n
from workbench.report.citations import cite
from workbench.report.document import WIDE, Block, Code, Figure, Paragraph, Section, Table, slug
from workbench.report.figures import tuning as figures
from workbench.report.figures.style import row_height
from workbench.report.sections.comparison_findings import TINY, disagreement, yardstick_name

Tuning = Mapping[str, Any]


def tuning_section(tuning: Tuning | None) -> Section | None:
    if not tuning:
        return None
    blocks: list[Block] = [Paragraph(_description(tuning)), *outcome_blocks(tuning), *_figures(tuning)]
    methods = ["akiba2019", "wilcoxon1945", "gaffke2005"]
    methods += ["bergstra2011"] * (tuning["request"]["sampler"] == "tpe") + ["watanabe2023"] * bool(
        tuning["importances"]
    )
    return Section("Tuning", blocks, tuning_findings(tuning), cite(*methods))


def outcome_blocks(tuning: Tuning) -> list[Block]:
    blocks: list[Block] = [_test_table(tuning), _settings_table(tuning)]
    if tuning["request"]["goal"] == "pareto":
        blocks.append(_front_table(tuning))
    return [*blocks, Paragraph("The tuned settings, to paste into a study:"), Code(paste_block(tuning))]


def paste_block(tuning: Tuning) -> str:
    lines = ["[[algorithms]]", f"name = {_toml(tuning['algorithm'])}", 'label = "tuned"']
    lines += [f"budget = {_toml(tuning['budget'])}"] * bool(tuning["budget"])
    settings = [f"{name} = {_toml(value)}" for name, value in tuning["settings"].items() if value is not None]
    return "\n".join([*lines, "", "[algorithms.settings]", *settings])


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if key.isidentifier() else json.dumps(key) for key in value)
        return f"{{ {', '.join(f'{key} = {_toml(part)}' for key, part in zip(keys, value.values(), strict=True))} }}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value, ensure_ascii=False)


def _rate(tuning: Tuning) -> str:
    test = tuning["test"]
    return "win rate" if test["measure"] == "win_rate" else "share optimal" if test["proven"] else "share with no gap"


def _description(tuning: Tuning) -> str:
    request, trials, test = tuning["request"], tuning["trials"], tuning["test"]
    budget = n.assignments(tuning["defaults"]["budget"])
    aim = {
        "gap": f"the least mean gap within a budget of {budget}",
        "effort": f"the fewest evaluations that keep a {_rate(tuning)} of {request['target']:.1%}",
        "pareto": "the Pareto front of mean gap and evaluations",
    }[request["goal"]]
    sampler = "tree-structured Parzen estimator" if request["sampler"] == "tpe" else "random sampler"
    stopped = sum(not trial["complete"] for trial in trials)
    return (
        f"Optuna's {sampler} searched the settings of {tuning['algorithm']} for {aim}, in "
        f"{n.counted(len(trials), 'trial')} on {n.counted(tuning['training_instances'], 'training instance')} "
        f"({n.counted(sum(trial['instances'] for trial in trials), 'run')}). The first trial is the defaults: the "
        f"algorithm's own settings, as far as the study does not set them. {stopped:,} trials were stopped early as "
        f"hopeless. The outcome is judged on {n.counted(test['instances'], 'other instance')} with fresh seeds and "
        f"{n.counted(test['replications'], 'replication')}, by Wilcoxon's signed-rank test and Gaffke's bounds."
    )


def tuning_findings(tuning: Tuning) -> list[str]:
    test, request = _test(tuning), tuning["request"]
    tuned, default = (_known(test["details"][side]) for side in ("tuned", "default"))
    size: n.Format = n.percent if test["relative"] else n.number
    saving, low, high = (_known(test)[key] for key in ("saving", "saving_low", "saving_high"))
    relative = test["scale"] == "relative"
    change = n.estimate(saving, low, high, n.percent if relative else n.number)
    shares = test["reference"] is None and "scale" in tuning["test"]
    gaps = (
        f"On {n.counted(test['instances'], 'test instance')} the mean gap to "
        f"{yardstick_name(test['proven'], test['reference'])} is {size(tuned['gap'])} when tuned and "
        f"{size(default['gap'])} with the defaults, a mean saving of {change}{' of the larger result' * shares}; "
        f"{n.p_clause(test['p'])}."
    )
    if math.isnan(low) and (test["wins"] or test["losses"]):
        gaps += " Too few instances differ for an interval to hold its level."
    elif reason := disagreement(low, high, test["p"], corrected=False):
        gaps += f" {reason}"
    if tuning["trials"][-1]["leader"] == 0:
        verdict = "Tuning did not help: no trial beat the defaults in training."
    elif request["goal"] == "effort":
        verdict = _effort_verdict(tuning, tuned, default)
    elif test["p"] >= ALPHA:
        verdict = "Tuning did not help: the tuned settings are not significantly better than the defaults."
    elif test["effect"] < 0 or tuned["unsolved"] > default["unsolved"]:
        verdict = "Tuning did not help: on new instances the tuned settings are worse than the defaults."
    elif saving < 0:
        verdict = "Tuning helped on most instances, but not on average."
    else:
        verdict = f"Tuning helped{', though the saving is tiny' * (relative and saving < TINY)}."
    findings = [f"{verdict} {gaps}"]
    if tuned["unsolved"] or default["unsolved"]:
        findings.append(
            f"Test instances with a failed or infeasible run, which the mean gaps leave out: {tuned['unsolved']:,} "
            f"when tuned and {default['unsolved']:,} with the defaults."
        )
    return findings


def _test(tuning: Tuning) -> dict[str, Any]:
    """A stored test that names no scale has intervals which fall short of their level, so they are made afresh."""
    test = tuning["test"]
    if "scale" in test:
        return test
    gaps = {side: np.array(values, dtype=float) for side, values in test["gaps"].items()}
    limits = gap_limits(test["reference"], test["proven"])
    _, low, high = mean_interval(gaps["default"] - gaps["tuned"])
    details = {
        side: test["details"][side] | dict(zip(("gap", "gap_low", "gap_high"), mean_interval(own, limits), strict=True))
        for side, own in gaps.items()
    }
    scale = "relative" if test["relative"] else "absolute"
    return test | {"scale": scale, "saving_low": low, "saving_high": high, "details": details}


def _effort_verdict(tuning: Tuning, tuned: Mapping[str, float], default: Mapping[str, float]) -> str:
    target, rate = tuning["request"]["target"], _rate(tuning)
    efforts = f"{n.number(tuned['evaluations'])} evaluations a run against {n.number(default['evaluations'])}"
    kept = f"a {rate} of {n.share(tuned['rate'])}% on the test instances, where the target is {n.share(target)}%"
    if tuned["rate"] < target:
        return f"The tuned settings miss the target: they take {efforts}, for {kept}."
    helped = tuned["evaluations"] < default["evaluations"] or default["rate"] < target
    return f"Tuning {'helped' if helped else 'did not help'}: {efforts}, for {kept}."


def _known(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: math.nan if value is None else value for key, value in values.items()}


def _test_table(tuning: Tuning) -> Table:
    test = _test(tuning)
    scale, unit = n.gap_scale(test["relative"]), n.gap_unit(test["relative"])
    rows = pd.DataFrame(test["details"]).T.astype(float)
    columns = [
        n.words("Settings", rows.index),
        *n.estimates(f"Mean gap {unit}", rows, "gap", scale=scale),
        n.shares(f"{_rate(tuning).capitalize()} (%)", rows["rate"]),
        *([n.counts("Unsolved", rows["unsolved"])] if rows["unsolved"].any() else []),
        n.counts("Mean evaluations", rows["evaluations"]),
        n.numbers("Mean time (ms)", rows["seconds"], scale=1000),
    ]
    record = f"wins {test['wins']:,}, ties {test['ties']:,} and loses {test['losses']:,}"
    caption = f"On the test instances. Against the defaults, the tuned form {record}."
    if rows["gap_low"].isna().any():
        caption += " There is no interval where too few instances differ for one to hold its level."
    return Table("tuning-test", caption, columns)


def _settings_table(tuning: Tuning) -> Table:
    trials, space = tuning["trials"], tuning["space"]
    ranges = [
        ", ".join(map(n.setting, part["choices"]))
        if "choices" in part
        else f"{n.setting(part['low'])} to {n.setting(part['high'])}{' (log)' * part['log']}"
        for part in space.values()
    ]
    columns = [
        n.words("Setting", space),
        n.words("Searched", ranges),
        n.words("Default", [trials[0]["parameters"][name] for name in space], numeric=True),
        n.words("Tuned", [trials[trials[-1]["leader"]]["parameters"][name] for name in space], numeric=True),
    ]
    if not tuning["importances"]:
        return Table(
            "tuning-settings", "The search space. The trials are too few or too alike for importances.", columns
        )
    columns.append(n.shares("Importance (%)", [tuning["importances"].get(name) for name in space]))
    return Table("tuning-settings", "The search space, with importances by PED-ANOVA.", columns)


def _front_table(tuning: Tuning) -> Table:
    front, (scale, unit) = (
        pd.DataFrame(tuning["front"]).astype(float),
        (n.gap_scale(tuning["test"]["relative"]), n.gap_unit(tuning["test"]["relative"])),
    )
    columns = [
        n.counts("Mean evaluations", front["evaluations"]),
        n.numbers(f"Mean gap {unit}", front["gap"], scale=scale),
        n.words("Settings", [n.assignments(tuning["trials"][int(at)]["parameters"]) for at in front["number"]]),
    ]
    return Table("tuning-front", "The Pareto front from training, measured on the test instances.", columns)


def _figures(tuning: Tuning) -> Iterator[Figure]:
    (scale, unit), goal = (
        (n.gap_scale(tuning["test"]["relative"]), n.gap_unit(tuning["test"]["relative"])),
        tuning["request"]["goal"],
    )
    trials = pd.DataFrame(tuning["trials"])
    trials["gap"] = (trials["gap"].astype(float) * scale).mask(trials["unsolved"] > 0)
    gap_title = f"Mean gap {unit}"
    shown = (
        {"key": "evaluations", "title": "Mean evaluations"} if goal == "effort" else {"key": "gap", "title": gap_title}
    )
    caption = "The trials on the training instances. The value of one that was stopped early is an estimate."
    yield Figure("tuning-history", caption, partial(figures.history, trials=trials, **shown), WIDE)
    if shares := tuning["importances"]:
        height = 0.6 + len(shares) * row_height(shares)
        draw = partial(figures.importances, shares=shares)
        yield Figure(
            "tuning-importances", "How much each setting matters to reaching the best trials.", draw, height=height
        )
    for name, space in tuning["space"].items():
        draw = partial(figures.parameter_slice, trials=trials, name=name, space=space, **shown)
        yield Figure(slug("tuning slice", name), f"The trials by {name}. The star is the best.", draw, height=2.1)
    if goal != "gap":
        front = pd.DataFrame(tuning["front"]).astype(float)
        draw = partial(
            figures.pareto_front, trials=trials, front=front.assign(gap=front["gap"] * scale), title=gap_title
        )
        yield Figure("tuning-front", "Gap against effort.", draw, WIDE)
    draw = partial(
        figures.tuned_against_default, gaps=pd.DataFrame(tuning["test"]["gaps"], dtype=float) * scale, unit=unit
    )
    caption = "Tuned against default on the test instances. Below the line, the tuned settings are better."
    yield Figure("tuned-against-default", caption, draw, height=2.9)
