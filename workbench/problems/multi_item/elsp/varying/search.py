"""The search state. Moves change the sequence; the idle times are always the best for it."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, compiled, jitable, record
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.search import compiled_search, random_index
from workbench.problems.multi_item.elsp.data import ElspData
from workbench.problems.multi_item.elsp.equal.schedule import sequence_of
from workbench.problems.multi_item.elsp.varying.drafts import (
    Draft,
    clear,
    copy,
    draft_for,
    insert,
    place,
    remove,
    spread,
    swap,
)
from workbench.problems.multi_item.elsp.varying.schedule import cycle_solution
from workbench.problems.multi_item.elsp.varying.start import starting_sequence
from workbench.problems.multi_item.elsp.varying.timing import Timer, least_cost, timer_for

Move = tuple[int, int, int, float]
"""Its kind, a position, another position or an item or a frequency, and a phase."""
SWAP, SHIFT, INSERT, DELETE, REPLACE, RESPACE = range(6)
SHARES = (0.25, 0.55, 0.62, 0.69, 0.76)  # cumulative, of the kinds before the last
MOST_WORK = 1e10  # steps of arithmetic in a search with no budget; some seconds
NOW, TRIAL, SLOTS = range(3)  # the rows of the drafts


@by_reference
@compiled_search
class SequenceSearch(NamedTuple):
    timer: Timer
    drafts: Draft
    most: np.ndarray  # runs of each item
    usual: np.ndarray  # its runs at the start
    counts: np.ndarray  # room to work in
    now: Any

    def size(self) -> int:
        return self.now.decisions

    def cost(self) -> float:
        return self.drafts.costs[NOW]

    def neighbours(self) -> int:
        return 10 * self.now.decisions

    def propose(self, rng: np.random.Generator) -> Move:
        """Runs move by a distance whose logarithm is uniform. RESPACE spreads an item's runs evenly afresh."""
        length, draw, kind = self.drafts.lengths[NOW], rng.random(), 0
        for share in SHARES:
            kind += draw >= share
        at = random_index(rng, length)
        if kind in (SWAP, SHIFT):
            distance = int((1 + length / 2) ** rng.random())
            return kind, at, (at + (distance if rng.random() < 0.5 else length - distance)) % length, 0.0
        if kind == RESPACE:
            return kind, random_index(rng, len(self.most)), random_index(rng, 3) - 1, rng.random()
        return kind, at, random_index(rng, len(self.most)), 0.0

    def delta(self, move: Move, limit: float) -> float:
        if not try_move(self, move):
            return math.inf
        at_least = equal_lots_cost(self) * (1 - 1e-12) - self.cost()
        if at_least > limit or at_least == math.inf:
            return at_least
        return trial_cost(self, self.cost() + limit) - self.cost()

    def apply(self, move: Move) -> None:
        try_move(self, move)
        adopt(self)

    def shuffle(self, rng: np.random.Generator) -> None:
        """Each item evenly spread, with about its usual frequency and any phase."""
        clear(self.drafts, TRIAL)
        for item in range(len(self.most)):
            scatter(self, item, self.usual[item] * 2 ** (2 * rng.random() - 1.5), rng.random())
        adopt(self)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Each item has its runs from either parent, at the same shares of the cycle after the first item's run."""
        drafts = self.drafts
        clear(drafts, TRIAL)
        for item in range(len(self.most)):
            row, origin = SLOTS + (first if rng.random() < 0.5 else second), 0
            while drafts.runs[row, origin] != self.now.rarest:
                origin += 1
            for at in range(drafts.lengths[row]):
                if drafts.runs[row, at] == item and has_room(self, item):
                    place(drafts, TRIAL, item, (drafts.shares[row, at] - drafts.shares[row, origin]) % 1)
        adopt(self)

    def box(self) -> Box:
        """Each item's frequency, and then its phase."""
        count = len(self.most)
        high = np.append(np.minimum(self.most, 2 * self.usual), np.ones(count))
        return Box(np.repeat([1, 0], count), high, np.repeat([True, False], count))

    def assign(self, vector: np.ndarray) -> None:
        clear(self.drafts, TRIAL)
        for item in range(len(self.most)):
            scatter(self, item, vector[item], vector[len(self.most) + item])
        adopt(self)

    def save(self, slot: int) -> None:
        copy(self.drafts, NOW, SLOTS + slot)

    def restore(self, slot: int) -> None:
        copy(self.drafts, SLOTS + slot, NOW)

    def effort(self) -> int:
        """Less where a timing is much work: for many items, or a long sequence with many idle times."""
        runs, idle = int(self.drafts.lengths[NOW]), sum(map(bool, self.solution()["idle_times"]))
        idle = max(idle, min(3 * idle, runs // 2))  # a search meets sequences with more
        work = len(self.most) ** 3 + 200 * runs + 2 * runs * idle * (idle + 20)
        return int(min(15_000 * self.size(), 600_000, MOST_WORK // work))

    def start_from(self, solution: Solution) -> None:
        """A sequence that is too long loses its last runs of items that have others."""
        runs = list(solution["sequence"]) if "sequence" in solution else sequence_of(solution)
        for at in reversed(range(len(runs))):
            if (count := runs.count(runs[at])) > self.most[runs[at]] or (len(runs) > self.now.room and count > 1):
                del runs[at]
        clear(self.drafts, TRIAL)
        for at, item in enumerate(runs):
            insert(self.drafts, TRIAL, at, item)
        adopt(self)

    def solution(self) -> Solution:
        length = self.drafts.lengths[NOW]
        runs, idle = self.drafts.runs[NOW, :length], self.drafts.idle[NOW, :length]
        return cycle_solution(runs, self.timer.machine.load[runs] * self.drafts.spans[NOW, :length], idle)


@compiled
def try_move(state: SequenceSearch, move: Move) -> bool:
    """Whether it changes the sequence, and there is room for it."""
    drafts, (kind, at, other, phase) = state.drafts, move
    copy(drafts, NOW, TRIAL)
    if kind == RESPACE:
        frequency = other
        for position in range(drafts.lengths[TRIAL] - 1, -1, -1):
            if drafts.runs[TRIAL, position] == at:
                remove(drafts, TRIAL, position)
                frequency += 1
        if drafts.lengths[TRIAL] + frequency > state.now.room:
            return False
        spread(drafts, TRIAL, at, frequency, phase)
        return True
    item = drafts.runs[TRIAL, at]
    if kind == SWAP:
        swap(drafts, TRIAL, at, other)
        return drafts.runs[TRIAL, at] != item
    if kind == REPLACE:
        drafts.runs[TRIAL, at] = other
        return other != item
    if kind != INSERT:
        remove(drafts, TRIAL, at)
    if kind == DELETE or drafts.lengths[TRIAL] == state.now.room:
        return kind == DELETE
    insert(drafts, TRIAL, other if kind == SHIFT else at, item if kind == SHIFT else other)
    return True


@jitable
def has_room(state: SequenceSearch, item: int) -> bool:
    """For another run of this item, with one place kept for each later item."""
    return state.drafts.lengths[TRIAL] + len(state.most) - item <= state.now.room


@jitable
def scatter(state: SequenceSearch, item: int, frequency: float, phase: float) -> None:
    """For a trial that is built item by item."""
    free = state.now.room - state.drafts.lengths[TRIAL] - (len(state.most) - item - 1)
    spread(state.drafts, TRIAL, item, max(1, min(int(frequency + 0.5), state.most[item], free)), phase)


@jitable
def equal_lots_cost(state: SequenceSearch) -> float:
    """A bound: the trial's cost if each item's runs could be evenly spaced. Infinite if a frequency is not allowed."""
    machine, counts = state.timer.machine, state.counts
    for item in range(len(counts)):
        counts[item] = 0
    for at in range(state.drafts.lengths[TRIAL]):
        counts[state.drafts.runs[TRIAL, at]] += 1
    ordering = holding = setups = 0.0
    for item in range(len(counts)):
        if not 1 <= counts[item] <= state.most[item]:
            return math.inf
        ordering += machine.setup_cost[item] * counts[item]
        holding += machine.holding[item] / counts[item]
        setups += machine.setup_time[item] * counts[item]
    cycle = max(math.sqrt(2 * ordering / holding), setups / state.timer.spare)
    return ordering / cycle + holding * cycle / 2


@jitable
def trial_cost(state: SequenceSearch, limit: float) -> float:
    length = state.drafts.lengths[TRIAL]
    return least_cost(state.timer, state.drafts.runs[TRIAL, :length], state.drafts.idle[TRIAL, :length], limit)


@compiled
def adopt(state: SequenceSearch) -> None:
    drafts, machine, time = state.drafts, state.timer.machine, 0.0
    drafts.costs[TRIAL] = trial_cost(state, math.inf)
    for at in range(drafts.lengths[TRIAL]):
        item, span = drafts.runs[TRIAL, at], state.timer.spans[at]
        busy = machine.setup_time[item] + machine.load[item] * span
        drafts.spans[TRIAL, at], drafts.shares[TRIAL, at] = span, time + busy / 2
        time += busy + drafts.idle[TRIAL, at]
    for at in range(drafts.lengths[TRIAL]):
        drafts.shares[TRIAL, at] /= time
    copy(drafts, TRIAL, NOW)


def start_search(problem: ElspData, slots: int) -> SequenceSearch:
    runs, count = starting_sequence(problem), len(problem.items)
    usual, room = np.bincount(runs), max(3 * len(runs) // 2, 6 * count)
    now = record(decisions=len(runs) * (count > 1), room=room, rarest=int(usual.argmin()))
    most = np.full(count, problem.max_multiple)
    state = SequenceSearch(
        timer_for(problem.machine, room), draft_for(SLOTS + slots, room), most, usual, usual.copy(), now
    )
    state.start_from({"sequence": runs})
    return state
