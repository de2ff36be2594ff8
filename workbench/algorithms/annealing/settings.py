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

_LEVELLED = ("initial_temperature", "final_temperature", "cooling", "moves_per_item", "schedule")
"""Any of these asks for a list of levels."""
_OF_LEVELS = ("first_temperature", "level_length")
"""So do these, which were added later."""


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
        True, description="the automatic schedule uses the problem's large moves, if it has any"
    )

    @model_validator(mode="before")
    @classmethod
    def _levels_have_their_defaults(cls, given: Any) -> Any:
        """So that a result's settings say what was run."""
        if not isinstance(given, dict):
            return given
        own = {name: given.get(name, cls.model_fields[name].default) for name in (*_LEVELLED, "reheat_fraction")}
        bent = "curve" in given and own_setting(cls.model_construct(**given), Settings, "curve") != STRAIGHT
        parts = cls.model_construct(**given)
        shaped = bent or any(component(parts, name) != Settings.model_fields[name].default for name in _OF_LEVELS)
        if own.pop("reheat_fraction") == 1 and not shaped and all(value == "auto" for value in own.values()):
            return given
        named = own["schedule"] in ("auto", *get_args(Named))
        usual = {"cooling": 0.9, "schedule": "free-form" if bent else "geometric"} if named else {}
        return given | {name: value for name, value in usual.items() if own[name] == "auto"}

    @field_validator("schedule")
    @classmethod
    def _is_known(cls, schedule: Any) -> Any:
        if isinstance(schedule, str) and schedule not in ("auto", *get_args(Named)):
            known = [*get_args(Named), *(entry.name for entry in registry.entries("schedule"))]
            if schedule not in known:
                raise ValueError(f"'{schedule}' is not a schedule. {suggestion(schedule, known)}")
        return schedule

    @model_validator(mode="after")
    def _cools(self) -> Self:
        ends = {"temperature": (self.initial_temperature, self.final_temperature), "acceptance": acceptances(self)}
        for kind, (initial, final) in ends.items():
            if initial != "auto" and final != "auto" and final > initial:
                raise ValueError(f"final_{kind} ({final:g}) must not exceed initial_{kind} ({initial:g})")
        for end, *both in zip(("initial", "final"), *ends.values(), strict=True):
            if "auto" not in both:
                raise ValueError(f"give {end}_temperature or {end}_acceptance, not both")
        if self.initial_temperature != "auto" and component(self, "first_temperature") != "acceptance":
            raise ValueError("give initial_temperature or first_temperature, not both")
        if self.schedule not in ("auto", *get_args(Named)):
            given = [*ends["temperature"], *ends["acceptance"], self.cooling, self.moves_per_item]
            if any(value != "auto" for value in given):
                raise ValueError("your own schedule sets every temperature, so only the reheats may be given with it")
        return self


def component(settings: Settings, name: str) -> Any:
    """A setting that was added after the first release, and whose name a problem's own may therefore have."""
    return own_setting(settings, Settings, name)


def acceptances(settings: Settings) -> tuple[Any, Any]:
    return component(settings, "initial_acceptance"), component(settings, "final_acceptance")


def chosen_rates(given: tuple[Any, Any], first: float, last: float) -> tuple[float, float]:
    """The automatic acceptance rates, unless they are given."""
    initial, final = given
    if initial != "auto":
        return initial, min(last, initial / 10) if final == "auto" else final
    return (first, last) if final == "auto" else (max(first, final), final)
