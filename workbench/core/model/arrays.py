"""NumPy arrays as declared fields, which files and studies give as nested lists."""

from contextlib import suppress
from functools import partial, reduce
from operator import or_
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from pydantic import BeforeValidator


def with_arrays(annotation: Any) -> Any:
    """The annotation, with each array in it taking lists too."""
    meant = _unaliased(annotation)
    origin, parts = get_origin(meant), get_args(meant)
    if np.ndarray in (meant, origin):
        kinds = [kind for part in parts[1:] for kind in get_args(part) if kind in np.sctypeDict.values()]
        return Annotated[np.ndarray, BeforeValidator(partial(_array, kind=kinds[0] if kinds else None))]
    if meant is annotation and origin in (Union, UnionType, list, tuple, dict):  # an alias may contain itself
        changed = tuple(map(with_arrays, parts))
        if changed != parts:
            return reduce(or_, changed) if origin in (Union, UnionType) else origin[changed]
    return annotation


def _unaliased(annotation: Any) -> Any:
    """What a `type` statement's name stands for. From NumPy 2.5, `NDArray` is such a name."""
    with suppress(NameError):  # it names something defined further down, which pydantic looks up later
        while type(alias := get_origin(annotation) or annotation).__name__ == "TypeAliasType":
            annotation = alias.__value__ if alias is annotation else alias.__value__[get_args(annotation)]
    return annotation


def _array(value: Any, kind: type | None) -> Any:
    if isinstance(value, np.ndarray) or not (isinstance(value, list | tuple) or hasattr(value, "__array__")):
        return value
    try:
        array = np.array(value, order="C")
    except ValueError:
        raise ValueError("must be an array, whose rows all have one length") from None
    if array.dtype.kind not in "biufc" and not all(isinstance(entry, str) for entry in np.array(value, object).flat):
        raise ValueError("must be an array of numbers, with no blank and no text among them")
    if kind and np.issubdtype(kind, np.integer) and (array != array.astype(kind)).any():
        raise ValueError("must be an array of whole numbers")
    return array.astype(kind) if kind else array


def same(first: Any, second: Any) -> bool:
    """`==` for values that may hold arrays."""
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    try:
        return bool(first == second)
    except ValueError:  # there are arrays further in
        if isinstance(first, dict):
            return first.keys() == second.keys() and all(same(first[key], second[key]) for key in first)
        return len(first) == len(second) and all(map(same, first, second))
