"""A plugin whose response to its settings is known."""

import math
from typing import Annotated, Literal

import workbench as wb


@wb.register("level")
class Level(wb.Problem):
    base: float

    def objective(self, solution):
        return self.base * (1 + solution["excess"])


@wb.register("levels", problem="level")
class Levels(wb.Family):
    def generate(self, rng):
        return {"base": 10 ** rng.uniform(0, 3)}


@wb.register("floor", problem="level")
class Floor(wb.Algorithm):
    stochastic = False
    excess: float = 0

    def solve(self, problem, run):
        return wb.Outcome({"excess": self.excess})


@wb.register("bowl", problem="level")
class Bowl(wb.Algorithm):
    """Best at x = 0.3, n = 10 and kind = "good", and the better the more it may spend."""

    x: Annotated[float, wb.Tune(0, 1)] = 0.9
    n: Annotated[int, wb.Tune(1, 100, log=True)] = 1
    kind: Annotated[Literal["good", "bad"], wb.Tune()] = "bad"
    idle: float = 0
    spare: float = 0

    def solve(self, problem, run):
        run.default_to(1000)
        while not run.meter.done():
            run.meter.spend()
        miss = (self.x - 0.3) ** 2 + 0.05 * math.log10(self.n / 10) ** 2 + 0.1 * (self.kind == "bad")
        return wb.Outcome({"excess": miss + 1 / run.evaluations + 0.002 * run.rng.random()})
