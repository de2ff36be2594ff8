"""Making a problem's search state, with the user's own moves and under all the constraints that are declared."""

from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.referee import Referee, needs_a_referee
from workbench.core.jit.compiled import is_compiled
from workbench.core.jit.renewing import renewed_class
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem, name_of
from workbench.core.space.constrained import ConstrainedSearch, constrained
from workbench.core.space.move_settings import ChosenMoves, arguments_fault, chosen_moves
from workbench.core.space.operators import Pairs, pairs_of
from workbench.core.space.order_moves import bind_order_move
from workbench.core.space.own_moves import with_own_moves
from workbench.core.space.search import join_marked_methods
from workbench.core.space.simple_states import RebuildingSearch, SimpleSearch
from workbench.core.space.wrapping import innermost


def new_state(problem: Problem, settings: Any, slots: int, rng: np.random.Generator, is_phase_one: bool = False) -> Any:
    """Make a search state for the problem. In phase one its cost is the violation."""
    state = bare_state(problem, settings, slots, rng)
    if isinstance(state, SimpleSearch):  # its evaluation has the constraints, and its space has all the moves
        return state.in_phase(True) if is_phase_one else state
    is_refereed = needs_a_referee(type(problem), type(state))
    moves = chosen_moves(settings)
    if not (is_refereed or constraints_of(type(state))):
        return _with_moves(problem, state, moves)
    with_a_spare_slot = _with_moves(problem, bare_state(problem, settings, slots + 1, rng), moves)
    return constrained(with_a_spare_slot, slots, Referee(problem) if is_refereed else None, is_phase_one)


def bare_state(problem: Problem, settings: Any, slots: int, rng: np.random.Generator) -> Any:
    """The problem's own state, in a class that sees the globals as they are now and calls all its marked methods."""
    state = problem.search(chosen_moves(settings).usual_settings, slots, rng)
    if not hasattr(state, "propose"):
        raise InputError(f"{name_of(problem)}: search() must return a search state (see wb.Search), not {state!r:.60}")
    cls: Any = renewed_class(type(state)) if is_compiled(state) else type(state)
    if "_total_violation" not in vars(cls):  # it is a subclass that no decorator has seen
        join_marked_methods(cls)
    return state if cls is type(state) else cls(*state)


def has_constraints(state: Any) -> bool:
    """Whether the state has the methods `violation` and `in_phase`, and constraints for them to tell of."""
    if isinstance(state, SimpleSearch):
        return state.evaluation.violation is not None
    return isinstance(state, ConstrainedSearch)


def pairs_in(state: Any) -> Pairs | None:
    """The destroy and repair methods that the state's `destroy_and_repair` applies."""
    return state.pairs if isinstance(state, RebuildingSearch) else pairs_of(type(innermost(state)))


def _with_moves(problem: Any, state: Any, moves: ChosenMoves) -> Any:
    if not moves.functions:
        return state
    if not hasattr(state, "_write_plan"):
        raise InputError(
            f"{name_of(problem)}: the move {next(iter(moves.functions))} would not hold, since a search state makes "
            "its moves in propose(). Marked moves serve simple problems, orders and joint replenishment"
        )
    for name, function in moves.functions.items():
        if fault := arguments_fault(problem, name, function):
            raise InputError(fault)
    if not state.size():
        return state
    bind = getattr(type(problem), "_bind_move", bind_order_move)
    bindings = {name: bind(problem, function) for name, function in moves.functions.items()}
    return with_own_moves(state, bindings, moves.weights, moves.usual_weight)
