"""Counting the evaluations that a plugin's algorithm makes behind the meter's back, as when it hands the cost to SciPy.

Built-in algorithms are not watched: their contracts are tested, and the watching takes time.
"""

import contextlib
import functools
import inspect
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Any

from workbench.core.bases.simple import SimpleProblem
from workbench.core.errors import InputError
from workbench.core.model.capabilities import is_built_in
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.meter import spend_many
from workbench.core.run.run import Run
from workbench.core.space.operators import operators_of
from workbench.core.space.simple_states import SimpleSearch

FREE_CALLS = 2  # for the start, and for the solution that is returned

_current: ContextVar["Count | None"] = ContextVar("count", default=None)


@dataclass(slots=True)
class Count:
    """What a plugin's algorithm was seen to do in one run."""

    problem: Problem
    run: Run
    calls: int = 0
    """The calls of the problem's objective or cost."""
    unreported: int = 0
    """Those of them that the meter was not told of. They are charged when the algorithm returns."""
    elsewhere: int = 0
    """The evaluations of `solve` on other problems."""
    paused: bool = False

    def is_the_algorithms(self, caller: FrameType | None) -> bool:
        """What a problem does in its own cost or its own moves is part of one evaluation, whoever searches it."""
        classes: list[Any] = [self.problem._original_class(), type(self.run.search.state)]
        problems_code = _code_of(*classes)
        while caller and caller.f_code is not counted_solve.__code__:
            if caller.f_code in problems_code:
                return False
            caller = caller.f_back
        return not self.paused


def counted_solve(problem: Problem, method: Algorithm, run: Run) -> tuple[Outcome, Count]:
    """Let the algorithm solve the problem. Return its outcome, and what was counted."""
    count = Count(problem, run)
    is_watched = not is_built_in(type(method))
    attributes = vars(problem)
    is_counted_already = "objective" in attributes
    names = _counted_methods(problem.__class__) if is_watched and not is_counted_already else ()
    for name in names:
        attributes[name] = _Counted(getattr(problem, name), count)
    token = _current.set(count if is_watched else None)
    try:
        outcome = method.solve(problem, run)
    finally:
        _current.reset(token)
        for name in names:
            del attributes[name]
    if not isinstance(outcome, Outcome):
        raise InputError(f"{method.name}: solve(problem, run) must return a wb.Outcome, not {outcome!r:.60}")
    excess = count.calls - (run.evaluations - run.tally.unseen)
    if count.calls and excess > FREE_CALLS:
        count.unreported = excess
        spend_many(run.meter, excess)
    return outcome, count


def enclosing_count() -> Count | None:
    """The count of the plugin's algorithm that is calling `solve`, if one is."""
    count = _current.get()
    return count if count and count.is_the_algorithms(sys._getframe(1)) else None


@contextlib.contextmanager
def paused(count: Count) -> Iterator[None]:
    count.paused = True
    try:
        yield
    finally:
        count.paused = False


class _Counted:
    """It stands in the problem's own `__dict__`, where it hides the method of its name."""

    def __init__(self, method: Callable[..., Any], count: Count) -> None:
        self.method, self.count = method, count

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        current = _current.get()
        count = current if current and current.problem is self.count.problem else self.count
        if count.is_the_algorithms(sys._getframe(1)):
            count.calls += 1
        return self.method(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of the problem gets the method alone."""
        return functools.partial, (self.method,)


@functools.lru_cache(maxsize=256)
def _counted_methods(problem: Any) -> tuple[str, ...]:
    return tuple(name for name in ("objective", "cost") if inspect.isroutine(getattr(problem, name, None)))


@functools.lru_cache(maxsize=256)
def _code_of(problem: type, state: type) -> frozenset[CodeType]:
    """The code of the problem's methods that the workbench knows, and of all the methods of its own search state."""
    names = {*vars(Problem), *vars(SimpleProblem), "assign", *constraints_of(problem), *operators_of(problem)}
    methods: list[Any] = [getattr(problem, name, None) for name in names]
    if not issubclass(state, SimpleSearch):
        methods += [member for _, member in inspect.getmembers(state)]
    return frozenset(method.__code__ for method in methods if hasattr(method, "__code__"))
