"""What a run of a study and a tuning have in common."""

import contextlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from workbench.core.plugins.copying import names_behind
from workbench.experiment.study.plan import Plan


class Options(NamedTuple):
    """As `run` and `tune` take them."""

    jobs: int | None
    scheduler: str | None
    retry_failed: bool
    redo: bool
    progress: bool


def results_folder(plan: Plan, out: str | Path | None) -> Path:
    return Path(out) if out else Path("results", re.sub(r"[^\w-]+", "-", plan.study.name).strip("-") or "study")


def plugin_names(plan: Plan) -> set[str]:
    algorithms = (config.algorithm for config in plan.configs)
    return {plan.study.instances.family or "", *names_behind(plan.problem.name, *algorithms)}


@contextlib.contextmanager
def progress_bar(unit: str, total: int, shown: bool) -> Iterator[Callable[[int], None]]:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), disable=not (shown and total), refresh_per_second=2) as bar:
        task = bar.add_task(unit, total=total)
        yield lambda count: bar.advance(task, count)
