"""A table of results, in whatever shape, as one row for each run."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd

from workbench.core.errors import warn
from workbench.tables.headers import words
from workbench.tables.layout.header_rows import no_header
from workbench.tables.layout.reading import check_labels, kept_rows, read_table
from workbench.tables.meaning.matching import column_flag
from workbench.tables.meaning.numerals import Numbers, read_numbers, spelling
from workbench.tables.results.evidence import Candidate
from workbench.tables.results.fronts import OBJECTIVES, ONLY_INSTANCE, Fronts, fronts_in
from workbench.tables.results.printed import centre, centres, results_heading, rows_of_results
from workbench.tables.results.readings import SERIES, Layout, Readings
from workbench.tables.results.vocabulary import FIELDS, role_of, seconds_per_unit
from workbench.tables.table import Faults, Reading, Table, as_text, named

_IN_PLACE_OF_A_NUMBER = re.compile(
    r"infeas\w*|fail\w*|error|crash\w*|time ?(out|limit)|timed out|tle|oom|out of memory|no solution|unsolved"
)
_ANSWERS = dict.fromkeys(("true", "yes", "y", "1"), "feasible") | dict.fromkeys(("false", "no", "n", "0"), "infeasible")


@dataclass(frozen=True)
class ResultsTable:
    runs: pd.DataFrame  # instance, algorithm and objective; perhaps status, seconds and evaluations
    measures: list[str]  # the words that name the objective
    notes: list[str]  # how the table was understood


def read_results(
    source: Any, reading: Reading, algorithms: Collection[str | None], maximise: bool, preferred: str | None = None
) -> ResultsTable | Fronts:
    """From a path or a DataFrame. `algorithms` are names known to be among those compared.

    A column with the `preferred` header is the objective, unless the reading chooses another.
    """
    if isinstance(source, pd.DataFrame) and source.index.name is None and pd.api.types.is_string_dtype(source.index):
        source = source.rename_axis("name")
    chosen = [words(header) for header in reading.columns.values()]

    def recognise(header: str) -> bool:
        return words(header) in chosen or (role_of(header)[0] in FIELDS and role_of(header)[1] > 1)

    table = read_table(source, reading.but(where=[]), recognise, results_heading)
    table = kept_rows(rows_of_results(table), reading.where)
    if preferred and preferred in table.headers and not reading.columns.keys() & {"objective", SERIES}:
        reading = reading.but(columns=reading.columns | {"objective": preferred})
    if fronts := fronts_in(table, reading.columns):
        return fronts
    readings = Readings(numbers := centres(table), reading.columns, algorithms, maximise)
    if not reading.columns and not isinstance(source, pd.DataFrame):
        _require_header(table, readings.found.columns)
    layout, faults = readings.clearest(), Faults(table)
    fields = _further_fields(readings, layout)
    runs = pd.DataFrame(
        {name: _labels(table, getattr(layout, name), name, faults) for name in ("instance", "algorithm")}
    )
    if not layout.instance and layout.across == "algorithm" and "run" not in fields:
        runs["instance"] = [f"row {number}" for number in table.row_numbers]
    counted = {name: fields[name] for name in ("seconds", "evaluations") if name in fields}
    read = read_numbers(numbers, [each.at for each in (*layout.values, *counted.values())])
    for name, each in counted.items():
        if not read[each.at].faults:
            runs[name] = read[each.at].array * (seconds_per_unit(each.header) if name == "seconds" else 1)
        elif name in reading.columns or each.certainty == 3:
            faults.add_column(each.at, read[each.at].faults)
        else:
            del fields[name]
    parts = []
    for each, label in zip(layout.values, _names(readings, layout), strict=True):
        table.column(each.header)  # refuses a header that appears twice
        across = {layout.across: label} if layout.across in runs else {}
        endings = _endings(table, each.at, read[each.at], faults, fields.get("status"))
        parts.append(runs.assign(**across, objective=read[each.at].array, status=endings))
    faults.refuse()
    _warn_of_pooling(readings, layout, runs, fields.get("run"))
    measures = [each.header for each in layout.values if each not in readings.found.numbered or len(parts) == 1]
    measures += [as_text(each.cells[0]) for each in readings.labels if each.role == "measure" and each.is_text]
    return ResultsTable(pd.concat(parts, ignore_index=True), measures, [*table.notes, *_notes(table, layout, fields)])


def _require_header(table: Table, columns: list[Candidate]) -> None:
    """Numbers may name the algorithms, but then something else in the row must show that it is a header."""
    numbers = [each.header for each in columns if each.is_numeric and spelling(centre(each.header))]
    if numbers and not any(each.certainty > 1 or (each.is_numeric and each.header not in numbers) for each in columns):
        raise no_header(table, f". If these are the algorithms' names, give {column_flag(SERIES, ','.join(numbers))}")


def _further_fields(readings: Readings, layout: Layout) -> dict[str, Candidate]:
    """None of these is needed, so that several columns for one are no reason to refuse a table."""
    used, fields = [*layout.values, *layout.algorithm, *layout.instance], {}
    for name in ("run", "status", "seconds", "evaluations") if layout.across == "objective" else ("run",):
        fitting = [each for each in readings.found.columns if each.role == name and each.certainty > 1]
        if own := [c for c in readings.chosen.get(name, sorted(fitting, key=lambda c: -c.certainty)) if c not in used]:
            fields[name] = own[0]
    return fields


def _names(readings: Readings, layout: Layout) -> list[str]:
    """Beside Lark_sd or "Lark time", the algorithm of Lark_mean or "Lark cost" is Lark."""
    headers, idle = [each.header for each in layout.values], set(readings.found.columns) - set(layout.values)
    stems = sorted({each.name for each in idle if each.statistic and each.name}, key=lambda stem: (-len(stem), stem))
    names = [next((stem for stem in stems if set(words(stem)) <= set(words(h))), "") for h in headers]
    is_asked_for = SERIES in readings.chosen or set(headers) & set(readings.known)
    return names if len(set(names) - {""}) == len(names) and not is_asked_for else headers


def _labels(table: Table, columns: list[Candidate], name: str, faults: Faults) -> pd.Series:
    labels = pd.Series(ONLY_INSTANCE, range(table.height))
    for each in columns:
        texts = table.texts(each.at)
        faults.add_column(each.at, {row: f"there is no {name}" for row, text in enumerate(texts) if not text})
        check_labels(f"{table.source}: column '{each.header}'", texts, could_be_numbers=False)
        own = f"{each.header}=" * (each.is_numeric and len(columns) > 1) + pd.Series(texts, dtype=str)
        labels = own if each is columns[0] else labels + " " + own
    return labels


def _endings(table: Table, at: int, read: Numbers, faults: Faults, status: Candidate | None) -> pd.Series:
    """How each run ended: as a cell says in place of a number, or else as the column of the status does."""
    said = {row: as_text(table.columns[at][row]) for row in read.faults}
    endings = {row: text for row, text in said.items() if _IN_PLACE_OF_A_NUMBER.fullmatch(" ".join(words(text)))}
    faults.add_column(at, {row: cause for row, cause in read.faults.items() if row not in endings})
    stated = table.texts(status.at) if status else [None] * table.height
    if status and "feasible" in words(status.header):
        stated = [_ANSWERS.get(str(text).casefold(), text) for text in stated]
    return pd.Series([endings.get(row, text) for row, text in enumerate(stated)], dtype=object)


def _warn_of_pooling(readings: Readings, layout: Layout, runs: pd.DataFrame, run: Candidate | None) -> None:
    table, labels = readings.table, runs[["instance", "algorithm"]]
    for each in (each for each in readings.labels if each.role in ("size", "measure") and layout.across != "instance"):
        if labels.assign(own=each.cells.codes).duplicated().sum() < labels.duplicated().sum():
            warn(f"{table.source}: rows that differ in '{each.header}' are taken as runs on one instance")
    if run and (twice := labels.assign(own=run.cells.codes).duplicated()).any():
        number = table.row_numbers[twice.argmax()]
        warn(
            f"{table.source}: row {number} has the same labels and run as an earlier one, and counts as a further run. "
            f"If the rows of a run are the points of a front, give {column_flag(OBJECTIVES, 'A,B')}"
        )


def _notes(table: Table, layout: Layout, fields: dict[str, Candidate]) -> list[str]:
    values = layout.across if layout.across == "objective" else f"a column for each {layout.across}"
    roles = {"instance": layout.instance, "algorithm": layout.algorithm, values: layout.values}
    roles |= {name: [each] for name, each in fields.items()}
    headers = {name: [each.header for each in own] for name, own in roles.items() if own}
    notes = [f"{name}: {named(own)}" for name, own in headers.items() if own != [name] and name != "run"]
    if not layout.instance and layout.across != "instance":
        is_one = layout.algorithm or "run" in fields
        notes.append(f"no column names the instance, so {'all runs are on one' if is_one else 'each row is one'}")
    unused = [header for header in table.headers if not any(header in own for own in headers.values())]
    return notes + [f"not used: {named(unused)}"] * bool(unused and notes)
