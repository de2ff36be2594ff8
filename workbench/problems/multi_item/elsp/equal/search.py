"""The search state. Moves change multiples and offsets; the basic period is always the best one that fits."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, jitable, outlined, record
from workbench.core.model.problem import Solution
from workbench.core.space.box import Box
from workbench.core.space.search import compiled_search, random_index
from workbench.problems.multi_item.elsp.machine import Machine, common_cycle

Move = tuple[int, int, int]  # an item, its new multiple, and its new offset or REPACK
REPACK = -1
"""In place of an offset: choose all offsets afresh."""
MULTIPLES, OFFSETS = 0, 1  # the rows of a schedule


@by_reference
@compiled_search
class ElspSearch(NamedTuple):
    machine: Machine
    most: np.ndarray
    schedule: np.ndarray
    saved: np.ndarray
    now: Any
    # Room to work in
    trial: np.ndarray
    periods: np.ndarray
    order: np.ndarray

    def size(self) -> int:
        return len(self.most) if self.now.movable else 0

    def cost(self) -> float:
        return self.now.total

    def neighbours(self) -> int:
        return 4 * len(self.most)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        """Halve or double a multiple, with all offsets chosen afresh or with a random one for the item alone.

        A multiple of one is halved, to 0, by doubling all the others.
        """
        item = index >> 2
        old = self.schedule[MULTIPLES, item]
        if index & 2:
            multiple = max(1, min((old << random_index(rng, 3)) >> 1, self.most[item]))
            return item, multiple, random_index(rng, multiple)
        return item, 2 * old if index & 1 else old >> 1, REPACK

    def propose(self, rng: np.random.Generator) -> Move:
        return self.neighbour(random_index(rng, 4 * len(self.most)), rng)

    def decision(self, move: Move) -> int:
        return move[0]

    def delta(self, move: Move, limit: float) -> float:
        item, multiple, offset = move
        unchanged = multiple == self.schedule[MULTIPLES, item] and offset == self.schedule[OFFSETS, item]
        if unchanged or multiple > self.most[item]:
            return math.inf
        try_move(self, move)
        ordering, holding = sums(self.machine, self.trial)
        at_least = math.sqrt(2 * ordering * holding) * (1 - 1e-13) - self.now.total
        if at_least > limit:
            return at_least
        if move[2] == REPACK:
            pack(self)
        return trial_cost(self)[0] - self.now.total

    def apply(self, move: Move) -> None:
        try_move(self, move)
        if move[2] == REPACK:
            pack(self)
        adopt(self)

    def shuffle(self, rng: np.random.Generator) -> None:
        for item in range(len(self.most)):
            self.trial[MULTIPLES, item] = 1 << random_index(rng, 1 + round(math.log2(self.most[item])))
        adopt_multiples(self)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        for item in range(len(self.most)):
            self.trial[MULTIPLES, item] = self.saved[first if rng.random() < 0.5 else second, MULTIPLES, item]
        adopt_multiples(self)

    def box(self) -> Box:
        """The exponents of the multiples."""
        return Box(0, np.log2(self.most))

    def assign(self, vector: np.ndarray) -> None:
        for item in range(len(vector)):
            self.trial[MULTIPLES, item] = 1 << int(vector[item])
        adopt_multiples(self)

    def current_vector(self) -> np.ndarray:
        return np.log2(self.schedule[MULTIPLES])

    def save(self, slot: int) -> None:
        copy(self.schedule, self.saved[slot])

    def restore(self, slot: int) -> None:
        copy(self.saved[slot], self.trial)
        adopt(self)

    def effort(self) -> int:
        return min(20_000 * len(self.most), 500_000)

    def start_from(self, solution: Solution) -> None:
        self.trial[MULTIPLES] = np.minimum(solution["multiples"], self.most)
        self.trial[OFFSETS] = np.array(solution["offsets"]) % self.trial[MULTIPLES]
        (adopt if trial_cost(self)[0] < math.inf else adopt_multiples)(self)

    def solution(self) -> Solution:
        multiples, offsets = self.schedule.tolist()
        return {"base_cycle": float(self.now.cycle), "multiples": multiples, "offsets": offsets}


@jitable
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for item in range(source.shape[1]):
        target[MULTIPLES, item], target[OFFSETS, item] = source[MULTIPLES, item], source[OFFSETS, item]


@outlined
def try_move(state: ElspSearch, move: Move) -> None:
    copy(state.schedule, state.trial)
    if not move[1]:
        for item in range(len(state.most)):
            state.trial[MULTIPLES, item] = min(2 * state.trial[MULTIPLES, item], state.most[item])
    state.trial[MULTIPLES, move[0]], state.trial[OFFSETS, move[0]] = max(1, move[1]), move[2]
    # With no item in every period, periods twice as long hold the same runs more easily.
    all_even = move[2] == REPACK
    for item in range(len(state.most)):
        all_even &= state.trial[MULTIPLES, item] > 1
    if all_even:
        for item in range(len(state.most)):
            state.trial[MULTIPLES, item] >>= 1


@jitable
def sums(machine: Machine, schedule: np.ndarray) -> tuple[float, float]:
    """F and H of the cost F/T + H T/2."""
    ordering = holding = 0.0
    for item in range(len(machine.load)):
        ordering += machine.setup_cost[item] / schedule[MULTIPLES, item]
        holding += machine.holding[item] * schedule[MULTIPLES, item]
    return ordering, holding


@outlined
def trial_cost(state: ElspSearch) -> tuple[float, float]:
    """The cost and the basic period. A period with setups S and a load R needs T ≥ S / (1 − R)."""
    machine, trial, horizon = state.machine, state.trial, 1
    for item in range(len(machine.load)):
        horizon = max(horizon, trial[MULTIPLES, item])
    ordering, holding = sums(machine, trial)
    cycle = math.sqrt(2 * ordering / holding)
    for period in range(horizon):
        setups = load = 0.0
        for item in range(len(machine.load)):
            if period & (trial[MULTIPLES, item] - 1) == trial[OFFSETS, item]:
                setups += machine.setup_time[item]
                load += machine.load[item] * trial[MULTIPLES, item]
        if load >= 1:
            return math.inf, math.inf
        cycle = max(cycle, setups / (1 - load))
    return ordering / cycle + holding * cycle / 2, cycle


@outlined
def pack(state: ElspSearch) -> None:
    """Choose the trial's offsets: the longest run first, each where its fullest period is least full."""
    machine, trial, order, periods, horizon = state.machine, state.trial, state.order, state.periods, 1
    ordering, holding = sums(machine, trial)
    cycle = math.sqrt(2 * ordering / holding)
    for item in range(len(order)):
        horizon = max(horizon, trial[MULTIPLES, item])
        place = item
        while place and run_time(state, order[place - 1], cycle) < run_time(state, item, cycle):
            order[place] = order[place - 1]
            place -= 1
        order[place] = item
    for period in range(horizon):
        periods[period] = 0.0
    for item in order:
        multiple, least, chosen = trial[MULTIPLES, item], math.inf, 0
        for offset in range(multiple):
            fullest = 0.0
            for period in range(offset, horizon, multiple):
                fullest = max(fullest, periods[period])
            if fullest < least:
                least, chosen = fullest, offset
        trial[OFFSETS, item] = chosen
        for period in range(chosen, horizon, multiple):
            periods[period] += run_time(state, item, cycle)


@jitable
def run_time(state: ElspSearch, item: int, cycle: float) -> float:
    return state.machine.setup_time[item] + state.machine.load[item] * state.trial[MULTIPLES, item] * cycle


@jitable
def adopt(state: ElspSearch) -> None:
    state.now.total, state.now.cycle = trial_cost(state)
    copy(state.trial, state.schedule)


@jitable
def adopt_multiples(state: ElspSearch) -> None:
    """While the trial's multiples do not fit, halve that of the longest run. All ones always fit."""
    pack(state)
    while trial_cost(state)[0] == math.inf:
        for item in state.order:
            if state.trial[MULTIPLES, item] > 1:
                state.trial[MULTIPLES, item] >>= 1
                break
        pack(state)
    adopt(state)


def start_search(machine: Machine, max_multiple: int, slots: int) -> ElspSearch:
    """At the common cycle. A run must fit in one period, so k ρ < 1."""
    most = 2 ** np.log2(np.minimum(max_multiple, 1 / machine.load)).astype(np.int64)
    schedule = np.array([np.ones_like(most), np.zeros_like(most)])
    cycle = common_cycle(machine)
    total = float(machine.setup_cost.sum() / cycle + machine.holding.sum() * cycle / 2)
    now = record(total=total, cycle=cycle, movable=bool(most.max() > 1))
    saved = np.zeros((slots, *schedule.shape), dtype=np.int64)
    return ElspSearch(machine, most, schedule, saved, now, schedule.copy(), np.zeros(most.max()), most.copy())
