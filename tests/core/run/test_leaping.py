"""Leaps are a search setting: off unless they are asked for, and open to every algorithm."""

import numpy as np
import pytest

import workbench as wb

ALGORITHMS = ["annealing", "tabu", "late-acceptance", "iterated-local-search", "local-search", "large-neighbourhood"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_algorithm_leaps_only_when_it_is_asked_to_and_then_ends_near_the_optimum(draw, algorithm):
    gaps = []
    for seed in range(8):
        problem = draw("jrp", "dispersed", seed, items=30)
        plain, leaping = (
            wb.solve(problem, algorithm, budget={"evaluations": 2400}, **more) for more in ({}, {"leaps": True})
        )
        assert "leap" not in plain.operators
        assert 2100 < leaping.operators["leap"] < 2200
        assert sum(leaping.operators.values()) == leaping.evaluations
        gaps.append(leaping.objective / wb.solve(problem, "exact").objective - 1)
    assert np.mean(gaps) < 2e-4


def test_a_temperature_does_not_turn_leaps_off(draw):
    problem = draw("jrp", "dispersed", 0, items=10)
    assert "leap" in wb.solve(problem, "annealing", leaps=True, initial_temperature=50).operators


def test_a_solve_that_names_no_algorithm_leaps_and_says_so(cli, root):
    out = cli("solve", "jrp-trucks", root / "problems/jrp-trucks/four-items.toml", "-b", "evaluations=2000").out
    assert "The evaluations went to" in out
    assert "leap" in out


def test_a_plugin_keeps_its_own_setting_of_that_name(draw):
    @wb.register("frog")
    class Frog(wb.SearchAlgorithm):
        leaps: bool = True

        def solve(self, problem, run):
            state = self.begin(problem, run)
            return wb.Outcome(state.solution())

    result = wb.solve(draw("jrp", "dispersed", 0, items=10), "frog", budget={"evaluations": 1000})
    assert result.solution["multiples"] == [1] * 10
