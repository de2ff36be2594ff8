"""Solving each instance of a table."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from workbench.core.choosing import configure, preferred_algorithm, settings_of
from workbench.core.errors import InputError, warn
from workbench.core.model.budget import Budget
from workbench.core.model.capabilities import can
from workbench.core.model.ordering import Promising
from workbench.core.model.problem import Problem
from workbench.core.model.result import Result
from workbench.core.run.progress import Watch
from workbench.core.solve import announced, perform_in_jobs
from workbench.tables.items.instances import Batch


def solve_each(
    batch: Batch,
    algorithm: str | None,
    settings: Mapping[str, Any],
    budget: Budget,
    seed: int,
    trace: bool = False,
    watch: Watch | None = None,
    jobs: int = 1,
) -> Iterator[Result | None]:
    """An instance of a table that cannot be planned gives None and joins `batch.skipped`, unless none can be."""
    failures, count = list[InputError](), sum(instance is not None for _, instance in batch.instances)
    for name, instance in batch.instances:
        result = None
        if instance is not None:
            chosen, its_settings = (algorithm, settings) if algorithm else preferred_algorithm(instance, settings)
            method = configure(chosen, type(instance), its_settings)
            try:
                with naming(batch.label, name):
                    result = announced(perform_in_jobs(instance, method, seed, budget, trace, None, watch, jobs))
            except InputError as error:
                failures.append(error)
                if len(failures) == count:
                    raise failures[0] from None
        yield result
    if failures:
        batch.skipped.extend(map(str, failures))
        warn("\n  ".join([f"{len(failures):,} could not be planned, and are left out", *map(str, failures[:10])]))


def promises(batch: Batch) -> list[str]:
    instances: list[Any] = [each for _, each in batch.instances if each is not None]
    return (
        list(dict.fromkeys(each.promise() for each in instances)) if instances and can(instances[0], Promising) else []
    )


def shared_out(
    settings: dict[str, Any], algorithms: Sequence[str], problem: type[Problem]
) -> dict[str | None, dict[str, Any]]:
    """Each algorithm gets the settings that it has. One that none has goes to all, to be refused."""
    known = {name: settings_of(name, problem).model_fields.keys() for name in algorithms}
    stray = settings.keys() - set().union(*known.values())
    if not known:
        return {None: settings}
    return {name: {key: v for key, v in settings.items() if key in own or key in stray} for name, own in known.items()}


@contextlib.contextmanager
def naming(label: str | None, name: str) -> Iterator[None]:
    """Says which of a table's instances an error is about."""
    try:
        yield
    except InputError as error:
        if label is None:
            raise
        raise InputError(f"{label} '{name}': {error}") from None
