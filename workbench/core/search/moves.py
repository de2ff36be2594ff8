"""Several named moves for a simple problem, and the choice among them."""

import bisect
import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, create_model

from workbench.core.errors import InputError, suggestion
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.search.compiled import Function
from workbench.core.search.simple_states import SimpleSearch

IMPROVEMENTS = "improvements_by_"
SEGMENT = 100  # evaluations between changes of the adaptive weights
REACTION = 0.1
LEAST_SHARE = 0.05  # of the heaviest move's weight, so that none is given up for good
NEW_BEST, BETTER, WORSE = 33, 9, 1  # the scores of an accepted move


def move(method: Function) -> Function:
    """Marks a method `(self, x, rng)` of a SimpleProblem as one of its moves. Each is written like `neighbour`."""
    method._is_move = True  # type: ignore[attr-defined]
    return method


@functools.lru_cache(maxsize=256)
def named_moves(problem: Any) -> list[str]:
    """In the order of their definition."""
    names = dict.fromkeys(name for base in reversed(problem.__mro__) for name in vars(base))
    return [name for name in names if getattr(inspect.getattr_static(problem, name), "_is_move", False) is True]


def move_settings(names: list[str], base: type[Declaration]) -> type[Declaration]:
    """The search settings, with those that choose among the moves."""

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
            Field("fixed", description="by the weights, or adapting them to success as in ALNS"),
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
        chosen = named_moves(problem.__class__) if settings.moves == "all" else settings.moves.split("+")
        self.names = [name for name in dict.fromkeys(chosen) if getattr(settings, f"{name}_weight") > 0]
        if not self.names:
            raise InputError("every move in use has the weight 0")
        self.makers: list[Callable[..., Any]] = [getattr(problem, name) for name in self.names]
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
        """A segment in which nothing was accepted says nothing about which move is best."""
        for which, tries in enumerate(self.tries if any(self.scores) else ()):
            self.merits[which] += REACTION * (self.scores[which] / tries - self.merits[which]) if tries else 0
        floor = LEAST_SHARE * max(self.merits)
        weights = (given * max(merit, floor) for given, merit in zip(self.given, self.merits, strict=True))
        self.ends = list(itertools.accumulate(weights))
        self.tries, self.scores = [0] * len(self.names), [0] * len(self.names)

    def move_counts(self) -> dict[str, float]:
        """How often each one improved the current solution."""
        return {IMPROVEMENTS + name: count for name, count in zip(self.names, self.improvements, strict=True)}
