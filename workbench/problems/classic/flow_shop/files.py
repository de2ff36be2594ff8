"""The files of Taillard (1993), and those in the layout of the OR-Library."""

from pathlib import Path

import numpy as np

from workbench.problems.classic.lines import Lines


def read_times(path: Path) -> np.ndarray:
    """Jobs and machines head both. Taillard's has a row for each machine; the other, for each job, machine and time."""
    lines = Lines(path)
    while lines.at_words():
        lines.take()
    if len(head := lines.row()) < 2:
        raise lines.fault("expected the numbers of jobs and of machines", back=1)
    jobs, machines = lines.count(head[0], "the number of jobs"), lines.count(head[1], "the number of machines")
    if lines.at_words():
        lines.take()

    first = lines.peek().split()
    numbered = len(first) == 2 * machines and first[::2] in (
        [str(m + base) for m in range(machines)] for base in (0, 1)
    )
    if numbered and len(head) == 2:
        pairs = lines.numbers(2 * jobs * machines, "the jobs").reshape(jobs, machines, 2)
        if len(wrong := np.flatnonzero((pairs[:, :, 0] != pairs[0, :, 0]).any(axis=1))):
            raise lines.fault("this job takes the machines in another order, as in a job shop", back=jobs - wrong[0])
        times = pairs[:, :, 1].T
    else:
        if len(first) == machines != jobs:  # read on, it would pass for another instance
            raise lines.fault(f"expected a row for each machine, with the times of {jobs} jobs; this has {machines}")
        times = lines.numbers(jobs * machines, "the processing times").reshape(machines, jobs)
    if lines.peek().upper() not in ("", "EOF"):
        raise lines.fault("a further instance seems to start here; give each a file of its own")
    return times
