"""A user's own move on a plan: a function of `(model, items, multiples, choices, rng)`.

The plan that the search hands over is one array, of the multiples and then the choices.
"""

import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from workbench.core.jit.compiled import allocating
from workbench.core.jit.copies import names_used
from workbench.core.jit.snapshots import snapshot
from workbench.core.space.own_moves import Binding
from workbench.problems.multi_item.jrp.general.views import ItemView, readers_of, records


def bind_plan_move(views: Sequence[ItemView], move: Callable[..., Any]) -> Binding:
    def interpreted(items: Any, plan: np.ndarray, rng: np.random.Generator) -> Any:
        return move(items[0], items, plan[: len(items)], plan[len(items) :], rng)

    def compiled() -> tuple[Callable[..., float], np.ndarray]:
        table = records(views, names_used([move]))
        return _adapter(move, tuple(snapshot([move]).items()), table.dtype), table

    return Binding(interpreted, views, compiled)


@functools.lru_cache(maxsize=256)
def _adapter(move: Callable[..., Any], globals_read: Hashable, layout: np.dtype) -> Callable[..., float]:
    one, every = readers_of(layout)
    compiled_move = allocating(move, checks_bounds=True)

    def adapter(items: Any, plans: np.ndarray, row: int, rng: np.random.Generator) -> float:
        plan = plans[row]
        compiled_move(one(items[0]), every(items), plan[: len(items)], plan[len(items) :], rng)
        return 0.0

    return adapter
