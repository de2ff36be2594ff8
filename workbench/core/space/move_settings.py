"""The settings by which a user's own moves join those of a compiled search state."""

import copy
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple, cast

from pydantic import AfterValidator, Field, create_model

from workbench.core.errors import InputError, suggestion
from workbench.core.model.declaration import Declaration, Tune, parameters
from workbench.core.space.operators import names_of

USUAL = "usual"
"""This names the state's own moves, where the problem has no setting for them."""

Moves = tuple[tuple[str, Callable[..., Any]], ...]


class ChosenMoves(NamedTuple):
    functions: dict[str, Callable[..., Any]]
    weights: list[float]
    usual_weight: float
    usual_settings: Any
    """The settings without the user's moves, as the problem's `search` takes them."""


def marked_moves(problem: Any) -> Moves:
    """The moves that stand in the class of a problem that has a search state of its own."""
    return tuple((name, getattr(problem, name)) for name in names_of(problem, "move"))


def arguments_fault(problem: Any, name: str, function: Callable[..., Any]) -> str | None:
    wanted = problem._move_arguments()
    try:
        inspect.signature(function).bind(*wanted)
    except TypeError:
        return f"the move {name} must take ({', '.join(wanted)}), and change the arrays in place"
    return None


@functools.lru_cache(maxsize=256)
def settings_with_moves(base: type[Declaration], marked: Moves, registered: Moves) -> type[Declaration]:
    """The search settings, in which `moves` may name these too. Those of the class are in use by default."""
    functions = dict((*registered, *marked))
    declared = parameters(base).get("moves")
    usual_choices = [str(choice) for choice in declared.choices] if declared else [USUAL]
    usual = declared.default if declared else USUAL

    def known(chosen: str) -> str:
        names = chosen.split("+")
        others = "+".join(name for name in names if name not in functions)
        if (others and others not in usual_choices) or not all(names):
            raise ValueError(f"there is no move '{others}'. {suggestion(others, [*usual_choices, *functions])}")
        return chosen

    default = "+".join([usual, *(name for name, _ in marked)])
    listed: Any = tuple(dict.fromkeys([default, *usual_choices, *(f"{usual}+{name}" for name in functions)]))
    kind = Annotated[Literal[listed] | str, AfterValidator(known), Tune()]  # type: ignore[valid-type]
    fields: dict[str, Any] = {"moves": (kind, Field(default, description="those in use, joined by +"))}
    for name in functions:
        weight = Field(1.0, ge=0, description=f"how often {name} is tried, where the usual moves together have 1")
        fields[f"{name}_weight"] = Annotated[float, Tune(0.05, 20, log=True, on_request=True)], weight
    made = cast(Any, create_model("MoveSettings", __base__=base, __module__=__name__, **fields))
    made._own_moves, made._usual_moves = functions, usual
    return made


def chosen_moves(settings: Any) -> ChosenMoves:
    """What these settings say about the user's moves."""
    functions = getattr(type(settings), "_own_moves", {})
    if not functions:
        return ChosenMoves({}, [], 1.0, settings)
    names = settings.moves.split("+")
    weights = {name: getattr(settings, f"{name}_weight") for name in names if name in functions}
    weights = {name: weight for name, weight in weights.items() if weight}
    usual = "+".join(name for name in names if name not in functions)
    if not (usual or weights):
        raise InputError("every move in use has the weight 0")
    usual_settings = copy.copy(settings)
    vars(usual_settings)["moves"] = usual or type(settings)._usual_moves
    chosen = {name: functions[name] for name in weights}
    return ChosenMoves(chosen, list(weights.values()), 1.0 if usual else 0.0, usual_settings)
