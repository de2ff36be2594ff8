"""Annealing on a plugin, beside dwave-samplers, which is written in C++ for this one problem, with defaults."""

import time
from typing import NamedTuple

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from scipy import sparse

import workbench as wb

SEEDS = range(5)


@wb.compiled_search
class Flips(NamedTuple):
    first: np.ndarray  # the couplings, as a sparse matrix by rows
    others: np.ndarray
    couplings: np.ndarray
    now: np.ndarray  # the spins, the field at each, and the energy
    saved: np.ndarray

    def size(self):
        return len(self.first) - 1

    def cost(self):
        return self.now[-1]

    def propose(self, rng):
        return int(rng.random() * self.size())

    def delta(self, spin, limit):
        return -2 * self.now[spin] * self.now[self.size() + spin]

    def apply(self, spin):
        self.now[-1] += self.delta(spin, np.inf)
        self.now[spin] *= -1
        for link in range(self.first[spin], self.first[spin + 1]):
            self.now[self.size() + self.others[link]] += 2 * self.now[spin] * self.couplings[link]

    def save(self, slot):
        for at in range(len(self.now)):
            self.saved[slot, at] = self.now[at]

    def restore(self, slot):
        for at in range(len(self.now)):
            self.now[at] = self.saved[slot, at]

    def solution(self):
        return {"spins": self.now[: self.size()].tolist()}


class SpinGlass(wb.Problem):
    couplings: np.ndarray

    def objective(self, solution):
        spins = np.array(solution["spins"])
        return spins @ self.couplings @ spins / 2

    def search(self, settings, slots, rng):
        rows, spins = sparse.csr_array(self.couplings), rng.choice([-1.0, 1.0], len(self.couplings))
        now = np.concatenate([spins, rows @ spins, [spins @ (rows @ spins) / 2]])
        return Flips(rows.indptr, rows.indices, rows.data, now, np.zeros((slots, len(now))))


def main():
    print("Above the least energy found, at equal time: ours and the peer's; then the nanoseconds for a move of each")
    for count, degree in ((200, 100), (800, 48), (2000, 6)):
        rng = np.random.default_rng(count)
        half = np.triu(rng.choice([-1.0, 1.0], (count, count)) * (rng.random((count, count)) < degree / count), 1)
        problem, model = SpinGlass(couplings=half + half.T), dimod.BQM(half, "SPIN")
        sweeps, turns = 10**8 // count, []
        for seed in SEEDS:
            began = time.process_time()
            theirs = SimulatedAnnealingSampler().sample(model, num_sweeps=sweeps, seed=seed).first.energy
            seconds = time.process_time() - began
            ours = wb.solve(problem, "annealing", seed=seed, budget={"seconds": seconds})
            turns.append([ours.objective, theirs, 1e9 * ours.seconds / ours.evaluations, seconds * 10, seconds])
        least, means = np.min(turns), np.mean(turns, axis=0)
        gaps = (f"{(energy - least) / -least:.2%}" for energy in means[:2])
        print(f"  {count} spins, {degree} couplings each, {means[4]:.1f} s:", *gaps, means[2:4].round(1), flush=True)


if __name__ == "__main__":
    main()
