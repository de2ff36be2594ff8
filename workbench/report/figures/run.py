"""One run seen from inside, and the pictures that a problem draws of its solution."""

from functools import partial
from typing import Any

from workbench.core.model.problem import Problem
from workbench.core.model.result import Result
from workbench.report.document import NARROW, WIDE, Figure, slug
from workbench.report.figures.style import gap_axis, legend, literal, look
from workbench.report.numbers import capitalised


def run_figures(result: Result, problem: Problem | None = None) -> list[Figure]:
    figures, sign = [], -1 if result.maximise else 1
    if result.history:
        evaluations, costs = result.history["evaluations"], {}
        for name, values in result.history.items():
            if name.endswith("cost"):
                costs[name] = values
            elif name != "evaluations":
                draw = partial(history, evaluations=evaluations, name=name, values=values)
                figures.append(Figure(slug(name), capitalised(name), draw, height=2.1))
    else:
        trace = result.trace or {"evaluations": [], "objective": []}
        evaluations, costs = trace["evaluations"], {"best cost": [sign * value for value in trace["objective"]]}
    if costs and len(evaluations) > 1:
        noun, side = ("value", "below") if result.maximise else ("cost", "above")
        costs = {name.removesuffix("cost") + noun: values for name, values in costs.items()}
        title = f"{noun.capitalize()} {side} the final best"
        draw = partial(cost_history, evaluations=evaluations, costs=costs, final=sign * result.objective, title=title)
        figures.append(Figure("cost", f"{noun.capitalize()} during the run", draw, height=2.1))
    drawings = problem.drawings(result.solution) if problem is not None else []
    return figures + [Figure(slug(d.title), d.title, d.draw, WIDE if d.wide else NARROW, 2.6) for d in drawings]


def history(ax: Any, evaluations: list[float], name: str, values: list[float]) -> None:
    ax.plot(evaluations, values, color=look(0)["color"])
    if min(values) > 0 and max(values) > 100 * min(values):
        ax.set_yscale("log")
    _finish(ax, literal(capitalised(name)))


def cost_history(ax: Any, evaluations: list[float], costs: dict[str, list[float]], final: float, title: str) -> None:
    excesses = []
    for index, values in enumerate(costs.values()):
        excesses.append([value - final if abs(value - final) > 1e-11 * abs(final) else 0.0 for value in values])
        style = look(index) | {"marker": None}
        ax.plot(evaluations, excesses[-1], drawstyle="steps-post", **style)
    gap_axis(ax, "y", excesses, "")
    legend(ax, ax.lines, costs)
    _finish(ax, title)


def _finish(ax: Any, title: str) -> None:
    ax.set(xlabel="Evaluations", ylabel=title)
    ax.ticklabel_format(axis="x", scilimits=(0, 4))
    ax.grid()
