"""Results that beat the best known: each is priced again from its stored solution, which is saved as a file.

On a noisy problem that would only repeat the luck of the estimate, so it must pass a test on new replications.
"""

import re
import sqlite3
from pathlib import Path

import numpy as np
from scipy import stats

from workbench.analysis.scores import new_bests, rounding_of
from workbench.core.bases.noisy import NoisyProblem
from workbench.core.evaluation.sampling import ESTIMATE, Replications
from workbench.core.model.problem import Solution, sign_of
from workbench.core.model.storing import is_same_cost, restored
from workbench.core.seeds import derive_seed
from workbench.experiment.store.registration import set_fact
from workbench.experiment.store.results import open_results
from workbench.experiment.study.plan import Plan
from workbench.tables.files.writing import write_json

FOLDER = "new-best"
RECORD_LEVEL = 0.01
"""The chance that a study of a noisy problem announces any false record. Its instances share it equally."""
FEWEST_REPLICATIONS, MORE_REPLICATIONS = 1000, 4  # of a fresh test; the second is a factor on the run's own


def check_records(database: sqlite3.Connection, plan: Plan, folder: Path) -> None:
    """What was found is stored for the report, by instance."""
    if not plan.best_known:
        return
    results, verdicts = open_results(folder), {}
    records = {row.instance: row for row in new_bests(results.scored).itertuples()} if len(results.runs) else {}
    programs = {config.label for config in plan.configs if config.is_program}
    for instance in (instance for instance in plan.instances() if instance.name in records):
        row = records[instance.name]
        if row.algorithm in programs:
            continue
        data, problem = results.solution(instance.name, row.algorithm, row.replication), instance.build()
        solution, claimed = restored(problem, data), row.cost * (-1 if plan.study.compare.maximise else 1)
        holds = bool(problem.feasible(solution)) and is_same_cost(problem.objective(solution), claimed)
        file, known = (
            f"{FOLDER}/{re.sub(r'[^A-Za-z0-9_.=-]+', '-', instance.name)}.json",
            plan.best_known[instance.name],
        )
        fresh = {}
        if isinstance(problem, NoisyProblem):
            fresh = _fresh_test(problem, solution, known, derive_seed(instance.seed, "record", row.seed))
            holds = holds and fresh["p"] < RECORD_LEVEL / len(plan.best_known)
        verdicts[instance.name] = {"holds": holds, "file": file, "cost": row.cost} | ({"fresh": fresh} if fresh else {})
        if holds:
            run = {"instance": instance.name, "algorithm": row.algorithm, "seed": row.seed}
            write_json(folder / file, run | {"objective": claimed, **fresh, "best_known": known, "solution": data})
        else:
            (folder / file).unlink(missing_ok=True)
    with database:
        set_fact(database, "records", verdicts)


def _fresh_test(problem: NoisyProblem, solution: Solution, known: float, seed: int) -> dict[str, float]:
    """Return the mean of new replications, and the p of Student's one-sided test that it beats the known value."""
    count = max(FEWEST_REPLICATIONS, MORE_REPLICATIONS * solution.get("replications", 0))
    values = Replications(problem.sample, seed, ESTIMATE).costs(solution["value"], 0, count)
    savings = sign_of(problem) * (known - values) - rounding_of(known)
    if not np.isfinite(savings).all():
        p = 1.0
    elif np.ptp(savings) == 0:
        p = float(savings[0] <= 0)
    else:
        p = float(stats.ttest_1samp(savings, 0, alternative="greater").pvalue)
    return {"objective": float(values.mean()), "replications": count, "p": p}
