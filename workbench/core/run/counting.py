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
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem
from workbench.core.run.algorithm import Algorithm
from workbench.core.run.run import Run
from workbench.core.space.operators import operators
from workbench.core.space.simple_states import SimpleSearch

FREE_CALLS = 2  # for the start, and for the solution that is returned

_current: ContextVar["Count | None"] = ContextVar("count", default=None)


@dataclass(slots=True)
class Count:
    problem: Problem
    run: Run
    calls: int = 0
    """Of the problem's objective or cost."""
    elsewhere: int = 0
    """The evaluations of `solve` on other problems."""
    paused: bool = False

    @property
    def unreported(self) -> int:
        excess = self.calls and self.calls - (self.run.evaluations - self.run.unseen)
        return excess if excess > FREE_CALLS else 0

    def is_the_algorithms(self, caller: FrameType | None) -> bool:
        """What a problem does in its own cost or its own moves is part of one evaluation, whoever searches it."""
        classes: list[Any] = [type(self.problem), type(self.run.state)]
        own = _own_code(*classes)
        while caller and caller.f_code is not counted_solve.__code__:
            if caller.f_code in own:
                return False
            caller = caller.f_back
        return not self.paused


def counted_solve(problem: Problem, method: Algorithm, run: Run) -> tuple[Any, Count]:
    """The algorithm's outcome, and what was counted."""
    count = Count(problem, run)
    is_built_in, own = method.__class__.__module__.startswith("workbench."), problem.__dict__
    names = () if is_built_in or "objective" in own else _counted_methods(problem.__class__)
    for name in names:
        own[name] = _Counted(getattr(problem, name), count)
    token = _current.set(None if is_built_in else count)
    try:
        return method.solve(problem, run), count
    finally:
        _current.reset(token)
        for name in names:
            del own[name]


def enclosing_count() -> Count | None:
    """That of the plugin's algorithm which is calling `solve`, if one is."""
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
    """Stands in the problem's own `__dict__`, where it hides the method of its name."""

    def __init__(self, method: Callable[..., Any], count: Count) -> None:
        self.method, self.count = method, count

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        current = _current.get()
        count = current if current and current.problem is self.count.problem else self.count
        count.calls += count.is_the_algorithms(sys._getframe(1))
        return self.method(*arguments, **keywords)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of the problem gets the method alone."""
        return functools.partial, (self.method,)


@functools.lru_cache(maxsize=256)
def _counted_methods(problem: Any) -> tuple[str, ...]:
    return tuple(name for name in ("objective", "cost") if inspect.isroutine(getattr(problem, name, None)))


@functools.lru_cache(maxsize=256)
def _own_code(problem: type, state: type) -> frozenset[CodeType]:
    """The problem's methods that the workbench knows, and all the methods of a search state of its own."""
    names = {*vars(Problem), *vars(SimpleProblem), "assign", *constraints_of(problem)}
    names |= {name for kind in ("move", "destroy", "repair") for name in operators(problem, kind)}
    methods: list[Any] = [getattr(problem, name, None) for name in names]
    methods += [] if issubclass(state, SimpleSearch) else [own for _, own in inspect.getmembers(state)]
    return frozenset(method.__code__ for method in methods if hasattr(method, "__code__"))
