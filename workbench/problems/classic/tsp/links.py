"""The few edges at each city that a good tour is likely to use, and a first tour from them."""

from typing import NamedTuple

import numpy as np

from workbench.core.jit.clock import not_timed
from workbench.problems.classic.tsp.distances import GEO, MATRIX, Map, distances


class Links(NamedTuple):
    """Each edge in both directions, by the city that it leaves and then by length."""

    starts: np.ndarray
    ends: np.ndarray
    lengths: np.ndarray  # of the way back, which is the way that a chain of exchanges puts in
    first: np.ndarray  # where each city's links begin, and one past the last

    def by_length(self) -> "Links":
        """The same links. With one-way distances, they then come in another order."""
        order = np.lexsort((self.lengths, self.starts))
        return Links(self.starts[order], self.ends[order], self.lengths[order], self.first)


def links_of(cities: Map, nearest: int) -> Links:
    """To the nearest cities, and along edges that keep far-off clusters joined."""
    count = len(cities.table)
    if count <= 2 * nearest + 2:
        pairs = np.argwhere(np.ones((count, count)))
    else:
        pairs = (_by_matrix if cities.metric == MATRIX else _by_position)(cities, nearest)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]].astype(np.int64)
    starts, ends = np.divmod(np.unique(np.concatenate([pairs @ [count, 1], pairs @ [1, count]])), count)
    lengths = distances(cities, ends, starts)
    order = np.lexsort((np.minimum(distances(cities, starts, ends), lengths), starts))
    return Links(starts[order], ends[order], lengths[order], np.searchsorted(starts, np.arange(count + 1)))


def _pairs(neighbours: np.ndarray) -> np.ndarray:
    return np.column_stack([np.repeat(np.arange(len(neighbours)), neighbours.shape[1]), neighbours.ravel()])


def _by_position(cities: Map, nearest: int) -> np.ndarray:
    """The joining edges are Delaunay's, less the long ones that a city between their ends makes needless."""
    with not_timed():
        from scipy.spatial import Delaunay, KDTree

    points = cities.table
    if cities.metric == GEO:
        north, east = points[:, 0], points[:, 1]
        points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    points = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    # Cities on a grid, on a line or in one spot have no single triangulation.
    points = points[:, : 2 + bool(np.ptp(points[:, 2]))]
    points = points + np.random.default_rng(0).normal(0, 1e-7, points.shape)
    tree, corners = KDTree(points), Delaunay(points, qhull_options="QJ").simplices
    sides = np.column_stack([corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    one, other = points[sides[:, 0]], points[sides[:, 1]]
    clear = tree.query((one + other) / 2)[0] > 0.3 * np.linalg.norm(one - other, axis=1)
    return np.concatenate([_pairs(tree.query(points, nearest + 1)[1]), sides[clear]])


def _by_matrix(cities: Map, nearest: int) -> np.ndarray:
    """What all of a city's edges have in common says nothing of which to take, so it is taken off first.

    The joining edges are those of a least spanning tree.
    """
    with not_timed():
        from scipy.sparse.csgraph import minimum_spanning_tree

    lengths = cities.table.copy()
    np.fill_diagonal(lengths, np.inf)
    reduced = lengths - lengths.min(axis=1)[:, None] / 2 - lengths.min(axis=0) / 2
    # Among equals each city takes those that follow it, or all would take the same few.
    after = (np.arange(len(lengths))[:, None] + np.arange(len(lengths))) % len(lengths)
    found = [
        _pairs(np.take_along_axis(after, np.take_along_axis(table, after, 1).argsort(kind="stable")[:, :nearest], 1))
        for table in (lengths, reduced, reduced.T)
    ]
    tree = minimum_spanning_tree(np.nan_to_num(lengths - lengths.min() + 1, posinf=0))
    return np.concatenate([*found, np.column_stack(tree.nonzero())])


def greedy_tour(cities: Map, links: Links, symmetric: bool) -> np.ndarray:
    """The shortest links that leave paths; then from the end of each path to the nearest other one."""
    count = len(cities.table)
    joined: list[list[int]] = [[] for _ in range(count)]
    far_end, left, entered = list(range(count)), [False] * count, [False] * count
    order = np.argsort(distances(cities, links.starts, links.ends), kind="stable")
    for a, b in zip(links.starts[order].tolist(), links.ends[order].tolist(), strict=True):
        if len(joined[a]) < 2 and len(joined[b]) < 2 and far_end[a] != b and (symmetric or not (left[a] or entered[b])):
            joined[a].append(b)
            joined[b].append(a)
            one, other = far_end[a], far_end[b]
            far_end[one], far_end[other], left[a], entered[b] = other, one, True, True

    ends = np.array([city for city in range(count) if len(joined[city]) < 2 and (symmetric or not entered[city])])
    tour: list[int] = []
    while len(ends):
        city = int(ends[distances(cities, np.full(len(ends), tour[-1]), ends).argmin() if tour else 0])
        ends, previous = ends[(ends != city) & (ends != far_end[city])], -1
        while city >= 0:
            tour.append(city)
            previous, city = city, next((other for other in joined[city] if other != previous), -1)
    return np.array(tour)
