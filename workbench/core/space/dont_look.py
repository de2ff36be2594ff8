"""Don't-look bits (Bentley, 1992): a descent looks again only where something has changed."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from workbench.core.jit.compiled import compiled_methods, jitable, record
from workbench.core.model.capabilities import can


@compiled_methods
class DontLookBits(NamedTuple):
    """The part of a search state that lists the decisions near which an improvement may be possible.

    A state that has one in the field `dont_look`, and the methods `improve_at` and `kick`, is searched only there.
    """

    is_awake: np.ndarray
    queue: np.ndarray
    now: Any  # the place of the first in the queue, and how many there are

    @classmethod
    def of(cls, size: int) -> "DontLookBits":
        """Make the bits for a new search state with `size` decisions."""
        return cls(np.zeros(size, dtype=np.bool_), np.zeros(size, dtype=np.int64), record(first=0, count=0))

    def wake(self, decision: int) -> None:
        """Have the search look at this `decision`, a number from 0 to size − 1, again."""
        if not self.is_awake[decision]:
            self.is_awake[decision] = True
            at = self.now.first + self.now.count
            self.queue[at - len(self.queue) * (at >= len(self.queue))] = decision
            self.now.count += 1


@jitable
def next_awake(bits: DontLookBits) -> int:
    """Take the next decision that is awake, and put it to sleep. There must be one."""
    now = bits.now
    decision = bits.queue[now.first]
    now.first, now.count = (now.first + 1) * (now.first + 1 < len(bits.queue)), now.count - 1
    bits.is_awake[decision] = False
    return decision


class Focusing(Protocol):
    """A search state with `DontLookBits`. Its `apply` and these methods wake the decisions near what they change."""

    def improve_at(self, decision: int, allowed: int) -> int:
        """Try the moves at one decision, make one that lowers the cost, and return the evaluations: 1 to `allowed`."""

    def kick(self, rng: np.random.Generator) -> None:
        """Make a small change in one place, which `improve_at` does not easily undo. It counts as one evaluation."""


def focuses(state: Any) -> bool:
    return can(state, Focusing) and isinstance(getattr(state, "dont_look", None), DontLookBits)
