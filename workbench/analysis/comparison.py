"""Comparing algorithms: paired by instance, with replications averaged first."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from workbench.analysis.inference import ALPHA, friedman, holm, mean_interval, signed_rank, tolerant_ranks
from workbench.analysis.scores import BAD, by_instance, is_proven, is_relative, require_label, scored
from workbench.core.display import notebook_html
from workbench.core.errors import InputError, unknown, warn
from workbench.core.model.result import plain

PAIR_COLUMNS = (
    *("algorithm", "against", "instances", "wins", "ties", "losses", "saving", "saving_low", "saving_high"),
    *("median_win", "largest_win", "mean_win_amount", "largest_loss", "effect", "p"),
)


@dataclass(frozen=True)
class Comparison:
    """Gaps and savings are fractions. Public: `summary`, `pairs`, `friedman`, `notes` and `to_dict`."""

    summary: pd.DataFrame  # a row for each algorithm
    pairs: pd.DataFrame  # a row for each ordered pair; `saving` and `effect` are positive if `algorithm` is better
    friedman: dict[str, float] | None
    notes: list[str]
    runs: pd.DataFrame  # scored
    gaps: pd.DataFrame  # instances by algorithms
    baseline: str | None
    reference: str | None
    tolerance: float
    relative: bool

    @property
    def contestants(self) -> list[str]:
        """All but the reference, which is the yardstick; unless it is alone."""
        return [label for label in self.summary.index if label != self.reference] or list(self.summary.index)

    @property
    def best(self) -> str:
        return self.ranking[0]

    @property
    def ranking(self) -> list[str]:
        """By the fewest unsolved instances, then the least mean gap. Those that ran on under half come last."""
        summary = self.summary.loc[self.contestants]
        summary = summary.assign(rare=2 * summary["instances"] < summary["instances"].max())
        return list(summary.sort_values(["rare", "unsolved", "gap"], kind="stable").index)

    def position(self, label: str) -> int:
        return list(self.summary.index).index(label)

    @cached_property
    def proven(self) -> bool:
        return is_proven(self.runs)

    @cached_property
    def bound_gaps(self) -> pd.Series:
        """For each instance with a lower bound above zero: how far its yardstick can be from the optimum."""
        if "lower_bound" not in self.runs:
            return pd.Series(dtype=float)
        ends = self.runs.groupby("instance", sort=False)[["yardstick", "lower_bound"]].max()
        return (ends["yardstick"] / ends["lower_bound"].where(ends["lower_bound"] > 0) - 1).dropna().clip(lower=0)

    def against(self, label: str) -> pd.DataFrame:
        return self.pairs[self.pairs["against"] == label].set_index("algorithm")

    def as_good_as_best(self) -> set[str]:
        rivals = self.against(self.best)
        peers = rivals.index[((rivals["p_holm"] >= ALPHA) | (rivals["effect"] > 0)) & (rivals["instances"] > 0)]
        return {self.best, *peers} & set(self.contestants)

    def indistinguishable(self) -> list[set[str]]:
        """The largest groups within which no pair differs significantly. Every such pair is in one."""
        alike = self.pairs[self.pairs["p_holm"] >= ALPHA]
        groups: list[set[str]] = []
        for label in self.summary["mean_rank"].sort_values(kind="stable").index:
            peers = set(alike.loc[alike["algorithm"] == label, "against"])
            groups += [(group & peers) | {label} for group in [*groups, set()]]
            groups = [g for at, g in enumerate(groups) if g not in groups[:at] and not any(g < h for h in groups)]
        return [group for group in groups if len(group) > 1]

    def excess_over_best(self) -> pd.DataFrame:
        """Instances by contestants: the performance ratio of Dolan and Moré (2002), less one."""
        gaps = self.gaps[self.contestants]
        best = gaps.min(axis=1).where(np.isfinite, 0.0)
        instances = self.runs.drop_duplicates("instance").set_index("instance")
        size = (instances["yardstick"] / instances["scale"] + best).abs().where(lambda size: size > 0, 1.0)
        excess = gaps.sub(best, axis=0).div(size if self.relative else 1.0, axis=0)
        return excess.mask(excess <= self.tolerance, 0.0)

    def within(self, rows: np.ndarray) -> "Comparison":
        """The comparison on some of the runs, without intervals."""
        return compare_scored(self.runs[rows], self.baseline, self.reference, self.tolerance, None)

    def _repr_html_(self) -> str:
        scale = "Gaps and savings are fractions of the cost." if self.relative else "Gaps and savings are absolute."
        shown = ["algorithm", "against", "wins", "ties", "losses", "saving", "p", "p_holm"]
        return notebook_html({"Algorithms": self.summary, "Pairs": self.pairs[shown][::2]}, [scale, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        return plain(
            {
                **{key: getattr(self, key) for key in ("baseline", "reference", "tolerance", "relative")},
                "summary": self.summary.reset_index().to_dict("records"),
                "pairs": self.pairs.to_dict("records"),
                "friedman": self.friedman,
                "notes": self.notes,
            }
        )


def compare(
    runs: pd.DataFrame,
    *,
    baseline: str | None = None,
    reference: str | None = None,
    tolerance: float = 1e-9,
    seed: int = 0,
) -> Comparison:
    """Compare on the columns `instance`, `algorithm` and `objective` (minimised), and `status` if present."""
    for column in ("instance", "algorithm", "objective"):
        if column not in runs:
            raise unknown("column", column, runs.columns, "the table of runs")
    if runs.empty:
        raise InputError("there are no runs to compare")
    for column in ("instance", "algorithm"):
        if runs[column].isna().any():
            raise InputError(f"run {runs[column].isna().argmax() + 1} of the table has no {column}")
    if not 0 <= tolerance < 1:
        raise InputError(f"tolerance: must be at least 0 and below 1, not {tolerance}")
    if "status" in runs:
        runs = runs.assign(status=_statuses(runs["status"]))
    require_label(runs, "baseline", baseline)
    require_label(runs, "reference", reference)
    runs = scored(runs.reset_index(drop=True), baseline=baseline, reference=reference, tolerance=tolerance)
    return compare_scored(runs, baseline, reference, tolerance, np.random.default_rng(seed))


def _statuses(given: pd.Series) -> pd.Series:
    words = given.fillna("feasible").astype("str").str.strip().str.lower()
    words = words.mask(words.str.contains("fail|error|crash"), "failed")
    if others := sorted(set(words.unique()) - {"optimal", "feasible", "ok", *BAD}):
        warn(f"status: {', '.join(others[:5])} taken as feasible; write failed or infeasible for a run that cannot win")
    return words


def compare_scored(
    runs: pd.DataFrame,
    baseline: str | None,
    reference: str | None,
    tolerance: float,
    rng: np.random.Generator | None,
) -> Comparison:
    """Without a generator there are no intervals, which is much quicker."""
    gaps, costs = by_instance(runs, "gap"), by_instance(runs, "cost")
    scale = runs.drop_duplicates("instance")["scale"].to_numpy()
    complete = costs.notna().all(axis=1).to_numpy()
    ranks = tolerant_ranks(costs.to_numpy()[complete], tolerance * scale[complete])
    summary = _summary(runs, gaps, rng)
    summary["mean_rank"] = ranks.mean(axis=0) if len(ranks) else np.nan
    test = friedman(ranks)
    relative = is_relative(runs)
    notes = [test] if isinstance(test, str) else []
    if not relative:
        notes.append("A best objective is zero, so gaps and savings are absolute, not relative.")
    if not complete.all():
        notes.append(
            f"{(~complete).sum():,} of {len(complete):,} instances lack a result for some algorithm. "
            "Each pair is compared on the instances that it shares, and ranks use only complete instances."
        )
    if summary["unsolved"].any():
        notes.append(
            "An algorithm with a failed or infeasible run on an instance ranks last there and cannot win. "
            "Its mean gap and saving leave that instance out, and so may flatter it."
        )
    pairs = _pairs(costs, scale, tolerance, rng)
    verdict = None if isinstance(test, str) else test
    return Comparison(summary, pairs, verdict, notes, runs, gaps, baseline, reference, tolerance, relative)


def _interval(values: np.ndarray, rng: np.random.Generator | None) -> tuple[float, float, float]:
    return mean_interval(values, rng) if rng else (_of(np.mean, values), np.nan, np.nan)


def _of(statistic: Any, values: np.ndarray) -> float:
    values = values[np.isfinite(values)]
    return float(statistic(values)) if len(values) else np.nan


def _summary(runs: pd.DataFrame, gaps: pd.DataFrame, rng: np.random.Generator | None) -> pd.DataFrame:
    shares = by_instance(runs, "optimal").mean()
    efforts = [name for name in ("seconds", "evaluations") if name in runs]
    rows = {}
    for label, own in runs[["algorithm", "status", *efforts]].groupby("algorithm", sort=False):
        values = gaps[label].to_numpy()
        rows[label] = {
            "instances": int((~np.isnan(values)).sum()),
            "runs": len(own),
            "failed": int((own["status"] == "failed").sum()),
            "infeasible": int((own["status"] == "infeasible").sum()),
            "unsolved": int(np.isinf(values).sum()),
            **dict(zip(("gap", "gap_low", "gap_high"), _interval(values, rng), strict=True)),
            "median_gap": _of(np.median, values),
            "worst_gap": _of(np.max, values),
            "share_optimal": shares[label],
            **{name: _of(np.mean, own[name].to_numpy(dtype=float, na_value=np.nan)) for name in efforts},
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("algorithm")


def _pairs(costs: pd.DataFrame, scale: np.ndarray, tolerance: float, rng: np.random.Generator | None) -> pd.DataFrame:
    """Holm's correction runs over all pairs, so that every table and diagram rests on the same tests."""
    rows = []
    for first, second in itertools.combinations(costs.columns, 2):
        shared = (costs[first].notna() & costs[second].notna()).to_numpy()
        amounts = (costs[second] - costs[first]).fillna(0.0).to_numpy()[shared]  # unsolved by both is a tie
        savings = amounts / scale[shared]
        savings[np.abs(savings) <= tolerance] = 0
        solved = np.isfinite(costs[first].to_numpy()[shared])
        mean, low, high = _interval(savings[solved], rng)
        p, effect = signed_rank(savings)
        rows.append((first, second, *_record(savings, amounts, (mean, low, high)), effect, p))
        rows.append((second, first, *_record(-savings, -amounts, (0 - mean, 0 - high, 0 - low)), 0 - effect, p))
    pairs = pd.DataFrame(rows, columns=list(PAIR_COLUMNS))
    return pairs.assign(p_holm=np.repeat(holm(pairs["p"].to_numpy(dtype=float)[::2]), 2))


def _record(savings: np.ndarray, amounts: np.ndarray, estimate: tuple[float, float, float]) -> tuple[Any, ...]:
    wins, losses = savings > 0, savings < 0
    counts = len(savings), int(wins.sum()), int((savings == 0).sum()), int(losses.sum())
    sizes = _of(np.median, savings[wins]), _of(np.max, savings[wins]), _of(np.mean, amounts[wins])
    return *counts, *estimate, *sizes, _of(np.max, -savings[losses])
