"""A search state may be wrapped in another, which adds constraints or moves. The inner one is its field `inner`."""

import inspect
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.core.jit.compiled import Class, compiled_methods


def wrapper(cls: Class) -> Class:
    """Make a NamedTuple a search state that passes on to its inner state whatever it does not define itself."""
    for name, operation in vars(_PassedOn).items():
        if inspect.isfunction(operation) and name not in vars(cls):
            setattr(cls, name, operation)
    cls._is_a_wrapper = True  # type: ignore[attr-defined]
    return compiled_methods(cls)


def layers(state: Any) -> Iterator[Any]:
    """The state, and each state inside it."""
    yield state
    while hasattr(type(state), "_is_a_wrapper"):
        state = state.inner
        yield state


def innermost(state: Any) -> Any:
    """The problem's own search state."""
    while hasattr(type(state), "_is_a_wrapper"):
        state = state.inner
    return state


class _PassedOn:
    inner: Any

    def size(self) -> int:
        return self.inner.size()

    def cost(self) -> float:
        return self.inner.cost()

    def propose(self, rng: np.random.Generator) -> Any:
        return self.inner.propose(rng)

    def neighbours(self) -> int:
        return self.inner.neighbours()

    def neighbour(self, index: int, rng: np.random.Generator) -> Any:
        return self.inner.neighbour(index, rng)

    def decision(self, move: Any) -> int:
        return self.inner.decision(move)

    def polish(self, limit: float) -> bool:
        return self.inner.polish(limit)

    def shuffle(self, rng: np.random.Generator) -> None:
        self.inner.shuffle(rng)

    def leap(self, rng: np.random.Generator) -> int:
        return self.inner.leap(rng)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        self.inner.recombine(first, second, rng)

    def destroy_and_repair(self, first: int, second: int, rng: np.random.Generator, allowed: int) -> int:
        return self.inner.destroy_and_repair(first, second, rng, allowed)

    def assign(self, vector: np.ndarray) -> None:
        self.inner.assign(vector)

    def save(self, slot: int) -> None:
        self.inner.save(slot)

    def restore(self, slot: int) -> None:
        self.inner.restore(slot)

    def _total_violation(self) -> float:
        return self.inner._total_violation()

    def __getattr__(self, name: str) -> Any:
        """What is never compiled, such as `solution`, needs no method here."""
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.inner, name)
