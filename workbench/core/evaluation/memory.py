"""Remembering an expensive cost, so that a run evaluates each solution once and pays for it once."""

import functools
import pickle
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from typing import Any, cast

import numpy as np

from workbench.core.jit.compiled import Function
from workbench.core.run.meter import stop

MOST_REPEATS = 20_000  # in a row; the search has then seen all that it will
MOST_REMEMBERED = 1_000_000


class Memory:
    """The costs of one run on one problem. Its stages share them. The next run starts afresh, to stay independent."""

    def __init__(self, problem: Any, run: Any) -> None:
        self.problem, self.run, self.repeats = problem, run, 0
        self.costs: dict[Hashable, Any] = {}

    def cost(self, method: Callable[..., Any], x: Any) -> Any:
        if (key := _key(x)) not in self.costs:
            cost, self.repeats = method(self.problem, x), 0
            if len(self.costs) < MOST_REMEMBERED:
                self.costs[key] = cost
            return cost
        self.repeats += 1
        return self.costs[key]

    def refund(self) -> None:
        """For a search state that has just evaluated a solution: the algorithm's payment for a repeat comes back."""
        *_, innermost = self.run.nested()
        if self.repeats and innermost.state is not None:  # a start is free anyway
            innermost.tally.evaluations -= 1
            innermost.tally.next_check -= 1
        for run in self.run.nested() if self.repeats > MOST_REPEATS else ():
            stop(run.tally)


memory: ContextVar[Memory | None] = ContextVar("memory", default=None)


def remember(method: Function) -> Function:
    """Marks the `cost` `method` of a `SimpleProblem` as expensive.

    Within one run, a solution that comes up again is then not evaluated again, and takes nothing from the budget.
    The cost must depend on the solution alone.
    """

    @functools.wraps(method)
    def cost(self: Any, x: Any) -> Any:
        own = memory.get()
        return own.cost(method, x) if own and own.problem is self else method(self, x)

    cost._remembers = True  # type: ignore[attr-defined]
    return cast(Function, cost)


@functools.lru_cache(maxsize=256)
def remembers(problem: Any) -> bool:
    """Of a class of problem."""
    return hasattr(getattr(problem, "cost", None), "_remembers")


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
