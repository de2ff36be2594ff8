"""The report on a results folder: every section for which it has data."""

import dataclasses
from collections import Counter
from collections.abc import Iterator

import numpy as np

from workbench.analysis.comparison import Comparison, compare_scored
from workbench.experiment.store.results import Results
from workbench.report.document import Block, Bullets, Document, Figure, Paragraph, Section, Table
from workbench.report.sections.comparison import comparison_section, tests_section
from workbench.report.sections.design import design_section
from workbench.report.sections.faults import faults_section
from workbench.report.sections.grid import grid_section
from workbench.report.sections.methods import methods_section, references_section
from workbench.report.sections.progress import progress_section
from workbench.report.sections.published import published_section
from workbench.report.sections.simulated import simulated_section
from workbench.report.sections.tree import tree_section
from workbench.report.sections.tuning import tuning_section


def compose(results: Results) -> Document:
    return assemble(results.study.name, [section for section in _sections(results) if section], results.study.notes)


def assemble(title: str, sections: list[Section], about: str = "") -> Document:
    """With the findings of all sections at the top."""
    notes = [Paragraph(" ".join(part.split())) for part in about.split("\n\n") if part.strip()]
    findings = [finding for section in sections for finding in section.findings]
    opening = [Section("Findings", [Bullets(findings)] if findings else []), Section("About the study", notes)]
    taken: Counter[tuple[type, str]] = Counter()
    return Document(
        title,
        [
            dataclasses.replace(section, blocks=[_named_apart(block, taken) for block in section.blocks])
            for section in opening + sections
            if section.blocks
        ],
    )


def _sections(results: Results) -> Iterator[Section | None]:
    study, rng = results.study, np.random.default_rng(results.study.seed)
    yield faults_section(results)
    if metric := study.compare.metric:
        better = "higher" if study.compare.maximise else "lower"
        yield Section("", [], [f"Costs and gaps below are those of the metric {metric}, of which {better} is better."])
    if study.design:
        yield design_section(results, study.design)
    yield tuning_section(results.tuning)
    if comparison := _comparison(results, rng):
        yield comparison_section(comparison)
        yield published_section(comparison, study.compare.published, study.instances.grid, rng)
        yield tests_section(comparison)
        yield progress_section(results, comparison)
        yield grid_section(comparison, list(study.instances.grid), study.compare)
        if study.tree:
            yield tree_section(comparison, results.features, study.tree, rng)
    if study.simulate:
        yield simulated_section(results, study.simulate)
    yield methods_section(results, comparison)
    yield references_section(results)


def _comparison(results: Results, rng: np.random.Generator) -> Comparison | None:
    """Of the listed algorithms. Beside a design, a baseline and a reference are only its yardsticks."""
    if results.runs.empty or (results.study.design and not results.study.algorithms):
        return None
    runs = results.scored[results.scored["algorithm"].isin(results.labels("contestant"))]
    return None if runs.empty else compare_scored(runs, *results.yardsticks, results.study.compare.tolerance, rng)


def _named_apart(block: Block, taken: Counter[tuple[type, str]]) -> Block:
    """Names come in part from users' words, and two of those may give the same file name."""
    if not isinstance(block, Table | Figure):
        return block
    taken[key := (type(block), block.name)] += 1
    return block if taken[key] == 1 else dataclasses.replace(block, name=f"{block.name}--{taken[key]}")
