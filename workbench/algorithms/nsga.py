"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan, 2002)."""

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from workbench.core.bases.pareto import ParetoProblem, crowding, front_of, minimised, moocore
from workbench.core.bases.simple import is_on_a_box, view_of
from workbench.core.model.constraints import total_violation
from workbench.core.model.declaration import Tune
from workbench.core.plugins.registry import register
from workbench.core.run.algorithm import Algorithm, Outcome
from workbench.core.run.run import Run
from workbench.core.space.box import UnitCube
from workbench.core.space.search import offers

USUAL_EVALUATIONS = 20_000
CROSSOVER_INDEX, MUTATION_INDEX = 15, 20  # the larger, the nearer a child is to its parent


@register("nsga-ii")
class Nsga(Algorithm):
    """For several objectives: a genetic algorithm that keeps the least dominated and least crowded solutions."""

    searches = True
    preference = 15
    citation = """@article{deb2002,
  author = {Deb, K. and Pratap, A. and Agarwal, S. and Meyarivan, T.},
  title = {A fast and elitist multiobjective genetic algorithm: {NSGA-II}},
  journal = {IEEE Transactions on Evolutionary Computation}, volume = {6}, number = {2}, pages = {182--197},
  year = {2002}
}"""

    population: Annotated[int, Tune(20, 300, log=True)] = Field(100, ge=2, le=100_000, description="its size")
    crossover: Annotated[float, Tune(0, 1)] = Field(
        0.9, ge=0, le=1, description="the chance that a child has two parents"
    )

    def obstacle(self, problem: Any) -> str | None:
        return None if isinstance(problem, ParetoProblem) else "it is for a wb.ParetoProblem"

    def solve(self, problem: ParetoProblem, run: Run) -> Outcome:
        run.default_to(USUAL_EVALUATIONS)
        state = view_of(problem, lambda x: 0.0, constrained=False).search(self, 2, run.rng)
        breeder = (_Vectors if is_on_a_box(problem) else _Moves)(state, run.rng, self.crossover)
        members: list[Any] = []  # each is its genes, its solution, its costs and its violation
        children, record = breeder.founders(self.population), -1.0
        while True:
            for genes in children:
                if members and run.meter.done():
                    break
                run.meter.spend()
                x = breeder.solution(genes)
                members.append((genes, x, minimised(problem, x), total_violation(problem, x)))
            members = [members[at] for at in _best_first(members)[: self.population]]
            feasible = [own for own in members if not own[3] and np.isfinite(own[2]).all()]
            points = np.array([own[2] for own in feasible or members[:1]])
            if feasible and (len(run.meter.points) or run.open_ended or run.budget.target is not None):
                record = max(record, moocore().hypervolume(points, problem._reference))
                run.meter.improves(-record)
            if run.meter.done():
                run.meter.points[:, 2] = np.maximum(run.meter.points[:, 2], -_volume(problem, points, feasible))
                return Outcome(front_of(problem, [own[1] for own in feasible or members[:1]], points))
            # The members are in order, so the lower of two places wins its tournament.
            parents = run.rng.integers(len(members), size=(2, self.population, 2)).min(axis=2)
            children = breeder.children(*([members[at][0] for at in side] for side in parents))


def _volume(problem: ParetoProblem, points: np.ndarray, feasible: list[Any]) -> float:
    return moocore().hypervolume(points, problem._reference) if feasible else 0.0


def _best_first(members: list[Any]) -> np.ndarray:
    """By violation, then by the rank of their front, then by crowding. A repeat of a point comes after all others."""
    points, violation = np.array([own[2] for own in members]), np.array([own[3] for own in members])
    violation = np.where(np.isfinite(points).all(axis=1), violation, np.inf)
    ranks, spaces = np.full(len(members), len(members)), np.zeros(len(members))
    if len(feasible := np.flatnonzero(violation == 0)):
        distinct = feasible[np.unique(points[feasible], axis=0, return_index=True)[1]]
        ranks[distinct] = moocore().pareto_rank(points[distinct])
        for rank in np.unique(ranks[distinct]):
            spaces[ranks == rank] = crowding(points[ranks == rank])
    return np.lexsort((-spaces, ranks, violation))


class _Moves:
    """Any type of solution, by the problem's own crossover, if it has one, and its moves."""

    def __init__(self, state: Any, rng: np.random.Generator, crossover: float) -> None:
        self.state, self.rng, self.crossover = state, rng, crossover * offers(type(state), "recombine")

    def founders(self, count: int) -> Any:
        for _ in range(count):
            yield self.state.x
            self.state.shuffle(self.rng)

    def children(self, mothers: list[Any], fathers: list[Any]) -> Any:
        state = self.state
        for parents in zip(mothers, fathers, strict=True):
            for slot, parent in enumerate(parents):
                state.go_to(parent)
                state.save(slot)
            if self.rng.random() < self.crossover:
                state.recombine(0, 1, self.rng)
            for _ in range(self.rng.geometric(0.6)):
                state.apply(state.propose(self.rng))
            yield state.x

    def solution(self, genes: Any) -> Any:
        return genes


class _Vectors:
    """Points of the unit cube, by simulated binary crossover and polynomial mutation."""

    def __init__(self, state: Any, rng: np.random.Generator, crossover: float) -> None:
        self.cube, self.decode, self.rng, self.crossover = UnitCube(state.box()), state.decode, rng, crossover

    def founders(self, count: int) -> Any:
        return self._paired(self.rng.random((count, self.cube.size)))

    def children(self, mothers: list[Any], fathers: list[Any]) -> Any:
        first, second = (np.array([genes[0] for genes in side]) for side in (mothers, fathers))
        spread, sides, crossed, mutated, step = self.rng.random((5, *first.shape))
        spread = np.where(spread <= 0.5, 2 * spread, 1 / (2 - 2 * spread)) ** (1 / (CROSSOVER_INDEX + 1))
        crossed = (crossed < 0.5) & (self.rng.random((len(first), 1)) < self.crossover)
        blend = (first + second) / 2 + np.where(sides < 0.5, spread, -spread) * (first - second) / 2
        step = np.sign(step - 0.5) * (1 - (1 - np.abs(2 * step - 1)) ** (1 / (MUTATION_INDEX + 1)))
        step = np.sign(step) * np.maximum(np.abs(step), self.cube.least_steps)
        return self._paired(
            (np.where(crossed, blend, first) + step * (mutated < 1 / max(2, self.cube.size))).clip(0, 1)
        )

    def _paired(self, shares: np.ndarray) -> Any:
        return zip(shares, self.cube.vectors(shares), strict=True)

    def solution(self, genes: Any) -> Any:
        return self.decode(genes[1])
