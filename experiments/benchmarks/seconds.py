"""Whether a budget in seconds holds, within 20% and 0.1 s, for the built-in algorithms on large instances."""

import warnings

import numpy as np
from support.common import draw

import workbench as wb
from workbench.core.choosing import default_method
from workbench.core.jit.clock import cpu_clock
from workbench.core.plugins import registry

SECONDS = 0.25
ALLOWED = 1.2 * SECONDS + 0.1
ON_EVERY_PROBLEM = "annealing", "sweep", "nsga-ii"


class EightObjectives(wb.ParetoProblem):
    def box(self):
        return wb.Box([0] * 8, 1, integer=False)

    def costs(self, x):
        return (x + 0.1) / np.linalg.norm(x + 0.1)


def instances():
    """Yield each instance, and whether all the general algorithms are tried on it."""
    yield EightObjectives(), True
    yield draw("jrp", "dispersed", items=300), True
    yield draw("jrp", "limited", items=300, resources=3), False
    yield draw("jrp-delivery", "delivered", items=100), False
    yield draw("jrp-discounts", "discounted", items=100), False
    yield draw("jrp-trucks", "trucked", items=100), False
    yield draw("jrp-service", "serviced", items=300), False
    yield draw("elsp", "loaded", items=30), False
    yield draw("poisson-jrp", "parts", items=20), False
    yield draw("tsp", "random-cities", cities=2000), False
    yield draw("qap", "random-flows", facilities=100), False
    yield draw("flow-shop", "taillard", jobs=200, machines=20), False
    yield draw("lot-sizing", "lumpy", periods=1000), False
    for name, family in ("ss", "olfos"), ("fill-rate", "guijarro"), ("finite-horizon", "esteban"):
        yield draw(name, family), False


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for problem, tries_all in instances():
        for entry in registry.entries("algorithm", type(problem)):
            is_tried = tries_all or entry.problem or entry.name in ON_EVERY_PROBLEM
            if is_tried and default_method(entry.plugin, problem) is not None:
                started = cpu_clock()
                result = wb.solve(problem, entry.name, budget={"seconds": SECONDS})
                spent = cpu_clock() - started
                verdict = "ok" if spent <= ALLOWED else "OVER"
                print(f"{verdict:4} {result.problem:16} {entry.name:26} {spent:.2f} s", flush=True)
