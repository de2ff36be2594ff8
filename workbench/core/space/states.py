"""Making a problem's search state, under all the constraints that the problem or the state declares."""

from typing import Any

import numpy as np

from workbench.core.evaluation.referee import Referee, needs_a_referee
from workbench.core.jit.compiled import is_compiled
from workbench.core.jit.renewing import renewed_class
from workbench.core.model.constraints import constraints_of
from workbench.core.model.problem import Problem
from workbench.core.space.constrained import constrained
from workbench.core.space.search import join_marked_methods
from workbench.core.space.simple_states import SimpleSearch


def new_state(problem: Problem, settings: Any, slots: int, rng: np.random.Generator, is_phase_one: bool = False) -> Any:
    """In phase one its cost is the violation. A simple problem's state has the constraints in its evaluator."""
    state = _up_to_date(problem.search(settings, slots, rng))
    is_refereed = not isinstance(state, SimpleSearch) and needs_a_referee(type(problem), type(state))
    if not (is_refereed or constraints_of(type(state))):
        return state
    roomier = _up_to_date(problem.search(settings, slots + 1, rng))
    return constrained(roomier, slots, Referee(problem) if is_refereed else None, is_phase_one)


def _up_to_date(state: Any) -> Any:
    """The state, in a class that sees the globals as they are now and that calls all its marked methods."""
    cls: Any = renewed_class(type(state)) if is_compiled(state) else type(state)
    if "_total_violation" not in vars(cls):  # it is a subclass that no decorator has seen
        join_marked_methods(cls)
    return state if cls is type(state) else cls(*state)
