"""Several named moves for a simple problem, and the choice among them."""

import bisect
import functools
import itertools
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, create_model

from workbench.core.errors import InputError, suggestion
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.space.operators import BETTER, NEW_BEST, SEGMENT, WORSE, adapt, operators, rebuilds
from workbench.core.space.simple_states import SimpleSearch, in_turn

IMPROVEMENTS = "improvements_by_"


@functools.lru_cache(maxsize=256)
def named_moves(problem: Any) -> dict[str, list[str]]:
    """The methods that make each move in turn. A problem with no move of its own uses its destroy and repair pairs."""
    if names := operators(problem, "move"):
        return {name: [name] for name in names}
    if not rebuilds(problem) or not hasattr(problem.neighbour, "_is_absent"):
        return {}
    pairs = itertools.product(operators(problem, "destroy"), operators(problem, "repair"))
    return {"_then_".join(pair): list(pair) for pair in pairs}


def move_settings(moves: dict[str, list[str]], base: type[Declaration]) -> type[Declaration]:
    """The search settings, with those that choose among the moves."""
    names, are_pairs = list(moves), any(len(methods) > 1 for methods in moves.values())

    def known(chosen: str) -> str:
        if stray := [name for name in chosen.split("+") if name not in names and chosen != "all"]:
            raise ValueError(f"there is no move '{stray[0]}'. {suggestion(stray[0], names)}")
        return chosen

    sizes = range(1, len(names)) if len(names) <= 4 else [1]
    listed: Any = ("all", *("+".join(some) for size in sizes for some in itertools.combinations(names, size)))
    fields: dict[str, Any] = {
        "moves": (
            Annotated[Literal[listed] | str, AfterValidator(known), Tune()],
            Field("all", description="those in use, joined by +"),
        ),
        "selection": (
            Annotated[Literal["fixed", "adaptive"], Tune()],
            Field(
                "adaptive" if are_pairs else "fixed",
                description="by the weights, or adapting them to success as in ALNS",
            ),
        ),
    }
    for name in names:
        weight = Field(1.0, ge=0, description=f"how often {name} is tried, against the others")
        fields[f"{name}_weight"] = Annotated[float, Tune(0.05, 1, log=True)], weight
    return create_model("MoveSettings", __base__=base, **fields)


class MovesSearch(SimpleSearch):
    """A move also holds which of the problem's made it. Adaptive weights are Ropke and Pisinger's (2006)."""

    def __init__(self, problem: Any, start: Any, settings: Any) -> None:
        super().__init__(problem, start)
        moves = named_moves(problem.__class__)
        chosen = list(moves) if settings.moves == "all" else settings.moves.split("+")
        self.names = [name for name in dict.fromkeys(chosen) if getattr(settings, f"{name}_weight") > 0]
        if not self.names:
            raise InputError("every move in use has the weight 0")
        self.makers: list[Callable[..., Any]] = [in_turn(problem, *moves[name]) for name in self.names]
        self.given = [getattr(settings, f"{name}_weight") for name in self.names]
        self.ends = list(itertools.accumulate(self.given))
        self.adapts, self.record, self.evaluations = settings.selection == "adaptive", self.value, 0
        self.merits = [1.0] * len(self.names)
        self.tries, self.scores, self.improvements = ([0] * len(self.names) for _ in range(3))

    def propose(self, rng: np.random.Generator) -> list[Any]:
        x, which = self.copy(self.x), bisect.bisect(self.ends, rng.random() * self.ends[-1], hi=len(self.ends) - 1)
        returned = self.makers[which](x, rng)
        return [x if returned is None else returned, None, which]

    def delta(self, move: list[Any], limit: float) -> float:
        self.tries[move[2]] += 1
        self.evaluations += 1
        if self.adapts and self.evaluations % SEGMENT == 0:
            self._adapt()
        return super().delta(move, limit)

    def apply(self, move: list[Any]) -> None:
        before, which = self.value, move[2]
        super().apply(move)
        if self.value != before:
            self.improvements[which] += self.value < before
            self.scores[which] += NEW_BEST if self.value < self.record else BETTER if self.value < before else WORSE
            self.record = min(self.record, self.value)

    def _adapt(self) -> None:
        floor = adapt(self.merits, self.tries, self.scores)
        weights = (given * max(merit, floor) for given, merit in zip(self.given, self.merits, strict=True))
        self.ends = list(itertools.accumulate(weights))

    def move_counts(self) -> dict[str, float]:
        """How often each one improved the current solution."""
        return {IMPROVEMENTS + name: count for name, count in zip(self.names, self.improvements, strict=True)}
