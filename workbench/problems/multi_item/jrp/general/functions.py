"""A model's own functions, in the form in which compiled code calls them.

Only these few lines are compiled for a new model. The algorithms reach them through their addresses, and so are
compiled once for all models. Functions that cannot be compiled are reached in the same way, and run interpreted.
"""

import functools
import inspect
import math
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.core.errors import warn
from workbench.core.search.clock import not_timed
from workbench.core.search.compiled import LateBound, allocating, late_bound
from workbench.core.search.diagnosis import diagnosed
from workbench.problems.multi_item.jrp.general.views import ItemView, names_used, records

ONE_ITEM, ALL_ITEMS, JOINT_COST, JOINT_BREAKS, JOINT_CYCLE = range(5)
AGREEMENT = 1e-7
"""Relative, between a function's compiled and interpreted values."""
TRIAL_RATIOS = 0.31, 1.07, 3.3, 9.7, 51.0
"""Of the base cycles at which they are compared, to the economic one."""


class Hooks(NamedTuple):
    """The static methods of a model. All but the first may be None."""

    item_cost: Any
    joint_cost: Any
    joint_breaks: Any
    joint_cycle: Any


def check_hooks(model: Any) -> None:
    """When the class is defined, so that the error points to it."""
    arguments = {
        "item_cost": "item, interval, choice" if model.choice and takes_choice(model.item_cost) else "item, interval",
        "joint_cost": "model, items, cycle, multiples, choices",
        "joint_breaks": "model, items, multiples, choices, low, high",
        "joint_cycle": "model, items, multiples, choices, guess, low, high",
    }
    for name, wanted in arguments.items():
        if (function := getattr(model, name)) is None:
            continue
        given = inspect.signature(function).parameters.values()
        is_static = isinstance(inspect.getattr_static(model, name), staticmethod)
        if not is_static or sum(each.default is each.empty for each in given) != len(wanted.split()):
            raise TypeError(f"{model.__name__}.{name} must be a @staticmethod with the arguments ({wanted})")
    faults = {
        f"shape must be 'unimodal' or None, not {model.shape!r}": model.shape not in (None, "unimodal"),
        "with staggered = True an item's choice is its offset, so there can be no other choice": model.staggered
        and model.choice,
        "staggered and joint_breaks need a joint_cost": (model.staggered or model.joint_breaks)
        and not model.joint_cost,
        "joint_cycle needs joint_breaks": model.joint_cycle and not model.joint_breaks,
        "with a choice, item_cost takes (item, interval, choice)": model.choice
        and not (takes_choice(model.item_cost) or model.joint_cost),
    }
    for fault in (fault for fault, applies in faults.items() if applies):
        raise TypeError(f"{model.__name__}: {fault}")


def defined(function: Callable[..., Any]) -> Callable[..., float]:
    """In Python, the cost is infinite where the arithmetic fails, as it is in compiled code."""

    def call(*arguments: Any, **keywords: Any) -> float:
        try:
            value = function(*arguments, **keywords)
        except (OverflowError, ZeroDivisionError):
            return math.inf
        except ValueError as error:
            if not str(error).startswith(("math domain error", "expected a ")):
                raise
            return math.inf
        return math.inf if isinstance(value, complex) or math.isnan(value) else value

    return call


@functools.lru_cache(maxsize=256)
def takes_choice(item_cost: Any) -> bool:
    arguments = inspect.signature(item_cost).parameters.values()
    return sum(argument.default is argument.empty for argument in arguments) == 3


@functools.lru_cache(maxsize=256)
def optional_arguments(item_cost: Any) -> list[str]:
    return [name for name, each in inspect.signature(item_cost).parameters.items() if each.default is not each.empty]


def _adapters(hooks: Hooks, compiles: bool) -> list[Callable[..., float]]:
    """In the order of the constants above. Each takes the items first. Any item also shows the model's fields."""
    written, joint_cost, joint_breaks, joint_cycle = hooks

    def without_choice(item: Any, interval: float, choice: int) -> float:
        return written(item, interval)

    cost = written if takes_choice(written) else without_choice
    cost, joint_cost = map(allocating if compiles else defined, (cost, joint_cost))
    joint_breaks = allocating(joint_breaks) if compiles else joint_breaks
    joint_cycle = allocating(joint_cycle) if compiles else joint_cycle

    def one_item(items: Any, item: int, interval: float, choice: int) -> float:
        value = cost(items[item], interval, choice)
        return value if value == value else math.inf

    def all_items(items: Any, cycle: float, multiples: np.ndarray, choices: np.ndarray, costs: np.ndarray) -> float:
        for item in range(len(costs)):
            value = cost(items[item], float(multiples[item] * cycle), int(choices[item]))
            costs[item] = value if value == value else math.inf
        return 0.0

    def joint(items: Any, cycle: float, multiples: np.ndarray, choices: np.ndarray) -> float:
        value = joint_cost(items[0], items, cycle, multiples, choices)
        return value if value == value else math.inf

    def breaks(
        items: Any, multiples: np.ndarray, choices: np.ndarray, low: float, high: float, cycles: np.ndarray
    ) -> float:
        count = 0
        for cycle in joint_breaks(items[0], items, multiples, choices, low, high):
            if low <= cycle <= high:
                cycles[min(count, len(cycles) - 1)] = cycle
                count += 1
        return float(count)

    def best_cycle(
        items: Any, multiples: np.ndarray, choices: np.ndarray, guess: float, low: float, high: float
    ) -> float:
        return joint_cycle(items[0], items, multiples, choices, guess, low, high)

    adapters: list[Callable[..., float]] = [one_item, all_items, joint, breaks, best_cycle]
    return adapters[: 1 + sum(map(bool, hooks))]  # each hook needs the one before it


@functools.lru_cache(maxsize=256)
def _compilable(hooks: Hooks, digest: str | None) -> tuple[list[Callable[..., float]], set[str], dict[Any, str]]:
    """The adapters, the names that they use, and a place for their faults.

    Compiled code freezes the globals that it reads. The digest changes with them, and so calls for a fresh copy.
    """
    return _adapters(hooks, compiles=True), names_used(hooks), {}


_WHOLE, _REAL = np.zeros(1, dtype=np.int64), np.zeros(1)
_EXAMPLES = (
    (0, 0.0, 0),
    (0.0, _WHOLE, _WHOLE, _REAL),
    (0.0, _WHOLE, _WHOLE),
    (_WHOLE, _WHOLE, 0.0, 0.0, _REAL),
    (_WHOLE, _WHOLE, 0.0, 0.0, 0.0),
)


@not_timed()
def bind(
    name: str,
    hooks: Hooks,
    digest: str | None,
    views: Sequence[ItemView],
    cycle: float,
    multiples: np.ndarray,
    choices: np.ndarray,
) -> tuple[LateBound, bool]:
    """The functions for these items, and whether they are compiled. They are tried on plans around the given one."""
    plain = late_bound(_adapters(hooks, compiles=False), views)
    expected = _trial(plain, cycle, multiples, choices)  # a fault in the user's code shows here, in Python's own words
    adapters, names, faults = _compilable(hooks, digest)
    table = records(views, names)
    fault = faults.get(table.dtype)
    if not fault:
        try:
            native = late_bound(adapters, table, _EXAMPLES[: len(adapters)])
        except Exception as error:
            fault = faults[table.dtype] = _reason(error)
        else:
            if np.allclose(_trial(native, cycle, multiples, choices), expected, rtol=AGREEMENT, atol=0):
                return native, True
            fault = (
                "compiled, it gives other values than in Python. The usual cause is lists of unequal length, which "
                "compiled code fills up with their last entry"
            )
    warn(f"the cost of {name} runs interpreted, and so much more slowly: {fault}")
    return plain, False


def _trial(functions: LateBound, cycle: float, multiples: np.ndarray, choices: np.ndarray) -> np.ndarray:
    costs = np.zeros((len(TRIAL_RATIOS), len(multiples) + 1))
    for row, ratio in zip(costs, TRIAL_RATIOS, strict=True):
        functions.call(ALL_ITEMS, ratio * cycle, multiples, choices, row[1:])
        row[0] = functions.call(JOINT_COST, ratio * cycle, multiples, choices) if len(functions) > JOINT_COST else 0
    return costs


def _reason(error: Exception) -> str:
    where, cause = diagnosed(error)
    if missing := re.search(
        r"(?:^|Field |KeyError: |Unknown attribute )'(\w+)'(?:$| was not found| of type Record)", cause
    ):
        cause = (
            f"compiled code cannot read '{missing[1]}'. In every item it must be a number, a text or a list of numbers"
        )
    elif foreign := re.match(r"(\w+)(?:\(\))? is not compiled|compiled code cannot use (\w+)", cause):
        cause = (
            f"compiled code cannot use {foreign[1] or foreign[2]}. It can use math, NumPy and your own plain functions"
        )
    elif "cannot be determined, operation: unknown operation" in cause:
        cause = "Numba cannot tell the type of a variable; an assignment with := is a common cause"
    return where + cause
