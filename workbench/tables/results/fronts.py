"""Fronts as a table: a row for each point, and a column for each objective."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.core.errors import InputError, unknown
from workbench.tables.headers import words
from workbench.tables.layout.reading import check_labels
from workbench.tables.meaning.matching import chosen_columns, column_flag
from workbench.tables.meaning.numerals import likely_numbers, sound_numbers
from workbench.tables.results.evidence import Candidate
from workbench.tables.results.vocabulary import is_gain
from workbench.tables.table import Faults, Table, named

ONLY_INSTANCE = "all"
OBJECTIVES, MAXIMISED = "objectives", "maximised"
"""For --column: the columns of a front, and those of them in which more is better."""
NEARLY_ALL = 0.9  # of the points of a front are not dominated, even after rounding
MOST_LOOKED_AT = 200  # fronts
MOST_TURNED = 6  # objectives, up to which every choice of their directions is tried
_NUMBERED_OBJECTIVE = re.compile(r"(f|z|y|obj|objective|cost|fitness) ?\d+")
_COUNTER = re.compile(
    r"(point|solution|sol|individual|rank|gen|generation|iter|iteration|step|epoch)( (id|no|number))?"
)
_RUN = ("set", "front")

Run = tuple[str, str, str]  # the instance, the algorithm and the run's name


@dataclass(frozen=True)
class Fronts:
    source: str
    points: dict[Run, np.ndarray]  # a row for each point, as it was given
    objectives: list[str]
    notes: list[str]

    def signs(self, maximise: bool | None, chosen: Mapping[str, str]) -> np.ndarray:
        """Return −1 for each objective that is maximised, and 1 for the others. A doubt about that is an error."""
        if MAXIMISED in chosen:
            maximised = _listed(chosen[MAXIMISED])
            for name in (name for name in maximised if name not in self.objectives):
                raise unknown("objective", name, self.objectives, f"{self.source}: --column {MAXIMISED}")
            return np.array([-1.0 if name in maximised else 1.0 for name in self.objectives])
        signs = np.full(len(self.objectives), -1.0 if maximise else 1.0)
        advice = (
            f"Name those in which more is better, as in {column_flag(MAXIMISED, 'A,B')}, or none with "
            f"{column_flag(MAXIMISED, '')}. The objectives are {named(self.objectives)}"
        )
        if maximise is None and (gains := [name for name in self.objectives if is_gain(name)]):
            raise InputError(f"{self.source}: the name of {named(gains)} suggests that higher is better. {advice}")
        fronts = self.points.values()
        if _undominated_share(fronts, signs) < NEARLY_ALL and _trade_off(fronts, len(signs)):
            raise InputError(
                f"{self.source}: the points are fronts only if their objectives differ in direction. {advice}"
            )
        return signs


def fronts_in(table: Table, chosen: Mapping[str, str]) -> Fronts | None:
    """Return the fronts, if --column names their objectives or if the rows of each run are plainly a front."""
    is_asked_for = bool(chosen.keys() & {OBJECTIVES, MAXIMISED})
    if not is_asked_for and chosen.keys() - {"algorithm", "instance", "run"}:
        return None
    columns = [Candidate(table, at) for at in range(len(table.headers))]
    given = {
        field: [columns[table.require(header, f"--column {field}")] for header in _listed(text, table)]
        for field, text in chosen.items()
    }
    labels = _label_columns([column for column in columns if column not in given.get(OBJECTIVES, [])], given)
    taken = [column for part in labels.values() for column in part]
    objectives = given.get(OBJECTIVES) or _objective_columns([column for column in columns if column not in taken])
    if not is_asked_for and (len(objectives) < 2 or not labels["algorithm"]):
        return None
    keys = pd.DataFrame({field: _names(table, part) for field, part in labels.items()})
    groups = keys.groupby(list(keys), sort=False).indices
    if OBJECTIVES not in given:
        objectives = [column for column in objectives if _varies_within(table, column, groups.values())]
    if is_asked_for:
        chosen_columns(table, [*labels, OBJECTIVES, MAXIMISED], dict.fromkeys(chosen, ""))
        _require_enough(table, objectives, labels["algorithm"])
    elif len(objectives) < 2 or not _are_fronts(table, objectives, groups.values(), has_runs=bool(labels["run"])):
        return None
    values = _values(table, objectives, labels)
    roles = labels | {OBJECTIVES: objectives}
    notes = [f"{field}: {named([column.header for column in part])}" for field, part in roles.items() if part]
    if unused := [column.header for column in columns if column not in [*taken, *objectives]]:
        notes.append(f"not used: {named(unused)}")
    points = {run: values[rows] for run, rows in sorted(groups.items(), key=lambda group: group[1][0])}
    headers = [column.header for column in objectives]
    return Fronts(table.source, points, headers, [*table.notes, "each row is a point of a front", *notes])


def _listed(text: str, table: Table | None = None) -> list[str]:
    if table and text in table.headers:
        return [text]
    return [part.strip() for part in text.split(",") if part.strip()]


def _label_columns(columns: list[Candidate], given: Mapping[str, list[Candidate]]) -> dict[str, list[Candidate]]:
    """Return the columns that name the instance, the algorithm and the run."""
    free = [column for column in columns if not any(column in part for part in given.values())]
    counters = [column for column in free if _COUNTER.fullmatch(" ".join(words(column.header)))]
    free = [column for column in free if column not in counters]
    runs = [column for column in free if column.role in ("run", "seed") or column.header.casefold() in _RUN]
    texts = [column for column in free if column.is_text and column not in runs and column.role != "status"]
    sizes = [column for column in free if column.role in ("instance", "size") and column.is_numeric and column.is_whole]
    algorithms = [column for column in texts if column.role == "algorithm"]
    algorithms = algorithms or [column for column in texts if column.role != "instance"]
    algorithms = given.get("algorithm", algorithms if len(algorithms) == 1 else [])
    instances = [column for column in [*texts, *sizes] if column not in algorithms and not _names_rows(column)]
    return {"instance": given.get("instance", instances), "algorithm": algorithms, "run": given.get("run", runs)}


def _names_rows(column: Candidate) -> bool:
    """Say whether most rows have a text of their own, as they do in a column of solutions."""
    return column.role not in ("instance", "size") and 2 * len(column.cells.distinct) > len(column.cells)


def _objective_columns(columns: list[Candidate]) -> list[Candidate]:
    numeric = [column for column in columns if column.is_numeric]
    numbered = [column for column in numeric if _NUMBERED_OBJECTIVE.fullmatch(" ".join(words(column.header)))]
    if len(numbered) > 1:  # any others are the variables
        return numbered
    return [
        column
        for column in numeric
        if column.role not in ("evaluations", "bound", "name") or column.certainty < 2
        if not (_COUNTER.fullmatch(" ".join(words(column.header))) or (column.is_whole and column.is_patterned))
    ]


def _names(table: Table, columns: list[Candidate]) -> pd.Series:
    if not columns:
        return pd.Series(ONLY_INSTANCE, range(table.height))
    first, *others = (pd.Series(table.texts(column.at), dtype=str).fillna("") for column in columns)
    return first.str.cat(others, sep=" ") if others else first


def _varies_within(table: Table, column: Candidate, groups: Iterable[np.ndarray]) -> bool:
    """A run's time, for one, is the same in all its rows."""
    codes = table.columns[column.at].codes
    return any(len(set(codes[rows].tolist())) > 1 for rows in itertools.islice(groups, MOST_LOOKED_AT))


def _are_fronts(table: Table, objectives: list[Candidate], groups: Iterable[np.ndarray], has_runs: bool) -> bool:
    """Say whether the rows of a group are points of a front, and not runs or the steps of a trace."""
    values = np.column_stack([likely_numbers(table, column.at) for column in objectives])
    fronts = [values[rows] for rows in itertools.islice(groups, MOST_LOOKED_AT)]
    fronts = [front[np.isfinite(front).all(axis=1)] for front in fronts]
    if sum(map(len, fronts)) < 1.5 * len(fronts):
        return False
    if has_runs:
        if any(column.role == "seconds" for column in objectives) and _trade_off(fronts, len(objectives)):
            headers = ",".join(column.header for column in objectives)
            cost = next((column for column in objectives if column.role != "seconds"), objectives[0])
            raise InputError(
                f"{table.source}: each run has several rows, which may be the points of a front or the steps of a "
                f"trace. For fronts give {column_flag(OBJECTIVES, headers)}. For traces keep only the last row of "
                f"each run; {column_flag('objective', cost.header)} would count every row as a run"
            )
        return _trade_off(fronts, len(objectives))
    # Rows that nothing marks as one run are a front only if chance cannot explain that none dominates another.
    orders = sum(math.lgamma(len(np.unique(front, axis=0)) + 1) for front in fronts)
    is_plain = len(objectives) == 2 and not any(column.role == "seconds" or column.statistic for column in objectives)
    return is_plain and orders > math.log(1e4) and _undominated_share(fronts, np.ones(2)) == 1


def _trade_off(fronts: Iterable[np.ndarray], count: int) -> bool:
    """Say whether nearly no point dominates another, for some choice of the directions of the objectives."""
    turned = itertools.product((1.0, -1.0), repeat=count - 1) if count <= MOST_TURNED else [(1.0,) * (count - 1)]
    return any(_undominated_share(fronts, np.array([1.0, *signs])) >= NEARLY_ALL for signs in turned)


def _undominated_share(fronts: Iterable[np.ndarray], signs: np.ndarray) -> float:
    import moocore  # it is slow to import

    looked_at = [signs * front for front in itertools.islice(fronts, MOST_LOOKED_AT) if len(front)]
    return float(np.concatenate([moocore.is_nondominated(front, keep_weakly=True) for front in looked_at]).mean())


def _require_enough(table: Table, objectives: list[Candidate], algorithm: list[Candidate]) -> None:
    if len(objectives) < 2:
        raise InputError(f"{table.source}: a front has two objectives or more; give {column_flag(OBJECTIVES, 'A,B')}")
    if not algorithm:
        raise InputError(
            f"{table.source}: it is not clear which column names the algorithm. Give --column algorithm=HEADER, or "
            "give a file for each algorithm"
        )


def _values(table: Table, objectives: list[Candidate], labels: Mapping[str, list[Candidate]]) -> np.ndarray:
    read, faults = sound_numbers(table, [column.at for column in objectives]), Faults(table)
    values = np.array([read[column.at] for column in objectives], dtype=float).T
    for column, cells in zip(objectives, values.T, strict=True):
        faults.add_where(~np.isfinite(cells), column.at, "a point of a front needs a finite value")
    for field, part in labels.items():
        for column in part:
            faults.add_where(column.cells.equal(None), column.at, f"there is no {field}")
            check_labels(f"{table.source}: column '{column.header}'", table.texts(column.at), could_be_numbers=False)
    faults.refuse()
    return values
