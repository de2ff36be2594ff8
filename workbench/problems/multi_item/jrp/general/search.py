"""The search state of any model. A move changes one item's multiple or choice, or rescales the base cycle."""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.core.jit.compiled import by_reference, compiled, jitable
from workbench.core.model.problem import Solution
from workbench.core.run.meter import NOISE
from workbench.core.space.box import Box
from workbench.core.space.search import random_index
from workbench.problems.multi_item.jrp.general.cycle import search_cycle
from workbench.problems.multi_item.jrp.general.evaluator import (
    Evaluator,
    Plan,
    best_choice,
    multiple_after,
    multiple_up_to,
    separates,
)
from workbench.problems.multi_item.jrp.general.moves import (
    RESCALE,
    Move,
    best_ratio,
    choice_for,
    estimated_cycle,
    floor_at,
    settle,
    settle_near,
    trend_after,
    try_move,
    try_plan,
    within_bounds,
)
from workbench.problems.multi_item.jrp.general.regrouping import REGROUP, drawn_regrouping, listed_regrouping
from workbench.problems.multi_item.jrp.general.rescaling import drawn_cycle, round_afresh
from workbench.problems.multi_item.jrp.general.shape import Minima
from workbench.problems.multi_item.jrp.operators import drawn_item, drawn_step, name_of_steps, plan_search

SCRATCH = -1  # the slot
REGROUPING_SHARE = 0.1  # of the random moves, where there are any
STATIONARY = 1e-5
"""A base cycle is at a smooth minimum if the slope of the cost is less than this share of its curvature."""


class Holder(np.ndarray):
    """Carries an object in a compiled state, whose fields must be arrays or numbers."""

    held: Any

    @classmethod
    def of(cls, held: Any) -> "Holder":
        holder = np.zeros(0).view(cls)
        holder.held = held
        return holder

    def __deepcopy__(self, memo: Any) -> "Holder":
        return self


@by_reference
@plan_search
class ModelSearch(NamedTuple):
    model: Evaluator
    minima: Minima  # with charges that make the items' best intervals fit the resources
    problem: Holder  # for the methods that are never compiled
    multiples: np.ndarray
    choices: np.ndarray
    most: np.ndarray
    tickets: np.ndarray  # items that can move, each as often as it should be drawn
    movable: np.ndarray
    intervals: np.ndarray  # each item's own best one, and its weight, for `estimated_cycle`
    weights: np.ndarray
    shorter: np.ndarray  # the items' costs at a slightly shorter base cycle, at the present one, and at a longer one
    here: np.ndarray
    longer: np.ndarray
    trial_multiples: np.ndarray  # after the last move that was evaluated in full
    trial_choices: np.ndarray
    removed: np.ndarray  # marks the items that are to choose their multiples anew
    is_open: np.ndarray  # scratch, for each choice from the lowest on
    saved: np.ndarray  # a row for each slot: the multiples, the choices, the base cycle; the last row is scratch
    now: Any  # the base cycle, the cost and its trend, the last move that was evaluated in full, and the settings

    def propose(self, rng: np.random.Generator) -> Move:
        now = self.now
        if now.rescale_share and rng.random() < now.rescale_share:
            return RESCALE, self.other_cycle(rng), 0
        if now.regroupings and rng.random() < REGROUPING_SHARE:
            return drawn_regrouping(self, rng)
        item, is_drawn_up = drawn_item(self, rng)
        multiple, most = self.multiples[item], self.most[item]
        if _choices_of(self, item) > 1 and (most == now.fewest or rng.random() < 0.5):
            distance = 1 if rng.random() < 0.5 else 1 + random_index(rng, _choices_of(self, item) - 1)
            return _choice_move(self, item, distance if is_drawn_up else -distance)
        step = drawn_step(now, multiple, rng)
        if multiple == now.fewest or (multiple < most and is_drawn_up):
            multiple = min(multiple_after(self.model, multiple + step - 1) or most, most)
        else:
            multiple = max(multiple_up_to(self.model, float(multiple - step)), now.fewest)
        return item, float(multiple), choice_for(self, item, multiple, rng.random() if self.model.staggered else 0.0)

    def neighbours(self) -> int:
        return self.now.listed * len(self.movable) + self.now.regroupings

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        """For each item: the next multiple down and up, and then its other choices. The regroupings come last."""
        if index >= self.now.listed * len(self.movable):
            return listed_regrouping(self, index - self.now.listed * len(self.movable), rng)
        item, kind = self.movable[index // self.now.listed], index % self.now.listed
        if kind >= 2:
            if kind > _choices_of(self, item):
                return item, 0.0, 0
            return _choice_move(self, item, kind // 2 * (1 if kind & 1 else -1))
        old = self.multiples[item]
        multiple = multiple_after(self.model, old) if kind else multiple_up_to(self.model, old - 1.0)
        draw = rng.random() if self.model.staggered else 0.0
        return item, float(multiple), choice_for(self, item, multiple, draw) if multiple else 0

    def delta(self, move: Move, limit: float) -> float:
        item, now = move[0], self.now
        if item == RESCALE:
            now.rescalings_tried += 1
        elif item == REGROUP:
            now.regroupings_tried += 1
        else:
            if not 1 <= move[1] <= self.most[item]:
                return math.inf
            if separates(self.model):
                trend = trend_after(self, move)
                if now.holds_cycle:
                    return trend[0]
                floor = floor_at(trend, best_ratio(trend), now.total)
                if floor > limit:
                    return floor
        return try_move(self, move, float(limit))

    def apply(self, move: Move) -> None:
        now = self.now
        if (now.tried_item, now.tried_value, now.tried_choice) != move:
            try_move(self, move, math.inf)
        _take_trial(self, now.tried_cycle)

    def _write_plan(self, plan: np.ndarray) -> None:
        count = len(self.multiples)
        for item in range(count):
            plan[item], plan[count + item] = self.multiples[item], self.choices[item]

    def _delta_of_plan(self, plan: np.ndarray, limit: float) -> float:
        _, cost = try_plan(self, plan, float(limit))
        return cost - self.now.total if cost < math.inf else math.inf

    def _take_plan(self, plan: np.ndarray) -> None:
        cycle, cost = try_plan(self, plan, math.inf)
        if cost < math.inf:
            _take_trial(self, cycle)

    def polish(self, limit: float) -> bool:
        now = self.now
        is_settled = not self.model.corners.size and abs(now.slope) < STATIONARY * now.curvature
        if not now.holds_cycle and (is_settled or not separates(self.model)):
            return False
        cycle, cost = search_cycle(self.model, self.multiples, self.choices, now.cycle)
        if not cost - now.total < min(limit, -NOISE * abs(cost)):
            return False
        settle(self, cycle)
        return True

    def shuffle(self, rng: np.random.Generator) -> None:
        self.save(SCRATCH)
        for item in self.movable:
            self.multiples[item] = within_bounds(self, item, np.floor((self.most[item] + 1) ** rng.random()))
            self.choices[item] = self.model.first_choice[item] + random_index(rng, _choices_of(self, item))
        if not _settle_anew(self, separates(self.model)):
            self.restore(SCRATCH)

    def other_cycle(self, rng: np.random.Generator) -> float:
        return drawn_cycle(self, rng)

    def round_to(self, cycle: float, allowed: int, rng: np.random.Generator) -> int:
        return _rebuild(self, cycle, allowed)

    def decision(self, move: Move) -> int:
        return max(move[0], -1)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Each item inherits its review interval from either parent, as nearly as the first's base cycle allows."""
        self.save(SCRATCH)
        count, cycle = len(self.multiples), self.saved[first, -1]
        for item in range(count):
            parent = self.saved[first if rng.random() < 0.5 else second]
            self.multiples[item] = within_bounds(self, item, parent[item] * parent[-1] / cycle)
            self.choices[item] = parent[count + item]
            if self.model.staggered:
                self.choices[item] %= self.multiples[item]
        if not settle_near(self, cycle):
            self.restore(SCRATCH)

    def box(self) -> Box:
        """The multiples, and then the choices, if there are any, counted from 1."""
        model = self.model
        choices = self.most if model.staggered else model.last_choice - model.first_choice + 1
        high = np.concatenate([self.most, choices]) if (choices > 1).any() else self.most
        return Box(np.ones(len(high)), high.astype(float), log=True)

    def assign(self, vector: np.ndarray) -> None:
        count = len(self.multiples)
        for item in range(count):
            self.multiples[item] = within_bounds(self, item, vector[item])
            choice = int(vector[count + item]) - 1 if len(vector) > count else 0
            self.choices[item] = self.model.first_choice[item] + choice % _choices_of(self, item)
        if not _settle_anew(self, False):
            self.now.total, self.now.slope, self.now.tried_item = math.inf, math.nan, RESCALE - 1

    def current_vector(self) -> np.ndarray:
        return np.concatenate([self.multiples, self.choices - self.model.first_choice + 1])[: len(self.box().low)]

    def save(self, slot: int) -> None:
        count = len(self.multiples)
        for item in range(count):
            self.saved[slot, item], self.saved[slot, count + item] = self.multiples[item], self.choices[item]
        self.saved[slot, -1] = self.now.cycle

    def restore(self, slot: int) -> None:
        count = len(self.multiples)
        for item in range(count):
            self.multiples[item], self.choices[item] = self.saved[slot, item], self.saved[slot, count + item]
        settle(self, self.saved[slot, -1])

    def _leaps_are_rough(self) -> bool:
        """A leap chooses each item's multiple by itself, and so it cannot heed a joint cost."""
        return not separates(self.model)

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        others = {"rescale": int(self.now.rescalings_tried), "close or open": int(self.now.regroupings_tried)}
        return {name_of_steps(self.now): max(0, evaluations - sum(others.values()))} | others

    def start_from(self, solution: Solution) -> None:
        """Separate orders become multiples of the shortest interval. The bounds widen to hold the start."""
        plan = self.problem.held.plan_of(solution)
        self.save(SCRATCH)
        self.multiples[:], self.choices[:] = plan.multiples, plan.choices
        np.maximum(self.most, self.multiples, out=self.most)
        cycle, cost = search_cycle(self.model, self.multiples, self.choices, plan.cycle)
        if cost < math.inf:
            settle(self, cycle)
        else:
            self.restore(SCRATCH)

    def solution(self) -> Solution:
        return self.problem.held.solution_of(Plan(self.now.total, self.now.cycle, self.multiples, self.choices))


@jitable
def _take_trial(state: ModelSearch, cycle: float) -> None:
    for item in range(len(state.multiples)):
        state.multiples[item], state.choices[item] = state.trial_multiples[item], state.trial_choices[item]
    settle(state, cycle)


@jitable
def _choices_of(state: ModelSearch, item: int) -> int:
    model = state.model
    return state.multiples[item] if model.staggered else model.last_choice[item] - model.first_choice[item] + 1


@jitable
def _choice_move(state: ModelSearch, item: int, distance: int) -> Move:
    """The choices form a ring."""
    first = state.model.first_choice[item]
    return (
        item,
        float(state.multiples[item]),
        first + (state.choices[item] - first + distance) % _choices_of(state, item),
    )


@compiled
def _rebuild(state: ModelSearch, cycle: float, freed: int) -> int:
    state.save(SCRATCH)
    chosen = round_afresh(state, cycle, freed)
    for item in range(len(state.multiples)):
        state.multiples[item], state.choices[item] = state.trial_multiples[item], state.trial_choices[item]
    if not settle_near(state, cycle):
        state.restore(SCRATCH)
    return max(chosen, 1)


@compiled
def _settle_anew(state: ModelSearch, chooses: bool) -> bool:
    """For multiples that have nothing to do with the present base cycle."""
    model = state.model
    guess = estimated_cycle(model.major, state.weights, state.intervals, state.multiples)
    for item in range(len(state.choices) if chooses else 0):
        state.choices[item] = best_choice(model, item, state.multiples[item] * guess)
    return settle_near(state, guess)
