"""Several named moves for a simple problem, and the choice among them."""

import bisect
import functools
import itertools
from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, create_model

from workbench.core.errors import InputError, suggestion
from workbench.core.evaluation.evaluators import Evaluation
from workbench.core.model.declaration import Declaration, Tune
from workbench.core.space.operators import names_of, pairs_of
from workbench.core.space.simple_states import SimpleSearch, in_turn
from workbench.core.space.weights import BETTER, IMPROVEMENTS, NEW_BEST, SEGMENT, WORSE, adapt

MOST_TO_COMBINE = 4
"""With more moves than this, a tuning tries them singly or all together, and not in every combination."""
MAKER = 2
"""The place in a move at which it holds the number of the operator that made it."""


@functools.lru_cache(maxsize=256)
def named_moves(problem: Any) -> dict[str, tuple[str, ...]]:
    """The methods that make each move in turn. A problem with no move of its own uses its destroy and repair pairs."""
    pairs = pairs_of(problem)
    if names := names_of(problem, "move"):
        return {name: (name,) for name in names}
    if pairs is None or not hasattr(problem.neighbour, "_is_absent"):
        return {}
    suited = [(pairs.destroys[first], pairs.repairs[second]) for first, second in np.argwhere(pairs.suits)]
    return {"_then_".join(pair): pair for pair in suited}


def move_settings(moves: dict[str, tuple[str, ...]], base: type[Declaration]) -> type[Declaration]:
    """The search settings, with those that choose among the moves."""
    names = list(moves)
    are_pairs = any(len(methods) > 1 for methods in moves.values())
    selection = Field(
        "adaptive" if are_pairs else "fixed", description="by the weights, or adapting them to success as in ALNS"
    )
    fields: dict[str, Any] = {
        "moves": (choice_of_moves(names, ["all"]), Field("all", description="those in use, joined by +")),
        "selection": (Annotated[Literal["fixed", "adaptive"], Tune()], selection),
    }
    return create_model("MoveSettings", __base__=base, **fields, **weight_fields(names))


def choice_of_moves(names: Sequence[str], others: Sequence[str] = ()) -> Any:
    """The type of a setting that holds some of the names joined by +, or one of the other words."""

    def known(chosen: str) -> str:
        stray = [name for name in chosen.split("+") if name not in names]
        if stray and chosen not in others:
            raise ValueError(f"there is no move '{stray[0]}'. {suggestion(stray[0], names)}")
        return chosen

    sizes = range(1, len(names)) if len(names) <= MOST_TO_COMBINE else [1]
    combinations = ["+".join(some) for size in sizes for some in itertools.combinations(names, size)]
    listed: Any = (*others, *combinations)
    return Annotated[Literal[listed] | str, AfterValidator(known), Tune()]


def weight_fields(names: Sequence[str]) -> dict[str, Any]:
    """A setting for the weight of each of these moves."""
    kind = Annotated[float, Tune(0.05, 1, log=True)]
    return {
        f"{name}_weight": (kind, Field(1.0, ge=0, description=f"how often {name} is tried, against the others"))
        for name in names
    }


def weights_in_use(settings: Any, names: Sequence[str]) -> dict[str, float]:
    """The weight of each of these moves, leaving out those that have none."""
    weights = {name: getattr(settings, f"{name}_weight") for name in names}
    if not any(weights.values()):
        raise InputError("every move in use has the weight 0")
    return {name: weight for name, weight in weights.items() if weight}


class MovesSearch(SimpleSearch):
    """It draws one of the problem's named moves for each step, by their weights."""

    def __init__(self, space: Any, evaluation: Evaluation, start: Any, settings: Any) -> None:
        super().__init__(space, evaluation, start)
        moves = named_moves(space.__class__)
        weights = weights_in_use(settings, list(moves) if settings.moves == "all" else settings.moves.split("+"))
        self.names, self.weights = list(weights), list(weights.values())
        self.methods = [moves[name] for name in self.names]
        self.makers = [in_turn(space, *methods) for methods in self.methods]
        self.ends = list(itertools.accumulate(self.weights))  # of each move's part of the roulette wheel
        self.adapts = settings.selection == "adaptive"
        self.record = self.value
        self.evaluations = 0
        self.merits = [1.0] * len(self.names)
        self.tries, self.scores = [0] * len(self.names), [0] * len(self.names)  # in this segment
        self.all_tries, self.improvements = [0] * len(self.names), [0] * len(self.names)

    def propose(self, rng: np.random.Generator) -> list[Any]:
        x = self.copy(self.x)
        maker = bisect.bisect(self.ends, rng.random() * self.ends[-1], hi=len(self.ends) - 1)
        returned = self.makers[maker](x, rng)
        return [x if returned is None else returned, None, maker]

    def methods_behind(self, move: list[Any]) -> tuple[str, ...]:
        return self.methods[move[MAKER]]

    def delta(self, move: list[Any], limit: float) -> float:
        self.tries[move[MAKER]] += 1
        self.all_tries[move[MAKER]] += 1
        self.evaluations += 1
        if self.adapts and self.evaluations % SEGMENT == 0:
            self._adapt()
        return super().delta(move, limit)

    def apply(self, move: list[Any]) -> None:
        before, maker = self.value, move[MAKER]
        super().apply(move)
        if self.value < before:
            self.improvements[maker] += 1
            self.scores[maker] += NEW_BEST if self.value < self.record else BETTER
            self.record = min(self.record, self.value)
        elif self.value > before:
            self.scores[maker] += WORSE

    def _adapt(self) -> None:
        floor = adapt(self.merits, self.tries, self.scores)
        weights = (weight * max(merit, floor) for weight, merit in zip(self.weights, self.merits, strict=True))
        self.ends = list(itertools.accumulate(weights))

    def improvements_by_move(self) -> dict[str, float]:
        """How often each move improved the current solution, as metrics."""
        return {IMPROVEMENTS + name: count for name, count in zip(self.names, self.improvements, strict=True)}

    def _shares_of_moves(self, evaluations: int) -> dict[str, int]:
        return dict(zip(self.names, self.all_tries, strict=True))
