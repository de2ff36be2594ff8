"""Our tuner beside irace, SMAC3 and plain Optuna. Finished cells are kept, so it can be stopped and run again."""

import argparse
import itertools
import json
import time
from pathlib import Path

import pandas as pd
from scipy import stats
from support.tuners.contenders import TUNERS
from support.tuners.scenarios import SCENARIOS
from support.tuners.target import Target

BUDGETS = [300, 1000, 3000]
HALF = 500
"""For our tuner alone, to set beside irace with twice the runs."""
CELL = ["scenario", "seed", "runs", "tuner"]


def stored(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()] if path.exists() else []


def measure(options):
    done = {tuple(cell[key] for key in CELL) for cell in stored(options.cells)}
    options.cells.parent.mkdir(parents=True, exist_ok=True)
    for seed, scenario in itertools.product(range(1, options.seeds + 1), options.scenarios):
        target = None
        for runs, tuner in itertools.product(options.runs, options.tuners):
            if (scenario, seed, runs, tuner) in done or (runs == HALF and tuner != "ours"):
                continue
            target, began = target or Target(SCENARIOS[scenario], seed), time.perf_counter()
            values = TUNERS[tuner](target, runs)
            cell = dict(zip(CELL, (scenario, seed, runs, tuner), strict=True))
            cell |= {"seconds": time.perf_counter() - began, "gap": 100 * target.tested(values), "settings": values}
            with options.cells.open("a", encoding="utf-8") as file:
                print(json.dumps(cell), file=file)


def duel(own, other):
    """Paired by seed, with Wilcoxon's two-sided test."""
    differences = (own - other).dropna()
    p = stats.wilcoxon(differences).pvalue if differences.any() and len(differences) > 1 else 1.0
    return {"seeds": len(differences), "ours lower": (differences < 0).sum(), "mean": differences.mean(), "p": p}


def duels(own, others):
    pairs = {
        (*(key if isinstance(key, tuple) else (key,)), peer): duel(own.loc[key], part[peer].loc[key])
        for key, part in others.groupby(level=[name for name in others.index.names if name != "seed"])
        for peer in others
        if part[peer].notna().any() and key in own.index
    }
    return pd.DataFrame(pairs).T


def summarise(cells):
    gaps = pd.DataFrame(cells).pivot(index=["scenario", "runs", "seed"], columns="tuner", values="gap")
    by_cell, common = gaps.groupby(["scenario", "runs"]), gaps.drop(HALF, level="runs", errors="ignore")
    tables = {"Mean test gap (%)": by_cell.mean(), "Worst seed": by_cell.max(), "Seeds": by_cell.count()}
    for peers in (common, *([common.drop(columns="smac")] if "smac" in common else [])):
        ranks = peers.dropna().rank(axis=1).groupby("runs")
        tables[f"Mean rank, where all of {', '.join(peers)} ran"] = ranks.mean().assign(cells=ranks.size())
    if "ours" in gaps:
        tables["Ours minus each peer"] = duels(gaps["ours"], common.drop(columns="ours"))
    if "irace" in gaps and {HALF, 2 * HALF} <= set(gaps.index.get_level_values("runs")):
        tables[f"Ours with {HALF} runs minus irace with {2 * HALF}"] = duels(
            gaps["ours"].xs(HALF, level="runs"), gaps[["irace"]].xs(2 * HALF, level="runs")
        )
    for title, table in tables.items():
        print(title, table.to_string(float_format="{:.4g}".format), sep="\n", end="\n\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", nargs="*", choices=SCENARIOS, default=list(SCENARIOS))
    parser.add_argument("--tuners", nargs="*", choices=TUNERS, default=list(TUNERS), help="none, for the tables alone")
    parser.add_argument("--runs", nargs="+", type=int, default=sorted([*BUDGETS, HALF]))
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument(
        "--cells", type=Path, default=Path("results/bench-tuning.jsonl"), help="delete it to start anew"
    )
    options = parser.parse_args()
    measure(options)
    summarise(stored(options.cells))
