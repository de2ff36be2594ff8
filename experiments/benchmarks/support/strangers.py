"""Plugins as a new user would write them. No default was chosen on the two plain ones."""

import math
from typing import NamedTuple

import numpy as np

import workbench as wb


class MaxCut(wb.SimpleProblem):
    ends: np.ndarray
    weights: np.ndarray

    @classmethod
    def random(cls, nodes, rng):
        ends = np.argwhere(np.triu(rng.random((nodes, nodes)) < 8 / nodes, 1)).T.copy()
        return cls(ends=ends, weights=rng.integers(1, 10, ends.shape[1]))

    def start(self, rng):
        return rng.random(self.ends.max() + 1) < 0.5

    def neighbour(self, side, rng):
        side[rng.integers(len(side))] ^= True

    def cost(self, side):
        sides = side[self.ends]
        return -(self.weights @ (sides[0] != sides[1]))


class Tardiness(wb.SimpleProblem):
    """Weighted, on one machine."""

    jobs: np.ndarray  # rows of times, due dates and weights

    @classmethod
    def random(cls, count, rng):
        times = rng.integers(1, 100, count)
        return cls(jobs=np.array([times, rng.uniform(0.1, 0.5, count) * times.sum(), rng.integers(1, 10, count)]))

    def start(self, rng):
        return rng.permutation(self.jobs.shape[1])

    def neighbour(self, order, rng):
        one, other = rng.integers(len(order)), rng.integers(len(order))
        order[one], order[other] = order[other], order[one]

    def cost(self, order):
        times, due, weights = self.jobs.take(order, axis=1)
        return weights @ np.maximum(times.cumsum() - due, 0)


@wb.jitable
def leg(points, one, other):
    return np.floor(
        math.sqrt((points[one, 0] - points[other, 0]) ** 2 + (points[one, 1] - points[other, 1]) ** 2) + 0.5
    )


@wb.compiled_search
class RandomTwoOpt(NamedTuple):
    """It does not list its moves."""

    points: np.ndarray
    tour: np.ndarray  # the cities, and then the length
    saved: np.ndarray  # the last row is room to work in

    def size(self):
        return len(self.points)

    def cost(self):
        return float(self.tour[-1])

    def propose(self, rng):
        one, other = int(rng.random() * self.size()), int(rng.random() * self.size())
        return min(one, other), max(one, other)

    def delta(self, move, limit):
        (i, j), tour, points = move, self.tour, self.points
        if not 1 < j - i < self.size() - 1:
            return math.inf
        a, b, c, d = tour[i], tour[i + 1], tour[j], tour[j + 1 if j + 1 < self.size() else 0]
        return leg(points, a, c) + leg(points, b, d) - leg(points, a, b) - leg(points, c, d)

    def apply(self, move):
        self.tour[-1] += self.delta(move, math.inf)
        i, j = move[0] + 1, move[1]
        for step in range((j - i + 1) // 2):
            self.tour[i + step], self.tour[j - step] = self.tour[j - step], self.tour[i + step]

    def recombine(self, first, second, rng):
        tour, saved, count = self.tour, self.saved, self.size()
        kept = int(rng.random() * count)
        for at in range(count):
            tour[at], saved[-1, saved[first, at]] = saved[first, at], at < kept
        for at in range(count):
            if not saved[-1, saved[second, at]]:
                tour[kept] = saved[second, at]
                kept += 1
        tour[-1] = 0
        for at in range(count):
            tour[-1] += leg(self.points, tour[at], tour[(at + 1) % count])

    def save(self, slot):
        for at in range(len(self.tour)):
            self.saved[slot, at] = self.tour[at]

    def restore(self, slot):
        for at in range(len(self.tour)):
            self.tour[at] = self.saved[slot, at]

    def solution(self):
        return {"order": self.tour[:-1].tolist()}


class PlainTour(wb.Problem):
    points: np.ndarray

    def objective(self, solution):
        points = self.points[solution["order"]]
        return float(np.floor(np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1) + 0.5).sum())

    def search(self, settings, slots, rng):
        order = rng.permutation(len(self.points))
        tour = np.append(order, int(self.objective({"order": order})))
        return RandomTwoOpt(self.points, tour, np.zeros((slots + 1, len(tour)), dtype=int))
