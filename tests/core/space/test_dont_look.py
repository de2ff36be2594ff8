"""A plugin's compiled state that keeps don't-look bits."""

from typing import NamedTuple

import numpy as np
import pytest

import workbench as wb
from workbench.core.contracts.states import a_focused_descent_goes_downhill


@wb.permutation_search
class Row(NamedTuple):
    """The cost is the number of pairs that are out of order."""

    permutation: wb.Permutation
    dont_look: wb.DontLookBits
    wakes: bool

    def cost_of_order(self, order):
        total = 0.0
        for at in range(len(order)):
            for before in range(at):
                total += order[before] > order[at]
        return total

    def turn_pair(self, at):
        order = self.permutation.order
        self.permutation.now.total = self.cost() + (1 if order[at] < order[at + 1] else -1)
        order[at], order[at + 1] = order[at + 1], order[at]
        for near in range(max(0, at - 1), (at + 2) * self.wakes):
            self.dont_look.wake(near)

    def improve_at(self, at, allowed):
        if at + 1 < self.size() and self.permutation.order[at] > self.permutation.order[at + 1]:
            self.turn_pair(at)
        return 1

    def kick(self, rng):
        self.turn_pair(int(rng.random() * (self.size() - 1)))


class Sorting(wb.Problem):
    wakes: bool = True

    def recommended_algorithm(self):
        return "iterated-local-search"

    def objective(self, solution):
        order = np.array(solution["order"])
        return np.triu(order[:, None] > order).sum()

    def search(self, settings, slots, rng):
        return Row(wb.Permutation.of(np.arange(40)[::-1], slots), wb.DontLookBits.of(40), self.wakes)


def test_the_descent_follows_what_is_woken_and_the_problem_chooses_its_algorithm():
    result = wb.solve(Sorting(), budget={"target": 0})
    assert (result.algorithm, result.objective, result.warnings) == ("iterated-local-search", 0, ())
    assert 780 <= result.evaluations <= 40 + 3 * 780  # each of the 780 exchanges wakes three places


def test_the_check_finds_a_kick_that_wakes_nothing():
    a_focused_descent_goes_downhill(Sorting())
    with pytest.raises(AssertionError, match="must wake"):
        a_focused_descent_goes_downhill(Sorting(wakes=False))
