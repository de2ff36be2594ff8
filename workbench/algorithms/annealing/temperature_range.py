"""The first and the last temperature of a list of levels, where the user has not given both."""

import math
from typing import Any

from workbench.algorithms.annealing.calibration import THOROUGH_SAMPLE_SIZE, Calibration, calibrate
from workbench.algorithms.annealing.hot_passes import starts_hot
from workbench.algorithms.annealing.passes import HOTTEST_RATE, levelled_rates
from workbench.algorithms.annealing.settings import LEAST_FALL, Settings, chosen_rates, component
from workbench.core.run.meter import UNLIMITED, evaluations_left
from workbench.core.run.run import Run

START = 1  # the slot of the starting solution
COST_SHARE = 0.005  # of the starting cost, as the first temperature
DESCENTS_PER_EFFORT = 20  # with no limit on the run, the default budget is so many times the longest descent


def temperature_range(settings: Settings, state: Any, run: Run) -> tuple[float, float, Calibration | None]:
    """Return the first and the last temperature, and the calibration if one was needed to find them."""
    initial, final = settings.initial_temperature, settings.final_temperature
    if initial != "auto" and final != "auto":
        return initial, final, None

    is_unlimited = run.tally.limit == UNLIMITED and not run.budget.seconds
    longest_descent = state.effort() // DESCENTS_PER_EFFORT if is_unlimited else UNLIMITED
    state.save(START)
    calibration = calibrate(state, run, longest_descent, THOROUGH_SAMPLE_SIZE)  # no steering will mend the levels
    state.restore(START)

    length = state.effort() if is_unlimited else evaluations_left(run.meter)
    first_rate, last_rate = levelled_rates(calibration, state.size(), length)
    if starts_hot(settings, state, run, calibration):
        first_rate = HOTTEST_RATE
    first_rate, last_rate = chosen_rates(settings, first_rate, last_rate)
    hot = _first_temperature(component(settings, "first_temperature"), calibration, first_rate, state)
    cold = calibration.temperature(last_rate)
    if initial != "auto":
        return initial, min(cold, initial / LEAST_FALL), calibration
    if final != "auto":
        return max(hot, LEAST_FALL * final), final, calibration
    return hot, min(cold, hot), calibration


def _first_temperature(method: str, calibration: Calibration, rate: float, state: Any) -> float:
    """The methods are among those that Franzin and Stützle (2019) list."""
    match method:
        case "mean-uphill":  # Johnson, Aragon, McGeoch and Schevon (1989)
            return float(calibration.uphill_changes.mean()) / -math.log(rate)
        case "largest-uphill":
            return float(calibration.uphill_changes.max())
        case "cost-share" if 0 < abs(state.cost()) < math.inf:
            return COST_SHARE * abs(state.cost())
    return calibration.temperature(rate)
