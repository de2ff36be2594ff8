"""The fronts of a problem with several objectives."""

from functools import partial
from typing import Any

import numpy as np

from workbench.core.evaluation.fronts import moocore
from workbench.experiment.store.results import Results
from workbench.report import numbers as n
from workbench.report.document import Figure, Section, Table, slug
from workbench.report.figures.style import legend, literal, look, point

MOST_INSTANCES, MOST_RUNS = 4, 31


def fronts_section(results: Results) -> Section | None:
    if not (objectives := results.facts.get("objectives")):
        return None
    runs = results.runs
    runs = runs[runs["algorithm"].isin(results.labels("contestant")) & (runs["status"] == "feasible")]
    runs = runs[runs["instance"].isin(runs["instance"].unique()[:MOST_INSTANCES]) & (runs["replication"] <= MOST_RUNS)]
    names, figures, rows = [*objectives], list[Figure](), list[tuple[Any, ...]]()
    for instance, own in runs.groupby("instance", sort=False):
        fronts: dict[str, list[np.ndarray]] = {}
        for label, replication in zip(own["algorithm"], own["replication"], strict=True):
            front = results.solution(str(instance), label, replication)["front"]
            fronts.setdefault(label, []).append(np.array([member["costs"] for member in front]))
            rows += [(instance, label, replication, *member["costs"]) for member in front]
        what = (
            "Each line is an algorithm's median attainment surface: what at least half of its runs reached."
            if len(names) == 2
            else "The points are those of each algorithm's first run, in the first two objectives."
        )
        draw = partial(_draw, fronts=fronts, objectives=objectives)
        figures.append(Figure(f"front-{slug(str(instance))}", f"The fronts on {instance}. {what}", draw))
    if not rows:
        return None
    instances, labels, replications, *values = zip(*rows, strict=True)
    columns = [n.words("Instance", instances), n.words("Algorithm", labels), n.counts("Replication", replications)]
    columns += [n.numbers(name, own, "{:.6g}".format) for name, own in zip(names, values, strict=True)]
    table = Table("fronts", "The points of the fronts that are drawn.", columns)
    blocks: list[Figure | Table] = [*figures, *_reference_points(results)]
    return Section("Fronts", blocks, files=[table], lead=[figures[0].name])


def _reference_points(results: Results) -> list[Table]:
    if not (results.is_judged_jointly and results.joint_fronts):
        return []
    points = results.joint_fronts.reference_points
    columns = [n.words("Instance", results.instance_names.iloc[list(points)])]
    for name, values in zip(results.facts["objectives"], np.array(list(points.values())).T, strict=True):
        columns.append(n.numbers(name, values, "{:.6g}".format))
    return [Table("reference-points", "The reference points from which the hypervolumes are measured.", columns)]


def _draw(ax: Any, fronts: dict[str, list[np.ndarray]], objectives: dict[str, float]) -> None:
    """`objectives` has the sign of each, which is −1 where more is better."""
    signs, handles = np.array(list(objectives.values())), []
    for index, own in enumerate(fronts.values()):
        if len(signs) > 2:
            handles += ax.plot(*own[0][:, :2].T, **point(index) | {"markersize": 2.5})
            continue
        runs = np.repeat(np.arange(len(own)), [len(front) for front in own])
        surface = signs * moocore().eaf(signs * np.vstack(own), runs, percentiles=[50])[:, :2]
        handles += ax.plot(*surface.T, drawstyle="steps-post", **look(index) | {"marker": None})
    first, second, *_ = objectives
    ax.set(xlabel=literal(first), ylabel=literal(second))
    legend(ax, handles, fronts)
