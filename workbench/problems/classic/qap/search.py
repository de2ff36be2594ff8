"""The search state. The distances are kept in the facilities' order, so that a swap is priced along whole rows."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from workbench.core.jit.compiled import by_reference, jitable, vectorised
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.space.permutation import Permutation, adopt_order, permutation_search, shuffle
from workbench.core.space.search import random_index

Move = tuple[int, int, int]  # two facilities that swap places; then the second swaps with a third, unless that is −1


class QapSearchSettings(Declaration):
    moves: Annotated[Literal["swap", "rotate", "swap+rotate"], Tune()] = Field(
        "swap", description="two facilities change places, or three"
    )


@by_reference
@permutation_search
class QapSearch(NamedTuple):
    """The cost is Σ linear[i, order[i]] + Σ flows × between over the pairs i < j, in each of one or two layers."""

    permutation: Permutation
    flows: np.ndarray
    distances: np.ndarray
    between: np.ndarray  # distances[order][:, order]
    linear: np.ndarray  # a facility's flow to itself, at each location
    rotating: np.ndarray  # for each kind of move, whether it has a third facility
    gaps: np.ndarray  # room for the differences between two facilities' flows, and distances, each written twice

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return {"+".join("rotate" if rotates else "swap" for rotates in self.rotating): evaluations}

    def cost_of_order(self, order: np.ndarray) -> float:
        total = 0.0
        for one in range(len(order)):
            total += self.linear[one, order[one]]
            for layer in range(len(self.flows)):
                flows, distances = self.flows[layer, one], self.distances[layer, order[one]]
                for other in range(one):
                    total += flows[other] * distances[order[other]]
        return total

    def order_was_set(self) -> None:
        order = self.permutation.order
        for layer in range(len(self.flows)):
            for one in range(len(order)):
                between, distances = self.between[layer, one], self.distances[layer, order[one]]
                for other in range(len(order)):
                    between[other] = distances[order[other]]

    def neighbours(self) -> int:
        count = len(self.linear)
        return len(self.rotating) * count * (count // 2)

    def neighbour(self, index: int, rng: np.random.Generator) -> Move:
        count = len(self.linear)
        rest, one = divmod(index, count)
        apart, kind = divmod(rest, len(self.rotating))
        return move_of(self, one, apart, kind, rng)

    def propose(self, rng: np.random.Generator) -> Move:
        # One draw gives a facility, and its fraction the other.
        draw = rng.random() * len(self.linear)
        kind = random_index(rng, 2) if len(self.rotating) > 1 else 0
        return move_of(self, int(draw), int((draw - int(draw)) * (len(self.linear) - 1)), kind, rng)

    def delta(self, move: Move, limit: float) -> float:
        one, other, third = move
        change = swap_price(self, one, other)
        if third >= 0:
            swap(self, one, other)
            change += swap_price(self, other, third)
            swap(self, one, other)
        return change

    def apply(self, move: Move) -> None:
        one, other, third = move
        self.permutation.now.total += self.delta(move, math.inf)
        swap(self, one, other)
        if third >= 0:
            swap(self, other, third)

    def recombine(self, first: int, second: int, rng: np.random.Generator) -> None:
        """Each facility takes either parent's location if it is free; the rest get what is left, at random."""
        own, left = self.permutation, 0
        for location in range(len(own.order)):
            own.place[location] = -1
        for one in range(len(own.order)):
            location = own.saved[first if rng.random() < 0.5 else second, one]
            own.order[one] = location if own.place[location] < 0 else -1
            own.place[location] = one
        for location in range(len(own.order)):
            if own.place[location] < 0:
                own.trial[left] = location
                left += 1
        shuffle(own.trial, left, rng)
        for one in range(len(own.order)):
            if own.order[one] < 0:
                left -= 1
                own.order[one] = own.trial[left]
        adopt_order(self)

    def effort(self) -> int:
        return min(max(20_000, 4_000 * self.linear.size), 20_000_000)


@by_reference
class SwapSearch(QapSearch):
    """With swaps alone, tabu search can keep a table of deltas. An attribute is a facility at a location."""

    def delta(self, move: Move, limit: float) -> float:
        return swap_price(self, move[0], move[1])

    def apply(self, move: Move) -> None:
        self.permutation.now.total += swap_price(self, move[0], move[1])
        swap(self, move[0], move[1])

    def update_deltas(self, deltas: np.ndarray, move: Move) -> None:
        """The delta of a swap of two other facilities changes by a single product (Taillard, 1991)."""
        (one, other, _), count, gaps = move, len(self.linear), self.gaps
        for layer in range(len(self.flows)):
            for at in range(count):
                gaps[0, at] = gaps[0, count + at] = self.flows[layer, one, at] - self.flows[layer, other, at]
                gaps[1, at] = gaps[1, count + at] = self.between[layer, other, at] - self.between[layer, one, at]
            for apart in range(count // 2):
                for at in range(count):  # unsigned, so that no index is tested for being negative
                    listed, second = np.uint64(apart * count + at), np.uint64(at + 1 + apart)
                    deltas[listed] += (gaps[0, at] - gaps[0, second]) * (gaps[1, at] - gaps[1, second])
        for moved in (one, other):
            price_all_swaps(self, moved, gaps[0, :count])
            for apart in range(count // 2):
                before, after = moved - 1 - apart, moved + 1 + apart
                before, after = before + count * (before < 0), after - count * (after >= count)
                deltas[apart * count + before], deltas[apart * count + moved] = gaps[0, before], gaps[0, after]

    def attribute_count(self) -> int:
        return self.linear.size

    def attributes(self, move: Move) -> tuple[int, int, int, int]:
        (one, other, _), order = move, self.permutation.order
        first, second = one * len(order), other * len(order)
        return first + order[other], second + order[one], first + order[one], second + order[other]


@jitable
def move_of(state: QapSearch, one: int, apart: int, kind: int, rng: np.random.Generator) -> Move:
    count = len(state.linear)
    other = one + 1 + apart
    other -= count * (other >= count)
    third = random_index(rng, count) if state.rotating[kind] else -1
    return one, other, -1 if (third == one) | (third == other) else third


@vectorised
def _product_of_differences(flows: np.ndarray, between: np.ndarray, layer: int, one: int, other: int) -> float:
    total = 0.0
    for at in range(flows.shape[2]):
        total += (flows[layer, one, at] - flows[layer, other, at]) * (
            between[layer, other, at] - between[layer, one, at]
        )
    return total


@jitable
def swap_price(state: QapSearch, one: int, other: int) -> float:
    here, there = state.permutation.order[one], state.permutation.order[other]
    linear, flows, between = state.linear, state.flows, state.between
    change = linear[one, there] + linear[other, here] - linear[one, here] - linear[other, there]
    for layer in range(len(flows)):
        change += _product_of_differences(flows, between, layer, one, other)
    # The sums have counted the pair's own flow as lost twice. It stays in the first layer, and turns in the second.
    return change + 2 * flows[0, one, other] * between[0, one, other]


@jitable
def price_all_swaps(state: QapSearch, one: int, prices: np.ndarray) -> None:
    """The same as `swap_price` with each other facility. Summing whole rows at a time is quicker."""
    order, linear, flows, between = state.permutation.order, state.linear, state.flows, state.between
    here = np.uint64(order[one])
    for other in range(len(prices)):
        there = np.uint64(order[other])
        prices[other] = linear[one, there] + linear[other, here] - linear[one, here] - linear[other, there]
        prices[other] += 2 * flows[0, one, other] * between[0, one, other]
    for layer in range(len(flows)):
        for at in range(len(prices)):
            flow, distance = flows[layer, at, one], between[layer, at, one]
            for other in range(len(prices)):
                prices[other] += (flow - flows[layer, at, other]) * (between[layer, at, other] - distance)


@jitable
def swap(state: QapSearch, one: int, other: int) -> None:
    own, between = state.permutation, state.between
    own.order[one], own.order[other] = own.order[other], own.order[one]
    own.place[own.order[one]], own.place[own.order[other]] = one, other
    for layer in range(len(between)):
        for at in range(len(own.order)):
            between[layer, one, at], between[layer, other, at] = between[layer, other, at], between[layer, one, at]
        for at in range(len(own.order)):
            between[layer, at, one], between[layer, at, other] = between[layer, at, other], between[layer, at, one]


def layers(flows: np.ndarray, distances: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The symmetric parts of both tables, and the antisymmetric parts unless one of them is zero."""
    linear = np.outer(flows.diagonal(), distances.diagonal())
    flows, distances = (table - np.diag(table.diagonal()) for table in (flows, distances))
    signs = [1] if (flows == flows.T).all() or (distances == distances.T).all() else [1, -1]
    parts = np.array([[flows + sign * flows.T, (distances + sign * distances.T) / 2] for sign in signs])
    return parts[:, 0].copy(), parts[:, 1].copy(), linear


def start_search(
    tables: tuple[np.ndarray, ...], order: np.ndarray, settings: QapSearchSettings, slots: int
) -> QapSearch:
    flows, distances, linear = tables
    rotating = np.array([name == "rotate" for name in settings.moves.split("+")])
    between, permutation = np.ascontiguousarray(distances[:, order][:, :, order]), Permutation.of(order, slots)
    permutation.now.total = (flows * between).sum() / 2 + linear[np.arange(len(order)), order].sum()
    state = QapSearch if rotating.any() else SwapSearch
    return state(permutation, flows, distances, between, linear, rotating, np.zeros((2, 2 * len(order))))
