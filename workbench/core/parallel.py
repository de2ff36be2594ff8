"""One solve on several cores: independent searches, of which the best is kept."""

import contextlib
import copy
import functools
import tempfile
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.choosing import settings_of
from workbench.core.compose.performing import perform, require_fit
from workbench.core.errors import InputError, WorkbenchWarning
from workbench.core.evaluation.ranking import rank_of_result
from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem, Solution, name_of, sign_of
from workbench.core.model.result import Result
from workbench.core.plugins import registry
from workbench.core.plugins.copying import PluginCopy, names_behind
from workbench.core.process import Child, Death
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.claims import searched_cost
from workbench.core.run.progress import Watch
from workbench.core.run.run import Run
from workbench.core.seeds import derive_seed


@dataclass(frozen=True)
class Jobs:
    """What the jobs of one solve have in common."""

    problem: Problem
    method: Algorithm
    trace: bool
    initial: Solution | None

    def perform(self, count: int, seed: int, budget: Budget, watch: Watch | None) -> Result:
        """The first job is made in this process, with the given seed. They share the evaluations, and not the time."""
        if isinstance(self.problem, NoisyProblem):
            raise InputError(
                "jobs: the best of several noisy estimates would flatter itself, so a noisy problem takes one"
            )
        require_fit(self.problem, self.method)
        plugins = PluginCopy.of(names_behind(name_of(self.problem), self.method.name))
        packed = self._packed()
        with contextlib.ExitStack() as stack:
            # A file ends all the jobs, as that works on every system.
            end = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="workbench-")), "end")
            threads = stack.enter_context(ThreadPoolExecutor(count))
            others: list[Future[Any]] = []
            for number in range(1, count):
                child = stack.enter_context(contextlib.closing(Child()))
                share = _share(budget, number, count)
                job = functools.partial(_in_a_child, plugins, packed, derive_seed(seed, number), share, end)
                others.append(threads.submit(child.call, cloudpickle.dumps(job)))
            results = [self.one(seed, _share(budget, 0, count), end, watch)]
            while wait(others, timeout=0.1).not_done:  # Windows lets Ctrl-C through only between waits
                continue
            results += [other.result() for other in others]
        if deaths := [result for result in results if isinstance(result, Death)]:
            raise RuntimeError(f"the process of a job died ({deaths[0]})")
        return _joined(self.problem, results)

    def one(self, seed: int, budget: Budget, end: Path, watch: Watch | None) -> Result:
        """A job that reaches the target ends the others, unless a limit on evaluations promises a repeatable result."""

        def look(run: Run) -> bool:
            if watch and watch(run):
                end.touch()
            return end.exists()

        result = perform(self.problem, self.method, seed, budget, self.trace, self.initial, look)
        sign = sign_of(self.problem)
        is_at_target = budget.target is not None and sign * result.objective <= sign * budget.target
        if is_at_target and result.status != "infeasible" and not budget.evaluations:
            end.touch()
        return result

    def _packed(self) -> bytes:
        """What the instance has computed and kept stays behind, as it may hold addresses."""
        bare = copy.copy(self.problem)
        for name in list(vars(bare)):
            if isinstance(getattr(type(bare), name, None), functools.cached_property):
                del vars(bare)[name]
        method = self.method
        try:
            settings = {name: getattr(method, name) for name in type(method).model_fields}
            return cloudpickle.dumps((bare, method.name, settings, method.model_fields_set, self.trace, self.initial))
        except Exception as error:
            raise InputError(f"jobs: the problem or a setting cannot be sent to another process ({error})") from error


def _share(budget: Budget, number: int, count: int) -> Budget:
    if not budget.evaluations:
        return budget
    each, left_over = divmod(budget.evaluations, count)
    return budget.model_copy(update={"evaluations": each + 1 if number < left_over else each})


def _in_a_child(plugins: PluginCopy, packed: bytes, seed: int, budget: Budget, end: Path) -> Result:
    for entry in plugins.load():
        registry.adopt(entry)
    problem, name, settings, given, trace, initial = cloudpickle.loads(packed)
    method = settings_of(name, type(problem)).model_construct(given, **settings)
    with warnings.catch_warnings(action="ignore", category=WorkbenchWarning):  # the first job gives them
        return Jobs(problem, method, trace, initial).one(seed, budget, end, None)


def _joined(problem: Problem, results: Sequence[Result]) -> Result:
    """Where a search sees only a sample, the choice is by that too, so that the objective stays unbiased."""
    best = min(
        results, key=lambda result: rank_of_result(result)._replace(cost=searched_cost(problem, result.solution))
    )
    evaluations = sum(result.evaluations for result in results)

    def on_all_counts(columns: Mapping[str, list[float]]) -> dict[str, list[float]]:
        counts = np.array(columns["evaluations"]) * evaluations / best.evaluations
        return {**columns, "evaluations": np.rint(counts).tolist()}

    return replace(
        best,
        seed=results[0].seed,
        evaluations=evaluations,
        operators=dict(sum((Counter(result.operators) for result in results), Counter())),
        seconds=max(result.seconds for result in results),
        cpu_seconds=sum(result.cpu_seconds or 0.0 for result in results),
        warnings=tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
        trace=best.trace and on_all_counts(best.trace),
        history=best.history and on_all_counts(best.history),
    )
