"""An evaluation that needed no work takes nothing from the budget."""

from workbench.core.run.meter import refund
from workbench.core.run.run import Run

MOST_IN_A_ROW = 20_000
"""After so many free evaluations in a row, the search has seen all that it will."""


class Refunds:
    """It is told of each evaluation of a search whether that was free, and pays the algorithm back if it was."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._in_a_row = 0

    def __call__(self, was_free: bool) -> None:
        if not was_free:
            self._in_a_row = 0
            return
        self._in_a_row += 1
        *_, searching = self._run.nested()
        if searching.evaluations > 0:  # a start is not paid for
            refund(searching.meter)
        if self._in_a_row > MOST_IN_A_ROW:
            self._run.stop()
