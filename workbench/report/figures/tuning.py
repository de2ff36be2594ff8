"""Figures of a tuning. `trials` has a row for each trial, with gaps already in the unit that is shown."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker

from workbench.report.figures.style import COLOURS, GREY, gap_axis, label_rows, legend, literal, look, thinned
from workbench.report.numbers import capitalised, round_number, setting

_COMPLETE = {"marker": "o", "linestyle": "none", "color": COLOURS[0], "markersize": 3}
_STOPPED = {"marker": "x", "linestyle": "none", "color": "#999999", "markersize": 3, "markeredgewidth": 0.6}


def _scatter(ax: Any, trials: pd.DataFrame, x: pd.Series, y: pd.Series) -> dict[str, Any]:
    kinds = {"Dropped early": (~trials["complete"], _STOPPED), "Kept to the end": (trials["complete"], _COMPLETE)}
    return {name: ax.plot(x[rows], y[rows], **style)[0] for name, (rows, style) in kinds.items() if rows.any()}


def history(ax: Any, trials: pd.DataFrame, key: str, title: str) -> None:
    handles = _scatter(ax, trials, trials["number"] + 1, trials[key])
    leading = trials[key].to_numpy()[trials["leader"]]
    (handles["The leader"],) = ax.plot(trials["number"] + 1, leading, drawstyle="steps-post", color=COLOURS[1])
    ax.set_xlabel("Trial")
    gap_axis(ax, "y", trials[key], title)
    legend(ax, list(handles.values()), handles)


def traces(ax: Any, histories: Mapping[str, Mapping[str, list[float]]], name: str) -> None:
    for index, history in enumerate(histories.values()):
        values = np.array([history[name][0], *history[name]], dtype=float)  # each is recorded when its stage ends
        ax.plot([0, *history["evaluations"]], values, drawstyle="steps-pre", **look(index) | {"marker": None})
    values = np.concatenate([line.get_ydata() for line in ax.lines])
    if (positive := values[values > 0]).size > 0.9 * values.size and positive.max() > 100 * positive.min():
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="Evaluations", ylabel=literal(capitalised(name)))
    ax.ticklabel_format(axis="x", scilimits=(0, 4))
    legend(ax, ax.lines, map(str.capitalize, histories))


def importances(ax: Any, shares: Mapping[str, float]) -> None:
    ax.barh(range(len(shares)), [100 * share for share in shares.values()], height=0.65, color=COLOURS[0])
    label_rows(ax, list(shares))
    ax.set_xlabel("Importance (%)")


def parameter_slice(ax: Any, trials: pd.DataFrame, name: str, space: Mapping[str, Any], key: str, title: str) -> None:
    values = pd.Series([parameters.get(name) for parameters in trials["parameters"]], dtype=object)
    if choices := space.get("choices"):
        places = {setting(choice): place for place, choice in enumerate(choices)}
        x = values.map(setting).map(places) + 0.5 * (trials["number"] / len(trials) - 0.5)
        _choice_ticks(ax, list(places))
    else:
        x = pd.to_numeric(values, errors="coerce")
        _range_ticks(ax, space)
    _scatter(ax, trials, x, trials[key])
    best = trials["leader"].iloc[-1]
    ax.plot(x[best], trials[key][best], marker="*", markersize=10, color=COLOURS[1], markeredgewidth=0)
    ax.set_xlabel(literal(name))
    gap_axis(ax, "y", trials[key], title)


def _choice_ticks(ax: Any, labels: list[str]) -> None:
    """Upright if they fit side by side, and else slanted. Of very many, only some are named."""
    room = 13 * (ax.figure.get_figwidth() - 0.8)  # characters
    if sum(len(label) + 1 for label in labels) <= room and max(map(len, labels)) * len(labels) <= room:
        ax.set_xticks(range(len(labels)), map(literal, labels))
        return
    shown = range(0, len(labels), math.ceil(3 * len(labels) / room))
    short = [labels[at] if len(labels[at]) <= 16 else f"{labels[at][:8]}…{labels[at][-7:]}" for at in shown]
    ax.set_xticks(shown, map(literal, short), rotation=45, ha="right", rotation_mode="anchor")


def _range_ticks(ax: Any, space: Mapping[str, Any]) -> None:
    """At most five, with no labels on minor ticks, which would overlap."""
    low, high = space["low"], space["high"]
    ticks = ticker.MaxNLocator(4, integer=bool(space["step"])).tick_values(low, high)
    if space["log"]:
        ax.set_xscale("log")
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        for leads in ((1,), (1, 3), (1, 2, 5)):
            if (
                len(rounded := [v for power in powers for lead in leads if low <= (v := lead * 10.0**power) <= high])
                >= 3
            ):
                ticks = rounded[:: math.ceil(len(rounded) / 5)]
                break
    ax.xaxis.set_major_locator(ticker.FixedLocator([tick for tick in ticks if tick > 0 or not space["log"]]))
    ax.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: round_number(value).replace("-", "−")))
    ax.xaxis.set_minor_locator(ticker.NullLocator())


def pareto_front(ax: Any, trials: pd.DataFrame, front: pd.DataFrame, title: str) -> None:
    handles = _scatter(ax, trials, trials["evaluations"], trials["gap"])
    front = front.sort_values("evaluations")
    (handles["Front, on the test instances"],) = ax.plot(
        front["evaluations"], front["gap"], drawstyle="steps-post", **look(1) | {"linestyle": "-"}
    )
    ax.set(xscale="log", xlabel="Mean evaluations")
    gap_axis(ax, "y", np.concatenate([trials["gap"], front["gap"]]), title)
    legend(ax, list(handles.values()), handles)


def tuned_against_default(ax: Any, gaps: pd.DataFrame, unit: str) -> None:
    shown = gaps.iloc[thinned(len(gaps))]
    ax.plot(shown["default"], shown["tuned"], **_COMPLETE, alpha=0.5, markeredgewidth=0)
    gap_axis(ax, "x", gaps, f"Gap of the defaults {unit}", most=5)
    gap_axis(ax, "y", gaps, f"Gap when tuned {unit}", most=5)
    ax.plot(ax.get_xlim(), ax.get_ylim(), color=GREY, linestyle="--", linewidth=0.7)
