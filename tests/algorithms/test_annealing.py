import math

import numpy as np
import pytest

import workbench as wb
from workbench.algorithms.schedules import temperatures
from workbench.core.search import run as run_module
from workbench.problems.multi_item.jrp.search import JrpSearch

PUBLISHED = {"initial_temperature": 50, "final_temperature": 0.01, "cooling": 0.9, "moves_per_item": 1}
SCHEDULES = ["geometric", "linear", "logarithmic", "lundy-mees"]


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
def test_the_default_is_optimal_at_any_scale_of_costs(draw, scale):
    problems = [draw("jrp", "hernandez", seed, cost_scale=scale) for seed in range(50)]
    hits = [wb.solve(p, "annealing").objective <= wb.solve(p).objective * (1 + 1e-8) for p in problems]
    assert sum(hits) >= 48


def test_the_published_settings_price_the_published_number_of_moves(draw):
    assert wb.solve(draw("jrp", "dispersed", 0, items=30), "annealing", **PUBLISHED).evaluations == 81 * 30


def test_the_published_bounds_cut_off_the_optimum(draw):
    problems = [draw("jrp", "hernandez", seed) for seed in range(40)]
    hits = [
        wb.solve(p, "annealing", bounds="published").objective <= wb.solve(p).objective * (1 + 1e-8) for p in problems
    ]
    assert 10 <= sum(hits) <= 32


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_schedules_fall_between_the_same_ends(schedule):
    levels = temperatures(schedule, 50, 0.01, 0.9)
    assert len(levels) == 81
    assert levels[[0, -1]] == pytest.approx([50, 50 * 0.9**80])
    assert (np.diff(levels) < 0).all()


def test_lundy_mees_follows_its_recurrence():
    assert np.ptp(np.diff(1 / temperatures("lundy-mees", 10, 0.1, 0.8))) < 1e-12


def test_each_reheat_is_a_further_pass(draw):
    result = wb.solve(draw("jrp", "dispersed", 0), "annealing", reheats=2, reheat_fraction=0.5, trace=True, **PUBLISHED)
    heat = np.array(result.history["temperature"])
    assert heat[1:][np.diff(heat) > 0].tolist() == [25, 25]


@pytest.mark.parametrize("variant", ["pseudocode", "program"])
def test_compiled_and_interpreted_runs_are_the_same_run(draw, monkeypatch, variant):
    problem = draw("jrp", "dispersed", 4, items=8)
    compiled = wb.solve(problem, "annealing", seed=3, variant=variant, **PUBLISHED)
    monkeypatch.setattr(run_module, "is_compiled", lambda state: False)
    interpreted = wb.solve(problem, "annealing", seed=3, variant=variant, **PUBLISHED)
    assert interpreted.solution["multiples"] == compiled.solution["multiples"]
    assert interpreted.objective == pytest.approx(compiled.objective, rel=1e-12)


def test_acceptance_follows_metropolis():
    class Rise(wb.Search):
        def size(self):
            return 1

        def cost(self):
            return 0.0

        def propose(self, rng):
            return None

        def delta(self, move, limit):
            return 1.0

        def solution(self):
            return {}

        apply = save = restore = lambda self, _: None

    @wb.register("rise")
    class Problem(wb.Problem):
        def objective(self, solution):
            return 0.0

        def search(self, settings, slots, rng):
            return Rise()

    settings = {"initial_temperature": 2, "final_temperature": 2, "moves_per_item": 20_000}
    result = wb.solve(Problem(), "annealing", trace=True, **settings)
    assert result.history["acceptance rate"] == pytest.approx([math.exp(-0.5)], abs=0.012)


@pytest.mark.parametrize("family", ["hernandez", "dispersed", "limited"])
def test_screening_by_lower_bounds_changes_no_decision(draw, monkeypatch, family):
    problem, price = draw("jrp", family, 2, items=12), JrpSearch.delta
    monkeypatch.setattr(run_module, "is_compiled", lambda state: False)
    screened = wb.solve(problem, "annealing", trace=True, **PUBLISHED)
    monkeypatch.setattr(JrpSearch, "delta", lambda state, move, limit: price(state, move, math.inf))
    unscreened = wb.solve(problem, "annealing", trace=True, **PUBLISHED)
    assert (screened.history, screened.solution) == (unscreened.history, unscreened.solution)
