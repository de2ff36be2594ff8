"""A problem, a family of its instances, and a general algorithm. Keep what you need."""

from typing import Annotated

from pydantic import Field

import workbench as wb


@wb.register("partition")
class Partition(wb.SimpleProblem):
    """Split the weights into two piles, so that the heavier pile is as light as can be."""

    weights: list[float] = Field(min_length=1)

    def start(self, rng):
        return [False] * len(self.weights)

    def neighbour(self, x, rng):
        for item in rng.integers(len(x), size=rng.integers(1, 3)):
            x[item] = not x[item]
        return x

    def cost(self, x):
        left = sum(weight for weight, moved in zip(self.weights, x, strict=True) if moved)
        return max(left, sum(self.weights) - left)


@wb.register("random-weights", problem="partition")
class RandomWeights(wb.Family):
    """Uniform weights."""

    size: int = Field(20, ge=1)

    def generate(self, rng):
        return {"weights": rng.uniform(1, 100, self.size).tolist()}


@wb.register("record-to-record")
class RecordToRecord(wb.SearchAlgorithm):
    """Accepts any solution that is not much worse than the best so far (Dueck, 1993)."""

    deviation: Annotated[float, wb.Tune(1e-4, 0.1, log=True)] = Field(
        0.01, ge=0, description="a share of the best cost"
    )

    def solve(self, problem, run):
        state = self.begin(problem, run)
        run.default_to(state.effort())
        if state.size():
            run.execute(travel, state, self.deviation)
        return self.conclude(state)


def travel(state, meter, rng, deviation):
    """This runs compiled on a compiled problem, and as it stands on a plain one."""
    record = state.cost()
    while not meter.done():
        move = state.propose(rng)
        limit = record + deviation * abs(record) - state.cost()
        meter.spend()
        if state.delta(move, limit) <= limit:
            state.apply(move)
            if meter.improves(state.cost()):
                record = state.cost()
                state.save(0)
