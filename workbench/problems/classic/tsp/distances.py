"""The distance between two cities, computed when it is needed. The rounded kinds are TSPLIB's (Reinelt, 1991)."""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from workbench.core.jit.compiled import by_reference, compiled, jitable

Metric = Literal["euclidean", "rounded", "ceiling", "manhattan", "maximum", "att", "geo", "xray1", "xray2"]
EUCLIDEAN, ROUNDED, CEILING, MANHATTAN, MAXIMUM, ATT, GEO, XRAY1, XRAY2, MATRIX = range(10)


@by_reference
class Map(NamedTuple):
    metric: int
    table: np.ndarray  # three coordinates for each city, or else the matrix


def map_of(coordinates: np.ndarray, metric: Metric) -> Map:
    table = np.zeros((len(coordinates), 3))
    table[:, : coordinates.shape[1]] = coordinates
    if metric == "geo":  # degrees.minutes to radians, with TSPLIB's own π
        table = 3.141592 * (np.trunc(table) + 5 * (table - np.trunc(table)) / 3) / 180
    return Map(get_args(Metric).index(metric), table)


@jitable
def distance(cities: Map, one: int, other: int) -> float:
    metric, table = cities
    if metric == MATRIX:
        return table[one, other]
    x, y, z = table[one, 0] - table[other, 0], table[one, 1] - table[other, 1], table[one, 2] - table[other, 2]
    if metric > CEILING:
        return _rarer(metric, abs(x), abs(y), abs(z), table[one, 0] + table[other, 0])
    length = math.sqrt(x * x + y * y + z * z)
    return np.floor(length + 0.5) if metric == ROUNDED else length if metric == EUCLIDEAN else np.ceil(length)


@jitable
def _rarer(metric: int, x: float, y: float, z: float, latitudes: float) -> float:
    if metric == MANHATTAN:
        return np.floor(x + y + z + 0.5)
    if metric == MAXIMUM:
        return np.floor(max(x, y, z) + 0.5)
    if metric == ATT:
        return np.ceil(math.sqrt((x * x + y * y) / 10))
    if metric == GEO:
        across = math.cos(y)
        cosine = 0.5 * ((1 + across) * math.cos(x) - (1 - across) * math.cos(latitudes))
        return np.floor(6378.388 * math.acos(max(-1.0, min(cosine, 1.0))) + 1)
    x = min(x, abs(x - 360))
    return np.floor(100 * (max(x, y, z) if metric == XRAY1 else max(x / 1.25, y / 1.5, z / 1.15)) + 0.5)


@compiled
def _measure(cities: Map, starts: np.ndarray, ends: np.ndarray, lengths: np.ndarray) -> None:
    for at in range(len(lengths)):
        lengths[at] = distance(cities, starts[at], ends[at]) if starts[at] != ends[at] else 0.0


def distances(cities: Map, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths = np.empty(len(starts))
    _measure(cities, np.ascontiguousarray(starts, np.int64), np.ascontiguousarray(ends, np.int64), lengths)
    return lengths
