"""Making a problem's search state, under all the constraints that the problem or the state declares."""

from typing import Any

import numpy as np

from workbench.core.errors import InputError
from workbench.core.evaluation.referee import Referee, needs_a_referee
from workbench.core.jit.compiled import is_compiled
from workbench.core.jit.renewing import renewed_class
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem, name_of
from workbench.core.space.constrained import ConstrainedSearch, constrained, innermost
from workbench.core.space.operators import Pairs, pairs_of
from workbench.core.space.search import join_marked_methods
from workbench.core.space.simple_states import RebuildingSearch, SimpleSearch


def new_state(problem: Problem, settings: Any, slots: int, rng: np.random.Generator, is_phase_one: bool = False) -> Any:
    """In phase one the state's cost is the violation."""
    state = _own_state(problem, settings, slots, rng)
    if isinstance(state, SimpleSearch):  # its evaluation has the constraints
        return state.in_phase(True) if is_phase_one else state
    is_refereed = needs_a_referee(type(problem), type(state))
    if not (is_refereed or constraints_of(type(state))):
        return state
    with_a_spare_slot = _own_state(problem, settings, slots + 1, rng)
    return constrained(with_a_spare_slot, slots, Referee(problem) if is_refereed else None, is_phase_one)


def has_constraints(state: Any) -> bool:
    """Whether the state has the methods `violation` and `in_phase`, and constraints for them to tell of."""
    if isinstance(state, SimpleSearch):
        return state.evaluation.violation is not None
    return isinstance(state, ConstrainedSearch)


def pairs_in(state: Any) -> Pairs | None:
    """The destroy and repair methods that the state's `destroy_and_repair` applies."""
    return state.pairs if isinstance(state, RebuildingSearch) else pairs_of(type(innermost(state)))


def _own_state(problem: Problem, settings: Any, slots: int, rng: np.random.Generator) -> Any:
    """The problem's state, in a class that sees the globals as they are now and that calls all its marked methods."""
    state = problem.search(settings, slots, rng)
    if not hasattr(state, "propose"):
        raise InputError(f"{name_of(problem)}: search() must return a search state (see wb.Search), not {state!r:.60}")
    cls: Any = renewed_class(type(state)) if is_compiled(state) else type(state)
    if "_total_violation" not in vars(cls):  # it is a subclass that no decorator has seen
        join_marked_methods(cls)
    return state if cls is type(state) else cls(*state)
