"""How much of a schedule fits the budget. A schedule with `moves_per_item` has a length of its own, and may not fit."""

import math
from typing import NamedTuple

from workbench.algorithms.annealing.schedules import last_level_of, temperature_at
from workbench.algorithms.annealing.settings import Settings, component
from workbench.core.run.run import Run

SCHEDULE_SHARE, PASSES_MADE = "schedule_share", "passes_made"
EARLY_SHARE = 0.25  # of a pass; the temperature there tells a schedule that stays hot from one that drops at once


class Extent(NamedTuple):
    """The length of a schedule is given by the levels of its first pass and of each further one."""

    first_levels: int
    further_levels: int
    reheats: int

    @property
    def levels(self) -> int:
        return self.first_levels + self.reheats * self.further_levels

    def progress(self, levels_made: float) -> dict[str, float]:
        """Say what share of the schedule, and how many passes, so many levels are."""
        passes_made = min(levels_made, self.first_levels) / self.first_levels
        passes_made += max(0, levels_made - self.first_levels) / self.further_levels
        return {SCHEDULE_SHARE: levels_made / self.levels, PASSES_MADE: passes_made}


def moves_per_level(moves_per_item: float, size: int) -> int:
    return max(1, round(moves_per_item * size))


def record_cut_off(run: Run, extent: Extent, levels_made: float) -> None:
    """Say in the run's metrics how far the schedule got, if the budget ended it. Reaching the target is no fault."""
    if levels_made >= extent.levels or run.tally.best <= run.tally.target:
        return
    run.metrics |= extent.progress(levels_made)


def foreseen_run(settings: Settings, size: int, evaluations: int) -> dict[str, float]:
    """Work out what a run will amount to. The answer is empty unless the settings alone fix the whole schedule."""
    initial, final = settings.initial_temperature, settings.final_temperature
    if initial == "auto" or final == "auto" or settings.moves_per_item == "auto" or not size:
        return {}
    cooling = float(settings.cooling)
    reheated = max(initial * settings.reheat_fraction, final)
    reheats = 0 if settings.reheats == "auto" else settings.reheats
    extent = Extent(1 + last_level_of(initial, final, cooling), 1 + last_level_of(reheated, final, cooling), reheats)
    affordable_levels = evaluations / moves_per_level(settings.moves_per_item, size)
    levels_made = min(affordable_levels, extent.levels)

    def log_temperature(share_of_first_pass: float) -> float:
        """The share is of that part of the first pass which fits the budget."""
        level = int(share_of_first_pass * min(levels_made, extent.first_levels - 1))
        return math.log(temperature_at(level, settings.schedule, initial, final, cooling, component(settings, "curve")))

    progress = extent.progress(levels_made)
    return {
        SCHEDULE_SHARE: progress[SCHEDULE_SHARE],
        "log_passes": math.log1p(progress[PASSES_MADE]),
        "log_budget_share": math.log(levels_made / affordable_levels),
        "log_start_temperature": log_temperature(0),
        "log_early_temperature": log_temperature(EARLY_SHARE),
        "log_end_temperature": log_temperature(1),
    }
