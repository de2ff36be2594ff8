"""The instances of a study, as small recipes that any worker can build."""

import glob
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workbench.core import registry
from workbench.core.errors import InputError, unknown
from workbench.core.problem import Problem
from workbench.core.seeds import canonical, derive_seed, fingerprint
from workbench.core.validation import validated
from workbench.experiment.loading import load
from workbench.experiment.study import Instances


class Instance(NamedTuple):
    name: str
    cell: dict[str, Any]  # its grid values
    number: int  # within the cell, from 1
    seed: int
    problem: str
    family: str | None
    parameters: dict[str, Any]  # of the family
    fields: dict[str, Any]  # of the problem

    def build(self) -> Problem:
        fields = self.fields
        if self.family:
            family = registry.find("family", self.family, self.problem)(**self.parameters)
            fields = family.generate(np.random.default_rng(self.seed)) | fields
        return validated(registry.find("problem", self.problem), fields, f"instance {self.name}")

    @property
    def digest(self) -> str:
        return fingerprint(self.seed, self.parameters, self.fields)


def instances_of(spec: Instances, seed: int, folder: Path, where: str) -> Iterator[Instance]:
    """An instance's seed comes from the study's seed and from what the instance is, never from its order."""
    files = _files(spec.files, folder, where)
    for values in itertools.product(*spec.grid.values()):
        cell = dict(zip(spec.grid, values, strict=True))
        given = spec.parameters | cell
        words = [
            f"{key}={value if isinstance(value, str) else json.dumps(value)}" for key, value in canonical(cell).items()
        ]
        if spec.family:
            yield from _drawn(spec, seed, cell, words, where)
            continue
        sources: dict[str, Path | None] = {**files} or {"": None}
        for stem, path in sources.items():
            name = " ".join([stem, *words]).strip() or spec.problem
            fields = load(spec.problem, path, **given).model_dump(exclude_unset=True) if path else given
            yield Instance(name, cell, 1, derive_seed(seed, name), spec.problem, None, {}, fields)


def _drawn(spec: Instances, seed: int, cell: dict[str, Any], words: list[str], where: str) -> Iterator[Instance]:
    family = registry.find("family", str(spec.family), spec.problem, f"{where}.family")
    problem = registry.find("problem", spec.problem)
    given = spec.parameters | cell
    parameters = {key: value for key, value in given.items() if key in family.model_fields}
    fields = {key: value for key, value in given.items() if key not in parameters}
    if stray := [key for key in fields if key not in problem.model_fields]:
        raise unknown("parameter", stray[0], family.model_fields | problem.model_fields, where)
    identity = fingerprint(validated(family, parameters, where).model_dump(exclude_defaults=True))
    for number in range(1, spec.count + 1):
        own = derive_seed(seed, family.name, identity, number)
        yield Instance(
            " ".join([*words, f"#{number}"]), cell, number, own, spec.problem, spec.family, parameters, fields
        )


def _files(patterns: list[str], folder: Path, where: str) -> dict[str, Path]:
    """By name without the ending, which is the instance's name."""
    files: dict[str, Path] = {}
    for pattern in patterns:
        matches = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207 (may be absolute)
        if not matches:
            raise InputError(f"{where}.files: no file matches '{pattern}' in {folder.resolve()}")
        for path in (folder / match for match in matches):
            if files.setdefault(path.stem, path).resolve() != path.resolve():
                raise InputError(f"{where}.files: {files[path.stem]} and {path} would have the same name")
    return files
