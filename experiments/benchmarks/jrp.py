"""The joint replenishment solvers against their peers, in one run. Imports and compilation are left out."""

import contextlib
import math
import random
import re
import statistics
import time

import numba
import numpy as np
import pyscipopt
import simanneal
from mealpy import GA as MealpyGA
from mealpy import IntegerVar
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from scipy import optimize

import workbench as wb
from workbench.core.plugins import registry
from workbench.problems.multi_item.jrp.bounds import ideal, proven_region
from workbench.problems.multi_item.jrp.cost import safety_cost

PATIENCE = 20  # seconds for each run to its target
SEEDS = (1, 2, 3)


def draw(family, items, seed=1):
    return wb.load("jrp", **registry.find("family", family, "jrp")(items=items).generate(np.random.default_rng(seed)))


class Model:
    """The cost as a NumPy user would write it, in the same region that our annealing searches."""

    def __init__(self, problem):
        self.major, self.order, self.holding, self.safety, self.lead = problem.costs[:5]
        self.shortest, self.longest, self.most = proven_region(problem.costs, ideal(problem.costs))

    def curve(self, multiples):
        """The cost against the base cycle, with the sums that do not depend on it taken once."""
        ordering, holding = self.major + float((self.order / multiples).sum()), float(self.holding @ multiples) / 2
        return lambda cycle: ordering / cycle + holding * cycle + self.safety @ np.sqrt(multiples * cycle + self.lead)

    def golden(self, multiples):
        curve, around = self.curve(multiples), (self.shortest, self.longest)
        return optimize.golden(lambda cycle: curve(abs(cycle)), brack=around, tol=1e-6, full_output=True)[1]

    def brent(self, multiples):
        bounds = (self.shortest, self.longest)
        return optimize.minimize_scalar(self.curve(multiples), bounds=bounds, options={"xatol": 1e-7}).fun


class Peer(simanneal.Annealer):
    copy_strategy, updates, Tmax, Tmin = "method", 0, 50, 0.01

    def __init__(self, model):
        super().__init__(np.ones(len(model.most)))
        self.model, self.movable = model, np.flatnonzero(model.most >= 2).tolist()

    def move(self):
        item = random.choice(self.movable)
        multiple = self.state[item]
        self.state[item] += 1 if multiple == 1 else -1 if multiple == self.model.most[item] else random.choice((-1, 1))

    def energy(self):
        return self.model.golden(self.state)


def per_move():
    print("Annealing, per move: 50 items, temperatures 50 to 0.01, steps of ±1")
    settings = {"initial_temperature": 50, "final_temperature": 0.01, "reheats": 0, "moves": "published"}
    ratios = []
    for seed in SEEDS:
        problem = draw("hernandez", 50, seed)
        ours = wb.solve(problem, "annealing", seed=seed, budget={"evaluations": 2_000_000}, **settings)
        random.seed(seed)
        peer, started = Peer(Model(problem)), time.perf_counter()
        peer.steps = 5000
        peer.anneal()
        theirs, own = (time.perf_counter() - started) / peer.steps, ours.seconds / ours.evaluations
        ratios.append(theirs / own)
        print(
            f"  instance {seed}: {own * 1e9:.0f} ns against simanneal's {theirs * 1e6:.0f} µs, {ratios[-1]:,.0f} times"
        )
    print(f"  median: {statistics.median(ratios):,.0f} times")
    default = wb.solve(problem, "annealing")
    print(f"  with the default settings, set-up included: {default.seconds / default.evaluations * 1e9:.0f} ns")
    loop = numba.njit(lambda costs, multiples: safety_cost(costs, multiples, 0.1))
    loop(problem.costs, np.ones(50))
    found = set(re.findall(r"v?sqrtpd\s+%?[xyz]mm|fsqrt\s+v", loop.inspect_asm(loop.signatures[0])))
    print(
        f"  vector square roots in the cost's loop: {', '.join(sorted(' '.join(f.split()) for f in found)) or 'none'}"
    )


class Stop(Exception):
    pass


def race(solver, model, target, seed):
    """The seconds that it took, or infinity, and its best cost."""
    started, best = time.perf_counter(), math.inf

    def cost(vector):
        nonlocal best
        best = min(best, value := model.brent(np.rint(vector)))
        if best <= target or time.perf_counter() - started > PATIENCE:
            raise Stop
        return value

    with contextlib.suppress(Stop):
        while True:  # one that gives up early starts again
            solver(cost, model.most.astype(int), seed := seed + 100)
    return time.perf_counter() - started if best <= target else math.inf, best


def dual_annealing(cost, most, seed):
    optimize.dual_annealing(cost, [(0.51, top + 0.49) for top in most], no_local_search=True, rng=seed)


def differential_evolution(cost, most, seed):
    options = {"integrality": [True] * len(most), "popsize": 1, "tol": 0, "polish": False}
    optimize.differential_evolution(cost, [(1, top) for top in most], rng=seed, **options)


def pymoo_ga(cost, most, seed):
    class Multiples(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = cost(x)

    operators = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    method = GA(pop_size=50, sampling=IntegerRandomSampling(), crossover=SBX(**operators), mutation=PM(**operators))
    minimize(Multiples(n_var=len(most), n_obj=1, xl=1, xu=most, vtype=int), method, ("n_gen", 10**6), seed=seed)


def mealpy_ga(cost, most, seed):
    bounds = IntegerVar(lb=[1] * len(most), ub=most.tolist())
    problem = {
        "obj_func": lambda x: cost(np.clip(np.rint(x), 1, most)),
        "bounds": bounds,
        "minmax": "min",
        "log_to": None,
    }
    MealpyGA.EliteSingleGA(epoch=100_000, pop_size=50, pm=0.8).solve(problem, seed=seed)


def time_to_target():
    for items in (50, 500):
        print(f"Time to within 1e-6 of the optimum: {items} hernandez items, median of {len(SEEDS)} instances")
        problems = [draw("hernandez", items, seed) for seed in SEEDS]
        optima = [wb.solve(problem, "exact").objective for problem in problems]
        times = {}
        for solver in ("exact", "annealing", dual_annealing, differential_evolution, pymoo_ga, mealpy_ga):
            runs = []
            for problem, optimum, seed in zip(problems, optima, SEEDS, strict=True):
                target = optimum * (1 + 1e-6)
                if isinstance(solver, str):
                    budget = {"target": target, "seconds": PATIENCE}
                    settings = {"leaps": True} if solver == "annealing" else {}
                    result = wb.solve(problem, solver, seed=seed, budget=budget, **settings)
                    seconds, best = result.seconds if result.objective <= target else math.inf, result.objective
                else:
                    seconds, best = race(solver, Model(problem), target, seed)
                runs.append((seconds, best / optimum - 1))
            name = getattr(solver, "__name__", solver)
            times[name], gap = map(statistics.median, zip(*runs, strict=True))
            text = f"{times[name]:.3g} s" if times[name] < math.inf else f"not in {PATIENCE} s (gap {gap:.1e})"
            ratio = min(times[name], PATIENCE) / times.get("annealing", math.nan)
            print(
                f"  {name}: {text}"
                + f", {'over ' * math.isinf(times[name])}{ratio:,.0f} times annealing's" * callable(solver),
                flush=True,
            )


def scip():
    print("exact against SCIP, on hernandez items")
    for items in (5, 10, 20):
        problem = draw("hernandez", items)
        data, model = Model(problem), pyscipopt.Model()
        model.hideOutput()
        model.setParam("limits/time", 3 * PATIENCE)
        model.setParam("limits/gap", 1e-6)
        cycle, total = model.addVar(lb=data.shortest, ub=data.longest), model.addVar()
        cost = data.major / cycle
        for order, holding, safety, lead, most in zip(*problem.costs[1:5], data.most, strict=True):
            interval = model.addVar(lb=data.shortest, ub=most * data.longest)
            model.addCons(interval == model.addVar(vtype="I", lb=1, ub=most) * cycle)
            cost += order / interval + holding * interval / 2 + safety * pyscipopt.sqrt(interval + lead)
        model.addCons(total >= cost)
        model.setObjective(total)
        model.optimize()
        ours, seconds = wb.solve(problem, "exact"), model.getSolvingTime()
        print(
            f"  {items} items: {1e3 * ours.seconds:.2g} ms against {seconds:.3g} s ({model.getStatus()}), "
            f"{seconds / ours.seconds:,.0f} times; costs differ by {model.getObjVal() / ours.objective - 1:.0e}"
        )


if __name__ == "__main__":
    for name in ("exact", "annealing"):
        wb.solve(draw("hernandez", 10), name)
    per_move()
    scip()
    time_to_target()
