"""Which operators got the evaluations of a run."""

from collections import Counter
from collections.abc import Iterable, Mapping

from workbench.core.run.meter import CROSSOVER, FOCUSED_DESCENT, OPERATORS, RESTART
from workbench.core.run.run import Run
from workbench.core.space.own_moves import shares_of_moves


def operators_used(run: Run, algorithm: str) -> dict[str, int]:
    """The evaluations by operator, which add up to those of the run.

    What no named operator and no child run got went to the search state's moves. Without a state it goes under the
    name of the algorithm.
    """
    state = run.search.state
    used = Counter(run.children.operators)
    for name, evaluations in zip(OPERATORS, run.meter.by_operator.tolist(), strict=True):
        if not evaluations:
            continue
        if name == OPERATORS[FOCUSED_DESCENT] and hasattr(state, "_name_of_focused_descent"):
            name = state._name_of_focused_descent()
        used[name] += evaluations
    total = max(run.evaluations, 1)
    rest = total - used.total()
    if rest < 0:  # evaluations that needed no work were paid back
        return apportioned(used, total)
    if state is None:
        used[algorithm] += rest
    else:
        shares = shares_of_moves(state, rest)
        used.update(apportioned(shares if any(shares.values()) else {"move": 1}, rest))
    return {name: evaluations for name, evaluations in used.items() if evaluations}


def given_operators(names: Iterable[str]) -> list[str]:
    """Those of the operators that an algorithm was given. To restart and to cross solutions is its own design."""
    return sorted(set(names) - {OPERATORS[RESTART], OPERATORS[CROSSOVER]})


def apportioned(shares: Mapping[str, int], total: int) -> dict[str, int]:
    """Whole numbers in the proportions of the shares, which add up to the total."""
    whole = sum(shares.values())
    parts, given, running = {}, 0, 0
    for name, share in shares.items():
        running += share
        if part := total * running // max(whole, 1) - given:
            parts[name] = part
            given += part
    return parts
