"""The search state: moves change one multiple, and golden-section search finds the base cycle."""

import math
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.compiled import jitable, record
from workbench.core.declaration import Declaration, Tune
from workbench.core.errors import InputError
from workbench.core.problem import Solution
from workbench.core.search import compiled_search, random_index
from workbench.problems.jrp.bounds import Box, ideal, proven_box, published_box
from workbench.problems.jrp.cost import (
    Costs,
    Curve,
    best_curve,
    cost_at,
    curve_at,
    curve_cost,
    golden_section,
    most_gain,
    safety_terms,
)
from workbench.problems.jrp.heuristics import eynan_kropp
from workbench.problems.jrp.solution import joint_solution

Move = tuple[int, float]  # an item and its new multiple

MOST_TICKETS = 1_000_000


class JrpSearchSettings(Declaration):
    variant: Literal["pseudocode", "program"] = Field(
        "pseudocode", description="search the base cycle after every move, or once after each level"
    )
    bounds: Literal["proven", "published", "widened"] = Field(
        "proven", description="proven bounds hold the optimum; published ones often cut it off"
    )
    start: Annotated[Literal["ones", "upper", "random", "eynan-kropp"], Tune()] = Field(
        "ones", description="the first multiples; upper (each at its bound) is the published start"
    )
    moves: Annotated[Literal["scaled", "published"], Tune()] = Field(
        "scaled", description="steps that grow with the multiple, or ±1 on items drawn by their bounds"
    )


@compiled_search
class JrpSearch(NamedTuple):
    costs: Costs
    multiples: np.ndarray
    most: np.ndarray
    tickets: np.ndarray  # items that can move, each as often as it should be drawn
    movable: np.ndarray
    ordered: np.ndarray  # of all the problem's items, those that have demand
    saved: np.ndarray  # a row for each slot: the multiples, then the base cycle
    now: Any  # the current curve and cost, the last move priced, and the settings

    def size(self) -> int:
        return len(self.multiples) if len(self.movable) else 0

    def cost(self) -> float:
        return self.now.total

    def propose(self, rng: np.random.Generator) -> Move:
        # One draw gives the item, and its lowest bit the direction.
        draw = random_index(rng, 2 * len(self.tickets))
        item = self.tickets[draw >> 1]
        multiple, most = self.multiples[item], self.most[item]
        step = 1.0
        if self.now.scaled and multiple > 3:
            step += math.floor(rng.random() ** 2 * multiple / 3)
        up = (multiple == 1) | ((multiple < most) & (draw & 1 == 1))
        return item, min(multiple + step, most) if up else multiple - step

    def neighbours(self) -> int:
        return 2 * len(self.movable)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        item = self.movable[index >> 1]
        return item, self.multiples[item] + (1.0 if index & 1 else -1.0)

    def delta(self, move: Move, limit: float) -> float:
        item, multiple = move
        if not 1 <= multiple <= self.most[item]:
            return math.inf
        now = self.now
        curve = moved_curve(self, item, multiple)
        change = curve_cost(curve) - now.total
        if now.holds_cycle:
            return change
        at_least = change - most_gain(curve) - 1e-13 * now.total
        if at_least > limit:
            return at_least
        old = self.multiples[item]
        self.multiples[item] = multiple
        cycle = golden_section(self.costs, self.multiples, curve, now.shortest, now.longest)
        change = cost_at(self.costs, self.multiples, curve, cycle) - now.total
        self.multiples[item] = old
        now.priced_item, now.priced_multiple, now.priced_cycle = item, multiple, cycle
        return change

    def apply(self, move: Move) -> None:
        item, multiple = move
        now = self.now
        self.multiples[item] = multiple
        if now.holds_cycle:
            settle(self, now.cycle)
        elif now.priced_item == item and now.priced_multiple == multiple:
            settle(self, now.priced_cycle)
        else:
            settle(self, searched_cycle(self))

    def polish(self, limit: float) -> bool:
        if not self.now.holds_cycle:
            return False
        cycle = searched_cycle(self)
        if curve_cost(curve_at(self.costs, self.multiples, cycle)) - self.now.total >= limit:
            return False
        settle(self, cycle)
        return True

    def shuffle(self, rng: np.random.Generator) -> None:
        for item in self.movable:
            self.multiples[item] = math.floor((self.most[item] + 1) ** rng.random())
        settle(self, searched_cycle(self))

    def save(self, slot: int) -> None:
        for item in range(len(self.multiples)):
            self.saved[slot, item] = self.multiples[item]
        self.saved[slot, -1] = self.now.cycle

    def restore(self, slot: int) -> None:
        for item in range(len(self.multiples)):
            self.multiples[item] = self.saved[slot, item]
        settle(self, self.saved[slot, -1])

    def effort(self) -> int:
        return min(max(50_000, 4_000 * self.size()), 2_000_000)

    def solution(self) -> Solution:
        return joint_solution(self.ordered, self.now.cycle, self.multiples)


@jitable
def moved_curve(state: JrpSearch, item: int, multiple: float) -> Curve:
    """The curve after a move, at the present base cycle, in O(1)."""
    costs, now, old = state.costs, state.now, state.multiples[item]
    before = safety_terms(costs.safety[item], old * now.cycle, costs.lead[item])
    after = safety_terms(costs.safety[item], multiple * now.cycle, costs.lead[item])
    return Curve(
        now.cycle,
        now.ordering + costs.order[item] * (old - multiple) / (old * multiple),
        now.holding + costs.holding[item] * (multiple - old),
        now.safety + (after[0] - before[0]),
        now.slope + (after[1] - before[1]),
        now.curvature + (after[2] - before[2]),
    )


@jitable
def searched_cycle(state: JrpSearch) -> float:
    curve = curve_at(state.costs, state.multiples, state.now.cycle)
    return golden_section(state.costs, state.multiples, curve, state.now.shortest, state.now.longest)


@jitable
def settle(state: JrpSearch, cycle: float) -> None:
    """Take this base cycle. The sums are formed afresh, so rounding errors cannot pile up."""
    now, curve = state.now, curve_at(state.costs, state.multiples, cycle)
    now.cycle, now.ordering, now.holding, now.safety, now.slope, now.curvature = curve
    now.total = curve_cost(curve)
    now.priced_item = -1


def start_search(
    costs: Costs, ordered: np.ndarray, settings: JrpSearchSettings, slots: int, rng: np.random.Generator
) -> JrpSearch:
    box = _box(costs, settings)
    multiples = _start(costs, box, settings, rng)
    movable = np.flatnonzero(box.most >= 2)
    tickets = movable
    if settings.moves == "published":
        weights = box.most[movable]
        tickets = np.repeat(movable, np.ceil(weights / max(1, weights.sum() / MOST_TICKETS)).astype(int))
    curve = best_curve(costs, multiples, box.longest, box.shortest, box.longest)
    now = record(
        **curve._asdict(),
        total=curve_cost(curve),
        priced_item=-1,
        priced_multiple=0.0,
        priced_cycle=0.0,
        shortest=box.shortest,
        longest=box.longest,
        holds_cycle=settings.variant == "program",
        scaled=settings.moves == "scaled",
    )
    saved = np.zeros((slots, len(multiples) + 1))
    return JrpSearch(costs, multiples, box.most, tickets, movable, ordered, saved, now)


def _box(costs: Costs, settings: JrpSearchSettings) -> Box:
    if settings.bounds == "proven":
        return proven_box(costs, ideal(costs))
    if not costs.order.all():
        raise InputError(f"bounds: '{settings.bounds}' needs every order_cost above zero; use 'proven'")
    return published_box(costs, program=settings.variant == "program", widened=settings.bounds == "widened")


def _start(costs: Costs, box: Box, settings: JrpSearchSettings, rng: np.random.Generator) -> np.ndarray:
    match settings.start:
        case "ones":
            return np.ones_like(box.most)
        case "upper":
            return box.most.copy()
        case "random":
            return np.floor((box.most + 1) ** rng.random(len(box.most)))
        case "eynan-kropp":
            return np.minimum(eynan_kropp(costs)[1], box.most)
