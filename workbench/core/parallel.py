"""One solve on several cores: independent searches, of which the best is kept."""

import contextlib
import copy
import functools
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.compose.performing import perform, rank_of, require_fit
from workbench.core.errors import InputError, WorkbenchWarning
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, Solution, name_of
from workbench.core.model.result import Result
from workbench.core.plugins import registry
from workbench.core.plugins.copying import PluginCopy, names_behind
from workbench.core.process import Child, Death
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.claims import searched_cost
from workbench.core.run.progress import Watch
from workbench.core.run.run import Run
from workbench.core.seeds import derive_seed


def perform_in_parallel(
    problem: Problem,
    method: Algorithm,
    seed: int,
    budget: Budget,
    trace: bool,
    initial: Solution | None,
    watch: Watch | None,
    jobs: int,
) -> Result:
    """The first job is made in this process, with the given seed. The jobs share the evaluations, and not the time."""
    if isinstance(problem, NoisyProblem):
        raise InputError("jobs: the best of several noisy estimates would flatter itself, so a noisy problem takes one")
    require_fit(problem, method)
    budgets = [_share(budget, job, jobs) for job in range(jobs)]
    plugins, task = PluginCopy.of(names_behind(name_of(problem), method.name)), _packed(problem, method, initial)
    with contextlib.ExitStack() as stack:
        # A file ends all the jobs, as that works on every system.
        end = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="workbench-")), "end")
        threads, others = stack.enter_context(ThreadPoolExecutor(jobs)), list[Future[Any]]()
        for job in range(1, jobs):
            child = stack.enter_context(contextlib.closing(Child()))
            own = functools.partial(_job, plugins, task, derive_seed(seed, job), budgets[job], trace, end)
            others.append(threads.submit(child.call, cloudpickle.dumps(own)))
        first = functools.partial(perform, problem, method, seed, budgets[0], trace, initial)
        results = [_until(end, first, budget, watch)]
        while wait(others, timeout=0.1).not_done:  # Windows lets Ctrl-C through only between waits
            continue
        results += [other.result() for other in others]
    if deaths := [result for result in results if isinstance(result, Death)]:
        raise RuntimeError(f"the process of a job died ({deaths[0]})")
    return _joined(problem, results)


def _share(budget: Budget, job: int, jobs: int) -> Budget:
    whole = budget.evaluations
    return budget.model_copy(update={"evaluations": whole and whole // jobs + (job < whole % jobs)})


def _packed(problem: Problem, method: Algorithm, initial: Solution | None) -> bytes:
    """What the instance has computed and kept stays behind, as it may hold addresses."""
    bare = copy.copy(problem)
    for name in [name for name in vars(bare) if isinstance(getattr(type(bare), name, None), functools.cached_property)]:
        del vars(bare)[name]
    try:
        settings = {name: getattr(method, name) for name in type(method).model_fields}
        return cloudpickle.dumps((bare, method.name, settings, method.model_fields_set, initial))
    except Exception as error:
        raise InputError(f"jobs: the problem or a setting cannot be sent to another process ({error})") from error


def _job(plugins: PluginCopy, task: bytes, seed: int, budget: Budget, trace: bool, end: Path) -> Result:
    for entry in plugins.load():
        registry.adopt(entry)
    problem, name, settings, given, initial = cloudpickle.loads(task)
    model = registry.settings_model(registry.find("algorithm", name, type(problem)), type(problem))
    make = functools.partial(perform, problem, model.model_construct(given, **settings), seed, budget, trace, initial)
    with warnings.catch_warnings(action="ignore", category=WorkbenchWarning):  # the first job gives them
        return _until(end, make, budget, None)


def _until(end: Path, make: Callable[[Watch], Result], budget: Budget, watch: Watch | None) -> Result:
    """A job that reaches the target ends the others, unless a limit on evaluations promises a repeatable result."""

    def look(run: Run) -> bool:
        if watch and watch(run):
            end.touch()
        return end.exists()

    result = make(look)
    is_there = budget.target is not None and (result.objective - budget.target) * (1 - 2 * result.maximise) <= 0
    if is_there and result.status != "infeasible" and not budget.evaluations:
        end.touch()
    return result


def _joined(problem: Problem, results: Sequence[Result]) -> Result:
    """Where a search sees only a sample, the choice is by that too, so that the objective stays unbiased."""
    best = min(results, key=lambda result: (*rank_of(result)[:2], searched_cost(problem, result.solution)))
    evaluations, seconds = sum(own.evaluations for own in results), max(own.seconds for own in results)

    def on_all_counts(columns: Mapping[str, list[float]]) -> dict[str, list[float]]:
        counts = np.array(columns["evaluations"]) * evaluations / best.evaluations
        return {**columns, "evaluations": np.rint(counts).tolist()}

    return replace(
        best,
        seed=results[0].seed,
        evaluations=evaluations,
        seconds=seconds,
        cpu_seconds=sum(own.cpu_seconds or 0.0 for own in results),
        warnings=tuple(dict.fromkeys(warning for own in results for warning in own.warnings)),
        trace=best.trace and on_all_counts(best.trace),
        history=best.history and on_all_counts(best.history),
    )
