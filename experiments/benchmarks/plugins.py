"""The tutorial's knapsack: in plain Python against simanneal, and compiled against plain."""

import random
import re
import statistics
import tempfile
import time
from itertools import compress
from pathlib import Path

import numpy as np
import simanneal

import workbench as wb

MOVES = 200_000


def per_move(name, fields):
    settings = {"initial_temperature": 50, "final_temperature": 0.5, "budget": {"evaluations": MOVES}}
    return wb.solve(wb.load(name, **fields), "annealing", **settings).seconds / MOVES


def simanneal_per_move(values, weights, capacity):
    class Knapsack(simanneal.Annealer):
        copy_strategy, updates, Tmax, Tmin, steps = "slice", 0, 50, 0.5, MOVES

        def move(self):
            self.state[random.randrange(len(self.state))] ^= True

        def energy(self):
            fits = sum(compress(self.weights, self.state)) <= self.capacity
            return -sum(compress(self.values, self.state)) if fits else float("inf")

    peer = Knapsack([False] * len(values))
    peer.values, peer.weights, peer.capacity = values, weights, capacity
    started = time.perf_counter()
    peer.anneal()
    return (time.perf_counter() - started) / MOVES


if __name__ == "__main__":
    tutorial = (Path(__file__).parents[2] / "docs/plugins.md").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("knapsack.py", "fast_knapsack.py"):
            Path(folder, name).write_text(re.search(f"# {name}\n(.*?)```", tutorial, re.S)[1], encoding="utf-8")
            wb.load_plugin(Path(folder, name))
        for items in (20, 200):
            values, weights = np.random.default_rng(1).uniform(1, 100, (2, items)).tolist()
            fields = {"values": values, "weights": weights, "capacity": 25 * items}
            rounds = [
                (per_move("knapsack", fields), per_move("fast-knapsack", fields), simanneal_per_move(**fields))
                for _ in range(3)
            ]
            plain, fast, peer = map(statistics.median, zip(*rounds, strict=True))
            print(
                f"{items} items, per move: plain {plain * 1e6:.2f} µs, simanneal {peer * 1e6:.2f} µs "
                f"({peer / plain:.2f} times plain); "
                f"compiled {fast * 1e9:.0f} ns ({plain / fast:.0f} times as fast)"
            )
