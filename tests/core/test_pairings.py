"""Every kind of problem, with every declaration, under every kind of budget: it holds, or it is refused at once."""

import functools
import math
import re
from collections import Counter
from typing import ClassVar, NamedTuple

import numpy as np
import pytest

import workbench as wb
from workbench.core.plugins import registry

SIZE = 6
DECLARATIONS = ("constraint", "move", "destroy and repair", "remember", "maximise")
CALLS = Counter()


def value_of(x):
    return 1.0 + sum((entry - 3) ** 2 for entry in x)


class Steps(wb.SimpleProblem):
    """The best x is all threes. The constraint keeps its first entry below that, and the start breaks it."""

    def start(self, rng):
        return [5] * SIZE

    def neighbour(self, x, rng):
        x[rng.integers(SIZE)] = int(rng.integers(8))


def plain_members(declaration, evaluating, method):
    def low(self, x):
        return x[0] - 1

    def own(self, x, rng):
        x[rng.integers(SIZE)] = int(rng.integers(8))

    def forget(self, x, rng):
        return x, rng.integers(SIZE)

    def fill(self, partial, rng):
        x, at = partial
        x[at] = int(rng.integers(8))
        return x

    return {evaluating: method} | {
        "constraint": {"low": wb.constraint(low)},
        "move": {"own": wb.move(own)},
        "destroy and repair": {"forget": wb.destroy(forget), "fill": wb.repair(fill)},
        "remember": {evaluating: wb.remember(method)},
        "maximise": {"maximise": True},
    }[declaration]


def cost(self, x):
    CALLS[tuple(x)] += 1
    return value_of(x)


def sample(self, x, rng):
    CALLS[tuple(x), (noise := rng.normal(0, 0.1))] += 1
    return value_of(x) + noise


def costs(self, x):
    CALLS[tuple(x)] += 1
    return value_of(x), value_of([entry - 2 for entry in x])


class TwoAims(Steps, wb.ParetoProblem):
    def reference_point(self):
        return (0, 0) if self._maximised is True else (200, 200)


@wb.compiled_search
class Entries(NamedTuple):
    x: np.ndarray
    saved: np.ndarray
    sign: float

    def size(self):
        return len(self.x)

    def cost(self):
        total = 1.0
        for entry in self.x:
            total += (entry - 3) ** 2
        return self.sign * total

    def propose(self, rng):
        return int(rng.random() * len(self.x)), int(rng.random() * 8)

    def delta(self, move, limit):
        return self.sign * ((move[1] - 3) ** 2 - (self.x[move[0]] - 3) ** 2)

    def apply(self, move):
        self.x[move[0]] = move[1]

    def save(self, slot):
        for at in range(len(self.x)):
            self.saved[slot, at] = self.x[at]

    def restore(self, slot):
        for at in range(len(self.x)):
            self.x[at] = self.saved[slot, at]

    @wb.destroy
    def forget(self, rng):
        self.x[int(rng.random() * len(self.x))] = -1

    @wb.repair
    def fill(self, rng, allowed):
        for at in range(len(self.x)):
            self.x[at] = int(rng.random() * 8) if self.x[at] < 0 else self.x[at]
        return 1

    def start_from(self, solution):
        self.x[:] = solution["value"]

    def solution(self):
        return {"value": self.x.tolist()}


class Compiled(wb.Problem):
    def objective(self, solution):
        return value_of(solution["value"])

    def search(self, settings, slots, rng):
        sign = -1.0 if getattr(self, "maximise", False) else 1.0
        return Entries(np.full(SIZE, 5), np.zeros((slots, SIZE), dtype=int), sign)


@wb.permutation_search
class Places(NamedTuple):
    permutation: wb.Permutation
    sign: float

    def cost_of_order(self, order):
        total = 1.0
        for at in range(len(order)):
            total += (order[at] - (len(order) - 1 - at)) ** 2
        return self.sign * total


class Ordered(wb.Problem):
    def objective(self, solution):
        return 1.0 + sum((thing - (SIZE - 1 - at)) ** 2 for at, thing in enumerate(solution["order"]))

    def search(self, settings, slots, rng):
        sign = -1.0 if getattr(self, "maximise", False) else 1.0
        return Places(wb.Permutation.of([3, 1, 4, 0, 5, 2], slots), sign)


def swap_two(problem, order, rng):
    one, other = int(rng.random() * len(order)), int(rng.random() * len(order))
    order[one], order[other] = order[other], order[one]


def raise_one(model, items, multiples, choices, rng):
    multiples[int(rng.random() * len(items))] += 1


def state_members(declaration, base, key, move):
    def low(self, solution):
        return solution[key][0] - 1

    def forget(self, solution, rng):
        return solution

    has_its_own = base in (Compiled, Ordered)  # their states have destroy and repair methods
    return {
        "constraint": {"low": wb.constraint(low)},
        "move": {"own": staticmethod(wb.move(move))},
        "destroy and repair": {} if has_its_own else {"forget": wb.destroy(forget)},
        "remember": {"objective": wb.remember(lambda self, solution: base.objective(self, solution))},
        "maximise": {"maximise": True},
    }[declaration]


ITEMS = [{"demand": demand, "order_cost": 20, "holding_cost": 1} for demand in (30, 2000, 100, 400, 15, 60)]


@functools.cache
def problem_of(kind, declaration):
    jrp = registry.find("problem", "jrp")
    bases, members = {
        "simple": ((Steps,), plain_members(declaration, "cost", cost)),
        "noisy": ((Steps, wb.NoisyProblem), plain_members(declaration, "sample", sample)),
        "Pareto": ((TwoAims,), plain_members(declaration, "costs", costs)),
        "noisy Pareto": ((wb.NoisyProblem, TwoAims), plain_members(declaration, "sample", sample)),
        "compiled state": ((Compiled,), state_members(declaration, Compiled, "value", swap_two)),
        "order": ((Ordered,), state_members(declaration, Ordered, "order", swap_two)),
        "JRP model": ((wb.jrp.Model,), state_members(declaration, wb.jrp.Model, "multiples", raise_one)),
        "subclass of a built-in": ((jrp,), state_members(declaration, jrp, "multiples", raise_one)),
    }[kind]
    members |= {"__module__": __name__, "__annotations__": {"maximise": ClassVar} if "maximise" in members else {}}
    fields = {"major_cost": 5, "items": ITEMS} if issubclass(bases[0], wb.jrp.Model) else {}
    return type("Paired", bases, members)(**fields)


def table_in_the_manual(root):
    """Whether each pairing holds, as the page on base classes says."""
    text = (root / "docs/base-classes.md").read_text(encoding="utf-8").partition("## What each can declare")[2]
    rows = [row.split("|")[1:-1] for row in re.findall(r"^\|.*\|$", text.partition("\n## ")[0], re.M)][2:]
    return [[not cell.strip().startswith("Refused") for cell in row[1:]] for row in rows]


KINDS = ("simple", "noisy", "Pareto", "noisy Pareto", "compiled state", "order", "JRP model", "subclass of a built-in")
CASES = [(kind, declaration) for kind in KINDS for declaration in DECLARATIONS]
CASES = [(*case, "sweep" if case[0].endswith("Pareto") else "local-search") for case in CASES] + [
    ("Pareto", declaration, "nsga-ii") for declaration in DECLARATIONS
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("kind", "declaration", "algorithm"), CASES)
def test_a_declaration_holds_under_every_budget_or_is_refused(kind, declaration, algorithm, root):
    problem = problem_of(kind, declaration)
    CALLS.clear()
    if not table_in_the_manual(root)[KINDS.index(kind)][DECLARATIONS.index(declaration)]:
        with pytest.raises(wb.InputError, match=r"would not hold|cannot be"):
            wb.solve(problem, algorithm)
        assert not CALLS
        return
    if declaration == "destroy and repair":
        algorithm = {"local-search": "large-neighbourhood", "sweep": "sweep:large-neighbourhood"}.get(
            algorithm, algorithm
        )
    sign = -1 if declaration == "maximise" or kind == "Pareto" else 1
    whole = 4000 if kind == "noisy" else 600

    def solved(name=algorithm, initial=None, **budget):
        CALLS.clear()
        result = wb.solve(problem, name, budget=budget, trace=True, initial=initial)
        assert result.status == "feasible" and sum(result.operators.values()) == result.evaluations
        assert result.trace["objective"] == sorted(result.trace["objective"], reverse=sign > 0)
        require_the_declaration(problem, declaration, result, kind)
        return result

    full = solved(evaluations=whole)
    assert full.evaluations == whole or (declaration == "remember" and full.evaluations < whole)
    assert len(full.trace["objective"]) > 2
    assert sign * full.objective < sign * full.trace["objective"][0]
    if declaration == "move":
        assert full.operators.get("own") or algorithm == "nsga-ii"
    if declaration == "destroy and repair" and algorithm != "nsga-ii":
        assert full.operators["destroy and repair"]

    assert solved(seconds=0.05, evaluations=10**12).evaluations < 10**9
    assert solved(stall=whole // 4, evaluations=10**7).evaluations < 10**5
    halfway = (full.trace["objective"][0] + full.objective) / 2
    reached = solved(target=halfway, evaluations=10**6 if kind == "Pareto" else whole)
    assert sign * reached.objective <= sign * halfway + (kind == "noisy")
    assert reached.evaluations < (10**6 if kind == "Pareto" else whole)
    warm = solved(initial=full, evaluations=200 if kind == "noisy" else 2)
    assert sign * warm.objective <= sign * full.objective + (kind == "noisy")
    chain = solved(f"{algorithm}+{algorithm}", evaluations=whole)
    assert chain.evaluations == whole or declaration == "remember"


def require_the_declaration(problem, declaration, result, kind):
    solutions = [member["solution"] for member in result.solution.get("front", ())]
    keys = [key for key in ("value", "order", "multiples") if key in result.solution]
    solutions = solutions or [result.solution[keys[0]]]
    if declaration == "constraint":
        assert all(x[0] <= 1 for x in solutions)
    if declaration == "remember" and kind != "noisy":
        assert max(CALLS.values(), default=0) <= 1 + 2 * (result.evaluations <= 2)  # `initial` is checked beforehand
    if declaration == "remember" and kind == "noisy" and result.evaluations == 4000:
        assert np.mean(list(CALLS.values())) < 1.2
    if declaration == "maximise":
        assert result.maximise and math.isfinite(result.objective)
