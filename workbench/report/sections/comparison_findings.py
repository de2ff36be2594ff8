"""A comparison in sentences."""

import math
from typing import Any

from workbench.analysis.comparison import Comparison
from workbench.analysis.inference import ALPHA
from workbench.report import numbers as n

TINY = 1e-3
"""A relative difference in cost below this is called tiny, however significant."""
MOST_NAMED = 4


def yardstick(comparison: Comparison) -> str:
    return yardstick_name(comparison.proven, comparison.reference)


def yardstick_name(proven: bool, reference: str | None) -> str:
    return "the proven optimum" if proven else f"the result of {reference}" if reference else "the best result found"


def findings(comparison: Comparison) -> list[str]:
    summary, best, baseline = comparison.summary, comparison.best, comparison.baseline
    row = summary.loc[best]
    if math.isnan(row["gap"]):
        return ["No algorithm solved an instance, so there is nothing to compare."]
    if len(summary) == 1 and not comparison.proven:
        return [f"Only {best} ran, and it proves no optimum, so its gaps are measured from its own best results."]
    if len(summary) > 1 and not (shared := comparison.pairs["instances"]).any():
        return ["No two algorithms ran on the same instance, so there is nothing to compare."]
    if len(summary) > 1 and not comparison.pairs["wins"].any():
        whole = (shared == len(comparison.gaps)).all()
        return [
            f"All algorithms tie on all {n.counted(shared.max(), 'instance') if whole else 'the instances they share'}."
        ]
    superlative = "has the least mean gap" if len(comparison.contestants) > 1 else "has a mean gap"
    among = " among the algorithms that solved the most" if summary["unsolved"].nunique() > 1 else ""
    gap = n.estimate(row["gap"], row["gap_low"], row["gap_high"], _size(comparison))
    sentences = [
        f"On {n.counted(int(row['instances']), 'instance')}, {best} {superlative} to "
        f"{yardstick(comparison)}{among}{':' if len(comparison.contestants) > 1 else ' of'} {gap}. "
        f"It has no gap in {n.share(row['share_optimal'])}% of its runs."
    ]
    if peers := [label for label in comparison.contestants if label in comparison.as_good_as_best() - {best}]:
        sentences[0] += f" Not significantly worse: {n.listed(peers)}."
    if not comparison.proven and len(bounds := comparison.bound_gaps) == len(comparison.gaps):
        sentences.append(
            f"Lower bounds prove that {yardstick(comparison)} is at most {n.percent(bounds.mean())} above the optimum "
            f"on average, and {n.percent(bounds.max())} at worst."
        )
    if summary["instances"].nunique() > 1:
        sentences.append("The algorithms did not all run on the same instances, so compare them by their pairs.")
    ranked = comparison.ranking
    if baseline:
        pairs = [(label, baseline) for label in ranked if label != baseline][:MOST_NAMED]
    else:
        pairs = [(best, label) for label in ranked[1:2]]
    sentences += [_duel(comparison, first, second) for first, second in pairs]
    if baseline and len(others := [label for label in ranked if label != baseline]) > MOST_NAMED:
        tests = comparison.against(baseline).loc[others]
        behind = tests.index[(tests["p_holm"] >= ALPHA) | (tests["effect"] <= 0)]
        who = f"Not significantly better than {baseline}: {n.listed(behind)}." if len(behind) else ""
        sentences.append(who or f"All {len(others)} algorithms are significantly better than {baseline}.")
    return sentences


def _size(comparison: Comparison) -> n.Format:
    return n.percent if comparison.relative else n.number


def _duel(comparison: Comparison, first: str, second: str) -> str:
    pair: Any = comparison.against(second).loc[first]
    record = f"Against {second}, {first} wins {pair.wins:,}, ties {pair.ties:,} and loses {pair.losses:,}"
    if math.isnan(pair.saving) or not (pair.wins or pair.losses):
        return f"{record}."
    if pair.saving >= 0:
        size = f"lower by {n.estimate(pair.saving, pair.saving_low, pair.saving_high, _size(comparison))}"
    else:
        size = f"higher by {n.estimate(-pair.saving, -pair.saving_high, -pair.saving_low, _size(comparison))}"
    test = n.p_clause(pair.p_holm)
    if pair.p_holm >= ALPHA:
        apart = pair.saving_low > 0 or pair.saving_high < 0
        verdict = f"{'By ranks, however, the' if apart else 'The'} difference is not significant ({test})."
    elif pair.effect * pair.saving < 0:
        verdict = (
            f"By ranks {first if pair.effect > 0 else second} is better ({test}), but the mean points the other way."
        )
    else:
        tiny = comparison.relative and abs(pair.saving) < TINY
        verdict = f"The difference is significant ({test}){' but tiny' if tiny else ''}."
    return f"{record}; its mean gap is {size}. {verdict}"
