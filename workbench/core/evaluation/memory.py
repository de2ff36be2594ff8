"""Remembering an expensive cost, so that a run evaluates each solution once and pays for it once."""

import contextlib
import functools
import inspect
import pickle
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar
from typing import Any, NamedTuple, cast

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.evaluators import Evaluator, reporting_work
from workbench.core.model.capabilities import Method, marks_of, once_per_class

MOST_REMEMBERED = 1_000_000
_MARK = "_is_remembered"


class Memory:
    """An evaluator that asks the one inside it only about solutions that it has not met."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._known: dict[Hashable, Any] = {}
        self.misses = 0

    def __call__(self, x: Any) -> Any:
        key = _key(x)
        if key in self._known:
            return self._known[key]
        self.misses += 1
        value = self._evaluator(x)
        if len(self._known) < MOST_REMEMBERED:
            self._known[key] = value
        return value


class _Memories(NamedTuple):
    """Those of one run, which its children share. The next run starts afresh, to stay independent."""

    problem: Any
    by_method: dict[Callable[..., Any], Memory]
    report: Callable[[bool], None]

    def misses(self) -> int:
        return sum(memory.misses for memory in self.by_method.values())


_memories: ContextVar[_Memories | None] = ContextVar("memories", default=None)


def remember(method: Method) -> Method:
    """Marks the `cost` `method` of a `SimpleProblem` as expensive. It also serves `costs` and `sample`.

    Within one run, a solution that comes up again is then not evaluated again, and takes nothing from the budget.
    The cost must depend on the solution alone.
    """
    if not inspect.isfunction(method):
        raise InputError(f"@wb.remember must stand above a method that takes (self, x), not above {method!r:.60}")

    @functools.wraps(method)
    def remembered(self: Any, x: Any, *others: Any) -> Any:
        memories = _memories.get()
        if others or memories is None or memories.problem is not self:  # one replication is not remembered; a mean is
            return method(self, x, *others)
        if method not in memories.by_method:
            memories.by_method[method] = Memory(functools.partial(method, self))
        return memories.by_method[method](x)

    setattr(remembered, _MARK, True)
    return cast(Method, remembered)


@once_per_class
def remembered_methods(cls: Any) -> list[str]:
    return list(marks_of(cls, _MARK))


def remember_overrides(cls: Any) -> None:
    """A method that takes the place of a remembered one is remembered too."""
    for name in remembered_methods(cls):
        if not hasattr(method := getattr(cls, name), _MARK):
            setattr(cls, name, remember(method))


@contextlib.contextmanager
def remembering(problem: Any, report: Callable[[bool], None]) -> Iterator[None]:
    """Let the problem's marked methods remember. Each evaluation of a search is reported, as free or not."""
    token = _memories.set(_Memories(problem, {}, report))
    try:
        yield
    finally:
        _memories.reset(token)


def with_free_repeats(problem: Any, method: str, evaluator: Evaluator) -> Evaluator:
    """Wrap an evaluator that calls this method of the problem, so that the run is told of what was remembered."""
    memories = _memories.get()
    if memories is None or memories.problem is not problem or method not in remembered_methods(type(problem)):
        return evaluator
    return reporting_work(evaluator, memories.misses, memories.report)


def _key(x: Any) -> Hashable:
    if isinstance(x, np.ndarray) and x.dtype != object:
        return x.shape, x.dtype.str, x.tobytes()
    if isinstance(x, list | tuple):
        return tuple(map(_key, x))
    if isinstance(x, dict):
        return frozenset((name, _key(part)) for name, part in x.items())
    if isinstance(x, set):
        return frozenset(x)
    is_a_value = isinstance(x, Hashable) and type(x).__hash__ is not object.__hash__
    return x if is_a_value else pickle.dumps(x)
