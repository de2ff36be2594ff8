"""How NSGA-II makes solutions: on a box by its own operators, and otherwise by the problem's."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from workbench.core.bases.pareto import ParetoProblem
from workbench.core.bases.simple import is_on_a_box
from workbench.core.bases.subproblem import unevaluated_state
from workbench.core.model.capabilities import can
from workbench.core.space.search import Restartable, offers

CROSSOVER_INDEX, MUTATION_INDEX = 15, 20  # the larger these are, the nearer a child is to its parent
LAST_MOVE = 0.6  # the chance that a move on a child is followed by no other


class Candidate(NamedTuple):
    genes: Any
    x: Any


def breeder_for(problem: ParetoProblem, settings: Any, rng: np.random.Generator, crossover: float) -> Any:
    state = unevaluated_state(problem, settings, rng)
    return (VectorBreeder if is_on_a_box(problem) else MoveBreeder)(state, rng, crossover)


class MoveBreeder:
    """It breeds any type of solution, by the problem's crossover, if it has one, and by its moves."""

    def __init__(self, state: Any, rng: np.random.Generator, crossover: float) -> None:
        self.state, self.rng = state, rng
        self.crossover = crossover if offers(type(state), "recombine") else 0.0

    def candidate_for(self, x: Any) -> Candidate | None:
        self.state.start_from({"value": x})
        return self._current()

    def founders(self, count: int) -> Iterator[Candidate]:
        for _ in range(count):
            yield self._current()
            self.state.shuffle(self.rng)

    def children(self, mothers: list[Candidate], fathers: list[Candidate]) -> Iterator[Candidate]:
        state = self.state
        for parents in zip(mothers, fathers, strict=True):
            for slot, parent in enumerate(parents):
                state.go_to(parent.genes)
                state.save(slot)
            if self.rng.random() < self.crossover:
                state.recombine(0, 1, self.rng)
            for _ in range(self.rng.geometric(LAST_MOVE)):
                state.apply(state.propose(self.rng))
            yield self._current()

    def _current(self) -> Candidate:
        return Candidate(self.state.x, self.state.x)


class VectorBreeder:
    """It breeds points of the unit cube, by simulated binary crossover and polynomial mutation."""

    def __init__(self, state: Any, rng: np.random.Generator, crossover: float) -> None:
        self.state, self.cube, self.rng, self.crossover = state, state.cube, rng, crossover

    def candidate_for(self, x: Any) -> Candidate | None:
        """It is None where a vector only stands for a solution, so that a solution does not tell its vector."""
        return Candidate(self.cube.shares(x), x) if can(self.state, Restartable) else None

    def founders(self, count: int) -> Iterator[Candidate]:
        return self._decoded(self.rng.random((count, self.cube.size)))

    def children(self, mothers: list[Candidate], fathers: list[Candidate]) -> Iterator[Candidate]:
        first = np.array([mother.genes for mother in mothers])
        second = np.array([father.genes for father in fathers])
        spread_draws, side_draws, crossing_draws, mutation_draws, step_draws = self.rng.random((5, *first.shape))
        has_two_parents = self.rng.random((len(first), 1)) < self.crossover
        is_crossed = (crossing_draws < 0.5) & has_two_parents
        children = np.where(is_crossed, _blend(first, second, spread_draws, side_draws), first)
        is_mutated = mutation_draws < 1 / max(2, self.cube.size)
        children += self._steps(step_draws) * is_mutated
        return self._decoded(children.clip(0, 1))

    def _steps(self, draws: np.ndarray) -> np.ndarray:
        """The steps of polynomial mutation. On a whole entry, each reaches at least the next whole number."""
        lengths = 1 - (1 - np.abs(2 * draws - 1)) ** (1 / (MUTATION_INDEX + 1))
        return np.sign(draws - 0.5) * np.maximum(lengths, self.cube.least_steps)

    def _decoded(self, shares: np.ndarray) -> Iterator[Candidate]:
        for genes, vector in zip(shares, self.cube.vectors(shares), strict=True):
            yield Candidate(genes, self.state.decode(vector))


def _blend(first: np.ndarray, second: np.ndarray, spread_draws: np.ndarray, side_draws: np.ndarray) -> np.ndarray:
    """Simulated binary crossover puts a child near one of its parents, on either side of it."""
    ratios = np.where(spread_draws <= 0.5, 2 * spread_draws, 1 / (2 - 2 * spread_draws))
    spread = ratios ** (1 / (CROSSOVER_INDEX + 1))
    return (first + second) / 2 + np.where(side_draws < 0.5, spread, -spread) * (first - second) / 2
