"""The settings of annealing, and which of them go together."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, field_validator, model_validator

from workbench.algorithms.acceptance import DESCRIPTION, Acceptance, known_acceptance
from workbench.algorithms.annealing.schedules import STRAIGHT, Named
from workbench.core.errors import suggestion
from workbench.core.model.declaration import Positive, Tune, own_setting
from workbench.core.plugins import registry
from workbench.core.run.algorithm import SearchAlgorithm

Auto = Literal["auto"]
FirstTemperature = Literal["acceptance", "mean-uphill", "largest-uphill", "cost-share"]
Fraction = Annotated[float, Field(gt=0, lt=1)]

USUAL_COOLING = 0.9
LEAST_FALL = 10
"""If only the start of a schedule is given, its end is at least so many times lower."""

_LEVELLED = ("initial_temperature", "final_temperature", "cooling", "moves_per_item", "schedule")
"""Giving any of these settings asks for a list of levels."""
_LEVEL_COMPONENTS = ("first_temperature", "level_length")
"""These ask for levels too. They were added later, and so are read with `component`."""


class Settings(SearchAlgorithm):
    initial_temperature: Annotated[Positive | Auto, Tune(1e-2, 1e4, log=True, on_request=True)] = Field(
        "auto", description="in units of cost"
    )
    final_temperature: Annotated[Positive | Auto, Tune(1e-4, 1e2, log=True, on_request=True)] = Field(
        "auto", description="in units of cost"
    )
    cooling: Annotated[Fraction | Auto, Tune(0.5, 0.99, on_request=True)] = Field(
        "auto", description="the geometric ratio, 0.9 if there are levels; it sets their number for every schedule"
    )
    moves_per_item: Annotated[Positive | Auto, Tune(0.1, 100, on_request=True)] = Field(
        "auto", description="moves per level, divided by the problem's size; auto fills the budget"
    )
    schedule: Annotated[Named | str | Callable[[float], float], Tune(on_request=True)] = Field(
        "auto", description="how the temperature falls; or your own function of the share spent, or its name"
    )
    curve: Annotated[list[Annotated[float, Field(ge=0, le=1)]], Tune(0, 1, on_request=True)] = Field(
        STRAIGHT,
        min_length=1,
        description="for the free-form schedule: the share of the fall in log temperature, at evenly spaced times",
    )
    reheats: Annotated[Annotated[int, Field(ge=0, le=1000)] | Auto, Tune(0, 8)] = Field(
        "auto", description="further passes; auto, if there is budget to spare"
    )
    reheat_fraction: float = Field(
        1.0, gt=0, le=1, description="a further pass starts at this share of the initial temperature"
    )
    initial_acceptance: Annotated[Fraction | Auto, Tune(3e-3, 0.95, log=True)] = Field(
        "auto", description="in the place of initial_temperature: the share of uphill moves that are taken"
    )
    final_acceptance: Annotated[Fraction | Auto, Tune(1e-5, 0.1, log=True)] = Field(
        "auto", description="in the place of final_temperature"
    )
    acceptance: Annotated[Acceptance, AfterValidator(known_acceptance), Tune(on_request=True)] = Field(
        "metropolis", description=DESCRIPTION
    )
    first_temperature: Annotated[FirstTemperature, Tune(on_request=True)] = Field(
        "acceptance", description="how an initial_temperature that is not given is found"
    )
    level_length: Annotated[Literal["equal", "growing", "accepted"], Tune(on_request=True)] = Field(
        "equal", description="levels get equal moves, or more as it cools, or end after so many accepted uphill moves"
    )
    restart_from: Annotated[Literal["best", "current", "random"], Tune(on_request=True)] = Field(
        "best", description="the solution at which a further pass begins"
    )
    leaps: Annotated[bool, Tune(on_request=True)] = Field(
        False, description="open with the problem's leaps, if it has any"
    )

    @model_validator(mode="before")
    @classmethod
    def _levels_have_their_defaults(cls, given: Any) -> Any:
        """Fill in the schedule and the cooling if levels are asked for, so that the settings say what was run."""
        if not isinstance(given, dict):
            return given
        unchecked = cls.model_construct(**given)
        has_curve = "curve" in given and component(unchecked, "curve") != STRAIGHT
        if not has_curve and not _asks_for_levels(unchecked):
            return given
        if _is_users_schedule(unchecked.schedule):
            return given
        usual = {"cooling": USUAL_COOLING, "schedule": "free-form" if has_curve else "geometric"}
        return given | {name: value for name, value in usual.items() if getattr(unchecked, name) == "auto"}

    @field_validator("schedule")
    @classmethod
    def _is_known(cls, schedule: Any) -> Any:
        if isinstance(schedule, str) and _is_users_schedule(schedule):
            known = [*get_args(Named), *(entry.name for entry in registry.entries("schedule"))]
            if schedule not in known:
                raise ValueError(f"'{schedule}' is not a schedule. {suggestion(schedule, known)}")
        return schedule

    @model_validator(mode="after")
    def _cools(self) -> Self:
        temperatures = self.initial_temperature, self.final_temperature
        rates = acceptances(self)
        for kind, (initial, final) in (("temperature", temperatures), ("acceptance", rates)):
            if initial != "auto" and final != "auto" and final > initial:
                raise ValueError(f"final_{kind} ({final:g}) must not exceed initial_{kind} ({initial:g})")
        for end, temperature, rate in zip(("initial", "final"), temperatures, rates, strict=True):
            if temperature != "auto" and rate != "auto":
                raise ValueError(f"give {end}_temperature or {end}_acceptance, not both")
        if self.initial_temperature != "auto" and component(self, "first_temperature") != "acceptance":
            raise ValueError("give initial_temperature or first_temperature, not both")
        if _is_users_schedule(self.schedule):
            others = [*temperatures, *rates, self.cooling, self.moves_per_item]
            if any(value != "auto" for value in others):
                raise ValueError("your own schedule sets every temperature, so only the reheats may be given with it")
        return self


def _is_users_schedule(schedule: Any) -> bool:
    return schedule not in ("auto", *get_args(Named))


def _asks_for_levels(settings: Settings) -> bool:
    if settings.reheat_fraction != 1 or any(getattr(settings, name) != "auto" for name in _LEVELLED):
        return True
    return any(component(settings, name) != Settings.model_fields[name].default for name in _LEVEL_COMPONENTS)


def component(settings: Settings, name: str) -> Any:
    """Read a setting that was added after the first release, whose name a problem's search setting may also have."""
    return own_setting(settings, Settings, name)


def acceptances(settings: Settings) -> tuple[Any, Any]:
    """Return the initial and the final acceptance rate, each of which is a number or "auto"."""
    return component(settings, "initial_acceptance"), component(settings, "final_acceptance")


def chosen_rates(settings: Settings, automatic_first: float, automatic_last: float) -> tuple[float, float]:
    """Return the first and the last acceptance rate: those that are given, and otherwise the automatic ones."""
    initial, final = acceptances(settings)
    if initial != "auto" and final != "auto":
        return initial, final
    if initial != "auto":
        return initial, min(automatic_last, initial / LEAST_FALL)
    if final != "auto":
        return max(automatic_first, final), final
    return automatic_first, automatic_last
