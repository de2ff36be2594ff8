"""What a tuning has learnt beyond its answer: which changes count, what does as well, and how the runs differ."""

import dataclasses
import functools
from typing import Any

import numpy as np

from workbench.analysis.comparison import Comparison
from workbench.analysis.inference import ALPHA
from workbench.core.compose.performing import perform
from workbench.core.seeds import fingerprint
from workbench.experiment.execution.jobs import Job
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.plan import Configuration
from workbench.experiment.tuning.runs import RunRequest
from workbench.experiment.tuning.space.space import Space, Values
from workbench.experiment.tuning.training import UNSOLVED_GAP, Training
from workbench.experiment.tuning.validation import compared, label_of, saving

MOST_RUNNERS_UP = 3
FEWEST_INSTANCES = 20
MOST_POINTS = 400  # of a trace


def ablation(training: Training, winner: int, rivals: list[int], instances: list[Instance]) -> dict[str, Any]:
    """With one run on each of as many test instances as about half the runs of training pay for."""
    space, default, tuned = training.space, training.points[0], training.points[winner]
    rivals, changes = rivals[:MOST_RUNNERS_UP], _changes(default, tuned)
    count = max(FEWEST_INSTANCES, training.spent // (2 * max(1, 2 * len(changes) + len(rivals))))
    path = _path(space, default, tuned, _by_loss(training, count, tuned, changes))
    test = _once(training, [*path, *(training.points[at] for at in rivals)], instances[:count], "test")

    duel = functools.partial(saving, test)
    steps = [
        {"settings": {name: path[at][name] for name in _changes(path[at - 1], path[at])}}
        | duel(at, at - 1)
        | {"so_far": duel(at, 0)["saving"]}
        for at in range(1, len(path))
    ]
    unsolved = np.isinf(test.gaps).sum()
    duels = [
        {"number": trial} | duel(at, len(path) - 1)
        for at, trial in enumerate(rivals, start=len(path))
        if unsolved[label_of(at)] <= unsolved[label_of(len(path) - 1)]
    ]
    basis = {"instances": len(instances[:count]), "scale": test.scale}
    return {
        "ablation": basis | {"steps": steps},
        "runners_up": basis
        | {"trials": [own for own in duels if own["p"] >= ALPHA or min(own["effect"], own["saving"]) > 0]},
        "courses": _traces(training, {"tuned": space.config(tuned), "default": space.default}, instances[0]),
    }


def _once(training: Training, points: list[Values], instances: list[Instance], stream: str) -> Comparison:
    configs = [dataclasses.replace(training.space.config(point), replications=1) for point in points]
    return compared(training, configs, instances, stream)


def _changes(start: Values, end: Values) -> list[str]:
    return [name for name in end if name not in start or fingerprint(start[name]) != fingerprint(end[name])]


def _by_loss(training: Training, count: int, tuned: Values, changes: list[str]) -> list[str]:
    """First the change that the tuned settings miss most. One that cannot be undone alone counts as no loss.

    It is found on training instances, so that the test of each step is not of a chosen best.
    """
    if len(changes) < 2:
        return changes
    space = training.space
    undone = {name: space.point({key: value for key, value in tuned.items() if key != name}) for name in changes}
    undone = {name: point for name, point in undone.items() if not space.refusal(point)}
    gaps = _once(training, [tuned, *undone.values()], training.instances[:count], "ablation").gaps
    means = gaps.clip(upper=UNSOLVED_GAP).mean()
    losses = {name: means[label_of(at)] - means[label_of(0)] for at, name in enumerate(undone, start=1)}
    return sorted(changes, key=lambda name: -losses.get(name, 0))


def _path(space: Space, default: Values, tuned: Values, order: list[str]) -> list[Values]:
    """An ablation (Fawcett and Hoos, 2016), in this order as far as each step is active and allowed."""
    path = [default]
    while waiting := [name for name in order if name in _changes(path[-1], tuned)]:
        steps = (space.point(path[-1] | {name: tuned[name]}) for name in waiting)
        path.append(next((step for step in steps if _changes(path[-1], step) and not space.refusal(step)), tuned))
    return path


def _traces(training: Training, configs: dict[str, Configuration], instance: Instance) -> dict[str, Any]:
    """What a search records as it runs, such as its temperature. It repeats a test run that has ended well."""
    histories, problem, plan = {}, instance.build(), training.plan
    for side, own in configs.items():
        config = dataclasses.replace(own, stream="test")
        method = config.method(plan.problem)
        if not method.searches or training.cache.measure([RunRequest(config, instance, 1)])[0].status == "failed":
            continue
        sign = -1 if plan.study.compare.maximise else 1
        budget = instance.budget(config.budget, problem, sign, plan.best_known.get(instance.name))
        history = perform(problem, method, Job(0, instance, 0, config, 1).seed, budget, True).history or {}
        if count := len(history.get("evaluations", ())):
            kept = np.unique(np.linspace(0, count - 1, min(count, MOST_POINTS)).astype(int))
            histories[side] = {name: [values[at] for at in kept] for name, values in history.items()}
    return {"instance": instance.name, "histories": histories}
