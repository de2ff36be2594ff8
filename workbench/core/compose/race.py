"""The race of noisy solutions, by successive halving (Karnin, Koren and Somekh, 2013)."""

import functools
import math
from typing import Any

import numpy as np

from workbench.core.bases.noisy import NoisyProblem
from workbench.core.evaluation.evaluators import minimised
from workbench.core.evaluation.ranking import Rank
from workbench.core.evaluation.sampling import RACE, Replications, SampleMean
from workbench.core.model.budget import Budget
from workbench.core.model.constraints import total_violation
from workbench.core.model.problem import sign_of
from workbench.core.run.meter import spend_many
from workbench.core.run.run import Run


def race(problem: NoisyProblem, entrants: list[Any], room: int, run: Run) -> tuple[int, np.ndarray]:
    """Race the solutions on at most `room` replications that no search has seen. The latest wins a tie.

    Returns the number of the winner, and each entrant's mean cost in the first round, which is NaN if it did not run.
    """
    violations = [total_violation(problem, x) for x in entrants]
    latest_first = sorted(range(len(entrants)), key=lambda at: Rank(violations[at] > 0, violations[at], -at))
    alive = [at for at in latest_first if not violations[at]]
    first_means = np.full(len(entrants), np.nan)
    rounds = math.ceil(math.log2(len(alive))) if alive else 0
    if not rounds or room < rounds * len(alive):
        return latest_first[0], first_means
    replications = Replications(problem.sample, run.seed, RACE)
    totals, first = np.zeros(len(entrants)), 0
    with run.child(Budget(evaluations=room)) as racing:
        for to_come in range(rounds, 0, -1):
            size = (room - racing.evaluations) // (to_come * len(alive))
            sample_mean = SampleMean(replications, first, size, functools.partial(spend_many, racing.meter))
            cost_of = minimised(sample_mean, sign_of(problem))
            totals[alive] += [size * cost_of(entrants[at]) for at in alive]
            if not first:
                first_means[alive] = totals[alive] / size
            first += size
            alive = sorted(alive, key=lambda at: totals[at])[: (len(alive) + 1) // 2]
    run.children.operators["race"] += racing.evaluations
    return alive[0], first_means
