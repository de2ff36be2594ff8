"""What an algorithm must offer."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from workbench.core.model.capabilities import can
from workbench.core.model.declaration import Declaration
from workbench.core.model.problem import Problem, Solution
from workbench.core.run.leaping import open_with_leaps, takes_leaps
from workbench.core.run.meter import note_search_begun
from workbench.core.run.run import Run
from workbench.core.space.move_settings import chosen_moves
from workbench.core.space.search import BEST, Restartable, offers
from workbench.core.space.states import bare_state, has_constraints, new_state
from workbench.core.space.wrapping import innermost

_state_classes: dict[type[Problem], type] = {}


class StartsInfeasible(BaseException):
    """It calls the run off, so that phase one can look for a feasible start. No `except Exception` catches it."""


@dataclass(frozen=True)
class Outcome:
    """What an algorithm's `solve` returns.

    An algorithm always minimises a cost. Where the problem is maximised, that is the objective negated.

    Attributes:
        solution: The best solution that it found, in the form that the problem's `objective` takes.
        lower_bound: A proven bound on the least cost, if it has one.
        optimal: Whether it has proved that no solution is better. The claim is checked against the objective.
        history: Columns of its own, such as the temperature, with one column `evaluations` among them.
    """

    solution: Solution
    lower_bound: float | None = None
    optimal: bool = False
    history: dict[str, list[float]] | None = None


class Algorithm(Declaration):
    """The base class of all algorithms. Its pydantic fields are its settings.

    Subclass it directly for a method that is made for one problem, and define `solve`.

    Attributes:
        stochastic: Set it to False if it never uses `run.rng`. A study then runs it once on each instance.
        preference: When no algorithm is named, the one with the highest preference that can run is taken.
        citation: A BibTeX entry, for the methods section of a report.
    """

    name: ClassVar[str]
    stochastic: ClassVar[bool] = True
    preference: ClassVar[int] = 0
    searches: ClassVar[bool] = False
    """True if it works through `Problem.search`, and so also takes the problem's search settings."""
    citation: ClassVar[str] = ""

    def solve(self, problem: Any, run: Run) -> Outcome:
        """Solve `problem` within the budget of `run` (see `Run`), and return an `Outcome`."""
        raise NotImplementedError(f"{type(self).__name__} must define solve(problem, run)")

    def obstacle(self, problem: Any) -> str | None:
        """The reason why it cannot run on `problem`, or None if it can. A study asks before it starts."""
        return None


class SearchAlgorithm(Algorithm):
    """The base class of a general algorithm, which meets any problem through a search state (see `Search`).

    Its `solve` calls `begin`, moves the state, and returns `conclude`.

    Attributes:
        needs: The names of the optional search operations that it cannot do without, such as "recombine".
    """

    searches = True
    needs: ClassVar[tuple[str, ...]] = ()

    def obstacle(self, problem: Problem) -> str | None:
        if (reason := problem.search_obstacle(chosen_moves(self).usual_settings)) or not self.needs:
            return reason
        missing = [f"{name}()" for name in self.needs if not offers(state_class(self, problem), name)]
        return f"it needs {' and '.join(missing)}, which the problem does not offer" if missing else None

    def begin(self, problem: Problem, run: Run, slots: int = 1) -> Any:
        """Make the problem's search state, and return it. Its start is saved in slot 0 as the best solution so far.

        Args:
            problem: The instance.
            run: The run. If it has an `initial` solution, the state starts there.
            slots: The number of solutions that the state must be able to remember, slot 0 included. Ask for more than
                one if the algorithm keeps other solutions, such as a population.
        """
        search = run.search
        state, search.handed_over = search.handed_over, None
        if state is None:
            state = new_state(problem, self, slots, run.rng, search.is_phase_one)
            if run.initial is not None and can(innermost(state), Restartable):
                state.start_from(run.initial)
                search.is_warm = True
        if search.may_be_called_off and has_constraints(state) and state.cost() == math.inf and state.size():
            raise StartsInfeasible
        search.state, search.first_cost = state, state.cost()
        state.save(BEST)
        run.meter.improves(search.first_cost)
        note_search_begun(run.meter)
        if takes_leaps(self, state) and state.size() and not search.is_phase_one:
            open_with_leaps(state, run)
        return state

    def conclude(self, state: Any, **more: Any) -> Outcome:
        """The `Outcome` with the solution in slot 0. So save each new best there, with `state.save(0)`.

        Args:
            state: What `begin` returned.
            **more: Further fields of the outcome, such as `history`.
        """
        state.restore(BEST)
        return Outcome(state.solution(), **more)


def state_class(method: Algorithm, problem: Problem) -> type:
    """The class of the problem's own search state, which tells what operations it offers."""
    kind = problem._original_class()
    if kind not in _state_classes:
        _state_classes[kind] = type(bare_state(problem, method, 1, np.random.default_rng(0)))
    return _state_classes[kind]
