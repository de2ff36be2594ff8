"""Copying a user's solution, as quickly as its type allows."""

import copy
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

_ATOMS = (int, float, complex, str, bytes, np.number, np.bool_, type(None))
_PLAIN = frozenset({int, float, bool, str, np.int64, np.float64})
_shallow = operator.methodcaller("copy")


def copier_for(example: Any) -> Callable[[Any], Any]:
    """A function that copies solutions like this one. A shallow copy is enough for a container of numbers or text."""
    if not _is_flat(example):
        return _copy_of_lists if type(example) is list else copy.deepcopy
    return _shallow if isinstance(example, list | dict | set | np.ndarray) else copy.copy


def _is_flat(example: Any) -> bool:
    if isinstance(example, np.ndarray):
        return example.dtype != object
    if type(example) in (list, tuple, dict):
        parts = example.values() if isinstance(example, dict) else example
        return bool(example) and all(isinstance(part, _ATOMS) for part in parts)
    return isinstance(example, (set, frozenset, *_ATOMS))


def _copy_of_lists(x: Any) -> Any:
    """Make a deep copy, which is quick for lists of lists of numbers, such as routes."""
    if type(x) is list and all(type(part) is list and _PLAIN.issuperset(map(type, part)) for part in x):
        return [part.copy() for part in x]
    return copy.deepcopy(x)
