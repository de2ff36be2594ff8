"""Heads and tails, from which all the places for one job are evaluated in O(nm) together (Taillard, 1990).

`times` has a row for each job. heads[k] is when each machine has finished the first k jobs of an order, and tails[k]
how long it takes from when each machine starts the job at place k until all is done.
"""

import numpy as np

from workbench.core.jit.compiled import compiled, jitable


@jitable
def follow(times: np.ndarray, job: int, before: np.ndarray, row: int, after: np.ndarray, to: int) -> None:
    """The heads with one more job."""
    done = before[row, 0]
    for machine in range(times.shape[1]):
        done = max(done, before[row, machine]) + times[job, machine]
        after[to, machine] = done


@jitable
def precede(times: np.ndarray, job: int, after: np.ndarray, row: int, before: np.ndarray, to: int) -> None:
    """The tails with one more job."""
    last = times.shape[1] - 1
    needed = after[row, last]
    for back in range(last + 1):
        machine = np.uint64(last - back)
        needed = max(needed, after[row, machine]) + times[job, machine]
        before[to, machine] = needed


@jitable
def joined(times: np.ndarray, job: int, heads: np.ndarray, row: int, tails: np.ndarray, then: int, cap: float) -> float:
    """The makespan with the job between a head and a tail. Past `cap`, it is only sure to be past it."""
    done, longest = heads[row, 0], heads[row, 0]
    for machine in range(times.shape[1]):
        done = max(done, heads[row, machine]) + times[job, machine]
        longest = max(longest, done + tails[then, machine])
        if longest > cap:
            break
    return longest


@jitable
def measure(times: np.ndarray, order: np.ndarray, count: int, heads: np.ndarray, tails: np.ndarray) -> None:
    """For the first `count` jobs of the order. heads[0] and tails[count] are zero."""
    for machine in range(times.shape[1]):
        tails[count, machine] = 0
    for at in range(count):
        follow(times, order[at], heads, at, heads, at + 1)
        precede(times, order[count - 1 - at], tails, count - at, tails, count - 1 - at)


def finishes(times: np.ndarray, order: np.ndarray) -> np.ndarray:
    """For each place in the order, when its job leaves each machine."""
    done = np.zeros((len(order), times.shape[1] + 1))
    for machine, own in enumerate(times[order].T):
        busy = np.cumsum(own)
        done[:, machine + 1] = busy + np.maximum.accumulate(done[:, machine] - busy + own)
    return done[:, 1:]


def neh(times: np.ndarray) -> np.ndarray:
    """Nawaz, Enscore and Ham (1983): the longest job first, each at the first of its best places."""
    order = np.argsort(-times.sum(axis=1), kind="stable")
    _insert_in_turn(times, order, 1, len(order), *np.zeros((2, len(times) + 1, times.shape[1]), dtype=times.dtype))
    return order


@jitable
def insert_in_turn(
    times: np.ndarray, order: np.ndarray, first: int, end: int, heads: np.ndarray, tails: np.ndarray
) -> None:
    """Each job from the place `first` to before `end` goes to its best place among the jobs before it."""
    for count in range(first, end):
        measure(times, order, count, heads, tails)
        job, least, best = order[count], np.inf, 0
        for at in range(count + 1):
            span = joined(times, job, heads, at, tails, at, least)
            if span < least:
                least, best = span, at
        for at in range(count, best, -1):
            order[at] = order[at - 1]
        order[best] = job


_insert_in_turn = compiled(insert_in_turn)
