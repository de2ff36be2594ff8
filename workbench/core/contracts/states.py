"""What a search state must keep to. Each check raises AssertionError with what it saw."""

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.core.model.capabilities import can
from workbench.core.model.problem import Problem
from workbench.core.plugins.registry import search_settings_of
from workbench.core.run.claims import searched_cost
from workbench.core.space.dont_look import focuses, next_awake
from workbench.core.space.operators import Pairs
from workbench.core.space.search import Encodable, Leaping, Restartable, Tabulating, offers
from workbench.core.space.states import new_state, pairs_in
from workbench.core.space.wrapping import innermost

STEPS = 200


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise AssertionError(complaint)


def close(first: float, second: float, size: float = 0.0) -> bool:
    return math.isclose(first, second, rel_tol=1e-8, abs_tol=1e-9 * (abs(size) if math.isfinite(size) else 0) + 1e-12)


def _start(problem: Problem) -> tuple[Any, np.random.Generator]:
    rng = np.random.default_rng(0)
    return new_state(problem, search_settings_of(type(problem))(), 3, rng), rng


def _moves(state: Any, rng: np.random.Generator) -> Iterator[Any]:
    """Random and listed ones in turn."""
    for step in range(STEPS if state.size() else 0):
        yield state.propose(rng) if step % 2 else state.neighbour(int(rng.integers(state.neighbours())), rng)


def _random_walk(state: Any, rng: np.random.Generator, steps: int) -> None:
    for _ in range(steps if state.size() else 0):
        if state.delta(move := state.propose(rng), math.inf) < math.inf:
            state.apply(move)


def _require_true_cost(problem: Problem, state: Any, when: str) -> None:
    if state.cost() < math.inf:
        true = searched_cost(problem, solution := state.solution())
        require(close(state.cost(), true), f"{when}, cost() is {state.cost():.12g} but the objective gives {true:.12g}")
        require(problem.feasible(solution), f"{when}, cost() is finite but the solution is infeasible")


def delta_is_the_change_in_cost(problem: Problem) -> None:
    state, rng = _start(problem)
    for move in _moves(state, rng):
        before, solution = state.cost(), repr(state.solution())
        delta = state.delta(move, math.inf)
        require(not math.isnan(delta), f"the move {move!r} has the delta NaN")
        require((state.cost(), repr(state.solution())) == (before, solution), "evaluating a move changed the state")
        if delta == math.inf:
            continue
        state.delta(state.propose(rng), math.inf)  # algorithms may evaluate other moves before they apply one
        true_before = searched_cost(problem, state.solution())
        state.apply(move)
        change = searched_cost(problem, state.solution()) - true_before
        agrees = before == math.inf or close(delta, change, before)
        require(agrees, f"the move {move!r} has the delta {delta:.12g} but changes the objective by {change:.12g}")


def a_limit_changes_no_decision(problem: Problem) -> None:
    state, rng = _start(problem)
    for move in _moves(state, rng):
        if not math.isfinite(delta := state.delta(move, math.inf)):
            continue
        margin = 1e-6 * abs(delta) + 1e-9 * min(abs(state.cost()), 1e300) + 1e-12
        exact = state.delta(move, delta + margin)
        require(
            close(exact, delta, state.cost()), f"within its limit {move!r} has the delta {exact:.12g}, not {delta:.12g}"
        )
        require(state.delta(move, delta - margin) > delta - margin, f"{move!r} passes a limit below its delta")
        if delta < 0 or rng.random() < 0.3:
            state.apply(move)


def restoring_works(problem: Problem) -> None:
    state, rng = _start(problem)
    kept = []
    for slot in range(3):
        state.save(slot)
        kept.append((state.cost(), searched_cost(problem, state.solution())))
        _random_walk(state, rng, 15)
    for slot in (1, 0, 2, 1, 0):
        state.restore(slot)
        found = state.cost(), searched_cost(problem, state.solution())
        require(
            all(map(close, found, kept[slot])), f"slot {slot} was saved at cost {kept[slot]} and restored at {found}"
        )
        _random_walk(state, rng, 15)
        _require_true_cost(problem, state, "on moving after restore()")


def the_state_knows_its_true_cost(problem: Problem) -> None:
    state, rng = _start(problem)
    inner = innermost(state)
    _require_true_cost(problem, state, "at the start")
    for _ in range(10 if state.size() else 0):
        _random_walk(state, rng, 10)
        _require_true_cost(problem, state, "after apply()")
        state.polish(0.0)
        _require_true_cost(problem, state, "after polish()")
        require(-1 <= state.decision(state.propose(rng)) < state.size(), "decision() must be −1, or below size()")
        state.save(1)
        state.shuffle(rng)
        _require_true_cost(problem, state, "after shuffle()")
        state.save(2)
        if offers(type(inner), "recombine"):
            state.recombine(1, 2, rng)
            _require_true_cost(problem, state, "after recombine()")
        if pairs := pairs_in(state):
            _check_destroy_and_repair(problem, state, pairs, rng)
        if can(inner, Leaping):
            require(1 <= state.leap(rng) <= state.size(), "leap() must return a count from 1 to size()")
            _require_true_cost(problem, state, "after leap()")
        if offers(type(inner), "assign"):
            _check_vector_form(problem, state, rng)
        state.restore(1)


def _check_destroy_and_repair(problem: Problem, state: Any, pairs: Pairs, rng: np.random.Generator) -> None:
    first, second = rng.choice(np.argwhere(pairs.suits)).tolist()
    allowed = int(10 ** rng.uniform(0, 3))
    spent = state.destroy_and_repair(first, second, rng, allowed)
    is_a_count = isinstance(spent, numbers.Integral) and 1 <= int(spent) <= allowed
    require(is_a_count, f"a repair that is allowed {allowed} evaluations returned {spent!r}")
    _require_true_cost(problem, state, "after destroy and repair")


def _check_vector_form(problem: Problem, state: Any, rng: np.random.Generator) -> None:
    low, high, integer = state.box().columns()
    vector = rng.uniform(low, high)
    state.assign(np.where(integer, np.rint(vector), vector))
    _require_true_cost(problem, state, "after assign()")
    cost = state.cost()
    if can(innermost(state), Encodable) and cost < math.inf and (current := state.current_vector()) is not None:
        state.assign(np.array(current, dtype=float))
        require(close(state.cost(), cost), "assign(current_vector()) gives a solution of another cost")


def it_starts_from_a_solution(problem: Problem) -> None:
    (state, rng), (other, _) = _start(problem), _start(problem)
    _random_walk(state, rng, 30)
    if can(innermost(state), Restartable) and (cost := state.cost()) < math.inf:
        other.start_from(state.solution())
        kept = other.cost() < cost or close(other.cost(), cost)
        require(kept, f"start_from() a solution that costs {cost:.12g} gives one that costs {other.cost():.12g}")
        _require_true_cost(problem, other, "after start_from()")
        _random_walk(other, rng, 15)
        _require_true_cost(problem, other, "on moving after start_from()")


def a_focused_descent_goes_downhill(problem: Problem) -> None:
    state, rng = _start(problem)
    for turn in range(20 if focuses(state) and state.size() else 0):
        if turn % 2:
            state.kick(rng)
        else:
            _random_walk(state, rng, 3)
        _require_true_cost(problem, state, "after kick()" if turn % 2 else "after apply()")
        require(state.dont_look.now.count or turn % 2 == 0, "kick() must wake the decisions near what it changes")
        for _ in range(STEPS):
            if not state.dont_look.now.count:
                break
            before, allowed = state.cost(), int(10 ** rng.uniform(0, 4))
            spent = state.improve_at(next_awake(state.dont_look), allowed)
            require(1 <= spent <= allowed, f"improve_at() that is allowed {allowed} evaluations returned {spent!r}")
            require(state.cost() <= before, f"improve_at() raised the cost from {before:.12g} to {state.cost():.12g}")
        _require_true_cost(problem, state, "after improve_at()")


def a_table_of_deltas_stays_true(problem: Problem) -> None:
    state, rng = _start(problem)
    if not (can(state, Tabulating) and state.size()):
        return
    deltas = np.array([state.delta(state.neighbour(at, rng), math.inf) for at in range(state.neighbours())], float)
    for chosen in rng.integers(len(deltas), size=10):
        if deltas[chosen] < math.inf:
            attributes = state.attributes(move := state.neighbour(int(chosen), rng))
            require(all(0 <= at < state.attribute_count() for at in attributes), f"attributes() gave {attributes}")
            state.apply(move)
            state.update_deltas(deltas, move)
        for at in rng.permutation(len(deltas))[:STEPS].tolist():
            true = state.delta(state.neighbour(at, rng), math.inf)
            require(close(deltas[at], true, state.cost()), f"update_deltas() left {deltas[at]:.12g} for {true:.12g}")


CHECKS = (
    delta_is_the_change_in_cost,
    a_limit_changes_no_decision,
    restoring_works,
    the_state_knows_its_true_cost,
    it_starts_from_a_solution,
    a_focused_descent_goes_downhill,
    a_table_of_deltas_stays_true,
)
