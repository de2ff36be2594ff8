"""A tour with one edge taken out, as a list of stretches of the present tour.

A chain of exchanges is tried on such a list, which is short, so the tour itself changes only if the chain gains.
Cities are known by their steps from the path's first city, along the present tour.
"""

from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import jitable, record
from workbench.core.space.permutation import Permutation


class Path(NamedTuple):
    stretches: np.ndarray  # a row for each, in the path's order: the steps to its first city, and to its last
    now: Any  # how many stretches there are, and the place and the direction (±1) from which steps are counted

    @classmethod
    def of(cls, most_stretches: int) -> "Path":
        return cls(np.zeros((most_stretches, 2), dtype=np.int64), record(count=0, origin=0, direction=1))


@jitable
def open_at(path: Path, own: Permutation, city: int, direction: int) -> None:
    path.now.count, path.now.origin, path.now.direction = 1, own.place[city], direction
    path.stretches[0, 0], path.stretches[0, 1] = 0, len(own.order) - 1


@jitable
def steps_to(path: Path, own: Permutation, city: int) -> int:
    steps = (own.place[np.uint64(city)] - path.now.origin) * path.now.direction
    return steps + len(own.order) * (steps < 0)


@jitable
def city_at(path: Path, own: Permutation, steps: int) -> int:
    at, count = path.now.origin + steps * path.now.direction, len(own.order)
    return own.order[np.uint64(at + count * (at < 0) - count * (at >= count))]


@jitable
def located(path: Path, steps: int) -> tuple[int, int, int]:
    """A city's rank in the path, and the steps to the cities before and after it; −1 across the end of a stretch."""
    rank, row = 0, np.uint64(0)
    while (steps - path.stretches[row, 0]) * (steps - path.stretches[row, 1]) > 0:
        rank += abs(path.stretches[row, 1] - path.stretches[row, 0]) + 1
        row += np.uint64(1)
    first, last = path.stretches[row, 0], path.stretches[row, 1]
    way = 1 if first < last else -1
    return rank + abs(steps - first), steps - way if steps != first else -1, steps + way if steps != last else -1


@jitable
def cut_before(path: Path, rank: int) -> int:
    """Have a stretch begin at this rank, and return its row."""
    stretches, row = path.stretches, 0
    while rank > 0:
        first, last = stretches[row, 0], stretches[row, 1]
        if rank <= abs(last - first):
            for later in range(path.now.count, row, -1):
                stretches[later, 0], stretches[later, 1] = stretches[later - 1, 0], stretches[later - 1, 1]
            way = 1 if first < last else -1
            stretches[row, 1], stretches[row + 1, 0] = first + way * (rank - 1), first + way * rank
            path.now.count += 1
        rank -= abs(last - first) + 1
        row += 1
    return row


@jitable
def turn(path: Path, start: int, end: int) -> None:
    """Turn round the part of the path from the rank `start` to before `end`."""
    stretches, low = path.stretches, cut_before(path, start)
    high = cut_before(path, end) - 1
    while low <= high:
        first, last = stretches[low, 0], stretches[low, 1]
        stretches[low, 0], stretches[low, 1] = stretches[high, 1], stretches[high, 0]
        stretches[high, 0], stretches[high, 1] = last, first
        low, high = low + 1, high - 1


@jitable
def swap(path: Path, start: int, middle: int, end: int) -> None:
    """The parts before and from the rank `middle` change places, and keep their directions."""
    turn(path, start, middle)
    turn(path, middle, end)
    turn(path, start, end)


@jitable
def close(path: Path, own: Permutation, dont_look: Any) -> None:
    """Make the path the tour. Its longest stretch stays where it is, and the cities at all the ends are woken."""
    stretches, count, longest = path.stretches, path.now.count, 0
    for row in range(count):
        if abs(stretches[row, 1] - stretches[row, 0]) > abs(stretches[longest, 1] - stretches[longest, 0]):
            longest = row
        for end in range(2):
            dont_look.wake(city_at(path, own, stretches[row, end]))
    moved = 0
    for later in range(longest + 1, longest + count):
        first, last = stretches[later % count, 0], stretches[later % count, 1]
        way = 1 if first < last else -1
        for step in range(abs(last - first) + 1):
            own.trial[np.uint64(moved + step)] = city_at(path, own, first + way * step)
        moved += abs(last - first) + 1
    way = path.now.direction * (1 if stretches[longest, 0] <= stretches[longest, 1] else -1)
    at, size = own.place[city_at(path, own, stretches[longest, 1])], len(own.order)
    for city in own.trial[:moved]:
        at += way
        at += size * (at < 0) - size * (at == size)
        own.order[np.uint64(at)], own.place[np.uint64(city)] = city, at
