"""The report on a results folder: every section for which it has data."""

import dataclasses
from collections import Counter
from collections.abc import Iterator

import numpy as np

from workbench.analysis.comparison import Comparison, compare_scored
from workbench.analysis.scores import scored
from workbench.experiment.results import Results
from workbench.report.document import Block, Bullets, Document, Figure, Paragraph, Section, Table
from workbench.report.sections.comparison import comparison_section, tests_section
from workbench.report.sections.faults import faults_section
from workbench.report.sections.grid import grid_section
from workbench.report.sections.methods import methods_section, references_section
from workbench.report.sections.progress import progress_section
from workbench.report.sections.published import published_section


def compose(results: Results) -> Document:
    sections = [section for section in _sections(results) if section]
    notes = [Paragraph(" ".join(part.split())) for part in results.study.notes.split("\n\n") if part.strip()]
    findings = [finding for section in sections for finding in section.findings]
    opening = [Section("Findings", [Bullets(findings)] if findings else []), Section("About the study", notes)]
    taken: Counter[tuple[type, str]] = Counter()
    return Document(
        results.study.name,
        [
            dataclasses.replace(section, blocks=[_named_apart(block, taken) for block in section.blocks])
            for section in opening + sections
            if section.blocks
        ],
    )


def _sections(results: Results) -> Iterator[Section | None]:
    study, rng = results.study, np.random.default_rng(results.study.seed)
    yield faults_section(results)
    comparison: Comparison | None = None
    if not results.runs.empty:
        spec, labels = study.compare, set(results.runs["algorithm"].unique())
        baseline, reference = (label if label in labels else None for label in (spec.baseline, spec.reference))
        runs = scored(results.runs, baseline=baseline, reference=reference, tolerance=spec.tolerance)
        comparison = compare_scored(runs, baseline, reference, spec.tolerance, rng)
        yield comparison_section(comparison)
        yield published_section(comparison, spec.published, rng)
        yield tests_section(comparison)
        yield progress_section(results, comparison)
        yield grid_section(comparison, list(study.instances.grid))
    yield methods_section(results, comparison, ["run"])
    yield references_section(results)


def _named_apart(block: Block, taken: Counter[tuple[type, str]]) -> Block:
    """Names come in part from users' words, and two of those may give the same file name."""
    if not isinstance(block, Table | Figure):
        return block
    taken[key := (type(block), block.name)] += 1
    return block if taken[key] == 1 else dataclasses.replace(block, name=f"{block.name}--{taken[key]}")
