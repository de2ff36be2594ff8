import math

import numpy as np
import pytest

import workbench as wb
from workbench.algorithms.annealing.schedules import temperatures
from workbench.core.run import run as run_module
from workbench.problems.multi_item.jrp.search import JrpSearch

PUBLISHED = {"initial_temperature": 50, "final_temperature": 0.01, "cooling": 0.9, "moves_per_item": 1}
SCHEDULES = ["geometric", "linear", "logarithmic", "lundy-mees", "free-form"]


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


def test_a_free_form_schedule_passes_through_its_points(draw):
    ends = {"initial_temperature": 256, "final_temperature": 1, "cooling": 0.5, "moves_per_item": 2}
    result = wb.solve(draw("jrp", "dispersed", 0), "annealing", curve=[0.5, 0.25, 1.0], trace=True, **ends)
    assert result.settings["schedule"] == "free-form"
    assert result.history["temperature"] == pytest.approx([256, 64, 16, 32, 64, 8, 1, 1, 1])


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


def test_a_users_schedule_is_followed_as_a_function_and_as_a_plugin(draw):
    problem, budget = draw("jrp", "dispersed", 0, items=5), {"evaluations": 4000}

    @wb.register("ramp")
    def ramp(share):
        return 100 * (1 - share)

    result = wb.solve(problem, "annealing", schedule=ramp, budget=budget, trace=True)
    shares = np.array(result.history["evaluations"]) / 4000
    assert result.history["temperature"] == pytest.approx(100 * (1 - shares), abs=0.1)
    assert wb.solve(problem, "annealing", schedule="ramp", budget=budget, trace=True).history == result.history
    arms = [{"name": "annealing", "settings": {"schedule": "ramp"}}]
    study = {"name": "s", "budget": budget, "instances": {"problem": "jrp", "family": "dispersed"}, "algorithms": arms}
    assert wb.run(study, jobs=2, progress=False).runs["status"].tolist() == ["feasible"]


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"schedule": "geometrik"}, "Did you mean 'geometric'"),
        ({"schedule": lambda share: -1}, "not a temperature"),
        ({"schedule": math.exp, "cooling": 0.5}, "your own schedule sets every temperature"),
        ({"initial_acceptance": 0.5, "initial_temperature": 3}, "not both"),
        ({"initial_acceptance": 0.1, "final_acceptance": 0.2}, "must not exceed"),
    ],
)
def test_settings_that_do_not_fit_are_refused(draw, settings, fault):
    with pytest.raises(wb.InputError, match=fault):
        wb.solve(draw("jrp", "dispersed", 0, items=5), "annealing", **settings)


class Well(wb.SimpleProblem):
    """Every step is up or down by `unit`. So a rate a needs the temperature unit / ln(1/a)."""

    unit: float

    def start(self, rng):
        return 0

    def neighbour(self, x, rng):
        return x + (1 if rng.random() < 0.5 else -1)

    def cost(self, x):
        return self.unit * abs(x)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_an_acceptance_rate_finds_its_temperature_in_any_currency(unit):
    rates = {"initial_acceptance": 0.2, "final_acceptance": 0.2, "reheats": 0}
    heat = wb.solve(Well(unit=unit), "annealing", trace=True, **rates).history["temperature"]
    assert np.median(heat) == pytest.approx(unit / math.log(5), rel=0.05)


def test_a_budget_in_seconds_drives_the_schedule(draw):
    """Of the time, whatever the machine's speed."""
    problem = draw("jrp", "dispersed", 0)
    ends = {"initial_temperature": 1000, "final_temperature": 10, "reheats": 0}
    heat = wb.solve(problem, "annealing", budget={"seconds": 0.5}, trace=True, **ends).history["temperature"]
    assert heat == sorted(heat, reverse=True) and heat[0] > 300 and heat[-1] < 30


def test_a_plugins_search_setting_keeps_its_meaning_beside_a_newer_one_of_ours():
    class Choices(wb.Declaration):
        initial_acceptance: str = "mine"

    class Own(Well):
        search_settings = Choices

    assert wb.solve(Own(unit=1), "annealing", initial_acceptance="yours").settings["initial_acceptance"] == "yours"
