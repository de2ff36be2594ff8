"""One result, as the person who asked for it reads it."""

from workbench.core.problem import Problem
from workbench.core.result import Result, plain
from workbench.report import numbers as n
from workbench.report.document import Block, Paragraph, Table


def solution_blocks(problem: Problem, result: Result) -> list[Block]:
    """The plan comes first, so that after a long one the verdict is still on the screen."""
    sentences = [_verdict(result), *problem.summary(result.solution)]
    return [*plan_table(problem.plan(result.solution)), *map(Paragraph, sentences)]


def plan_table(rows: list[dict[str, object]]) -> list[Table]:
    rows = plain(rows)
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [n.amounts(key.replace("_", " "), [row.get(key) for row in rows]) for key in keys]
    return [Table("plan", "", columns)] if columns else []


def _verdict(result: Result) -> str:
    cost, bound = result.objective, result.lower_bound
    status = str(result.status)
    if status == "feasible" and bound is not None and bound > 0:
        status += f", at most {n.percent(max(0, cost / bound - 1))} above the optimum"
    elif status == "feasible":
        status += ", not proven optimal"
    effort = f"{n.counted(result.evaluations, 'evaluation')} in {n.number(result.seconds, 2)} s"
    spelt = f"{cost:.3f}" if abs(cost) >= 100 else f"{cost:.6g}"
    return f"Objective {spelt} ({status}), by {result.algorithm} with {effort}."
