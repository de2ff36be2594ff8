"""The fields of an item that take several cells: its price breaks, and its use of each named resource."""

import contextlib
import difflib
import functools
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.columns import ITEM, UNIT_COST, Header
from workbench.core.errors import InputError, warn
from workbench.core.model.declaration import Parameter, parameters
from workbench.core.model.nesting import KeyedBy, PriceBreaks
from workbench.core.model.problem import Problem
from workbench.tables.headers import folded, gist, words
from workbench.tables.layout.reading import read_table
from workbench.tables.meaning.matching import Wanted, find_column, mark_of, recognises
from workbench.tables.meaning.numerals import sound_numbers, spelling
from workbench.tables.table import Reading, Table, named

_QUANTITY_WORDS = {"quantity", "qty", "break", "breakpoint", "from", "cantidad", "desde"}
_PRICE_WORDS = {"price", "precio"}
_LIST_COLUMNS = (
    Wanted("item", ITEM, is_label=True),
    Wanted(
        "quantity",
        Header(
            *(*_QUANTITY_WORDS, "min quantity", "min qty", "minimum quantity", "from quantity", "from qty", "moq"),
            *("break quantity", "break qty", "price break", "quantity break", "cantidad minima"),
        ),
    ),
    Wanted("price", Header("precio", "unit cost", "break price", *UNIT_COST.synonyms)),
)

Pairs = list[list[float]]


class Nested(NamedTuple):
    columns: dict[int, str]
    """What each column is a part of."""
    rows: dict[int, dict[str, Any]]


@functools.lru_cache(maxsize=256)
def nested_fields(problem: type[Problem]) -> dict[str, Parameter]:
    entries = (entry for field in parameters(problem).values() if field.is_list for entry in field.nested)
    fields = (field for entry in entries for field in parameters(entry).values())
    return {field.name: field for field in fields if mark_of(field, PriceBreaks) or mark_of(field, KeyedBy)}


def price_lists(problem: type[Problem], fields: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given fields that are price breaks in a table of their own."""
    return {
        name: fields[name]
        for name, field in nested_fields(problem).items()
        if mark_of(field, PriceBreaks) and (isinstance(given := fields.get(name), str | Path) or hasattr(given, "iloc"))
    }


def nested_columns(problem: type[Problem], table: Table, fields: Mapping[str, Any]) -> Nested:
    """What a table of items holds of such fields."""
    found = Nested({}, {})
    values: Sequence[Any]
    for name, field in nested_fields(problem).items():
        if mark := mark_of(field, KeyedBy):
            columns, values = _keyed(table, name, fields.get(mark.field))
        else:
            columns, values = _breaks_in_rows(table, name)
            if not columns and name not in fields:
                warn(f"{table.source}: there are no {name}; give a price list with -p {name}=FILE")
        found.columns.update(dict.fromkeys(columns, name))
        for row, value in enumerate(values):
            if value:
                found.rows.setdefault(row, {})[name] = value
    return found


def fill_from_lists(
    items: Sequence[dict[str, Any]], lists: Mapping[str, Any], reading: Reading, shared: Mapping[str, Any]
) -> None:
    """Gives each item the breaks that a price list has under its name. `shared` are the fields of all items."""
    for name, source in lists.items():
        table = read_table(
            source, Reading(decimal=reading.decimal), lambda header: recognises(_LIST_COLUMNS, {}, header)
        )
        listed = _breaks_by_item(table, name)
        labels = [str(item.get("item") or number) for number, item in enumerate(items, start=1)]
        if not listed.keys() & map(folded, labels):
            raise InputError(f"{table.source}: lists none of the items, such as {named(labels, 3)}")
        for item, label in zip(items, labels, strict=True):
            item.update({name: listed[folded(label)]} if folded(label) in listed else {})
        unlisted = {label: {**shared, **item} for item, label in zip(items, labels, strict=True) if not item.get(name)}
        known = set(map(folded, labels))
        _doubt_unlisted(table.source, unlisted, [label for label in listed if label not in known])


def _doubt_unlisted(source: str, unlisted: Mapping[str, Mapping[str, Any]], strays: list[str]) -> None:
    """Refuse a list that leaves an item without any price while it prices `strays`, which may be misspelt items."""
    free = [label for label, item in unlisted.items() if item.get("unit_cost") is None and item.get("demand") != 0]
    if free and strays:
        nearest = difflib.get_close_matches(folded(free[0]), strays, n=3, cutoff=0)
        raise InputError(
            f"{source}: there is no price for {named(free, 3)}, which would then cost nothing, but there is one for "
            f"{named(nearest)}, which is not among the items. Correct the name, or give each such item a unit_cost"
        )
    if unlisted:
        text = f"{source}: {len(unlisted):,} item(s) are not listed, and so get no discount: {named(list(unlisted))}"
        if free:
            text += f". For want of a unit_cost, the goods of {named(free, 3)} cost nothing"
        elif nearest := difflib.get_close_matches(folded(next(iter(unlisted))), strays, n=1):
            text += f". The list has '{nearest[0]}', which is not among the items"
        warn(text)


def _keyed(table: Table, name: str, keys: Any) -> tuple[list[int], list[dict[str, float]]]:
    """A column for the key `space` is headed "space", "space per unit", "space use" or "resource_use.space"."""
    columns: dict[str, int] = {}
    for key in keys if isinstance(keys, Mapping) else ():
        wanted = Wanted(key, Header(f"{name} {key}", f"{key} use", f"unit {key}"))
        if (at := find_column(table, wanted, columns.values())) is not None:
            columns[key] = at
    values = sound_numbers(table, list(columns.values()))
    for at in (at for at in columns.values() if None in values[at]):
        blank = f"{values[at].count(None):,} row(s), from row {table.row_numbers[values[at].index(None)]}"
        warn(f"{table.source}: column '{table.headers[at]}' is blank in {blank}; the default is used there")
    rows = [{key: values[at][row] for key, at in columns.items()} for row in range(table.height if columns else 0)]
    return list(columns.values()), [{key: use for key, use in row.items() if use is not None} for row in rows]


def _breaks_by_item(table: Table, name: str) -> dict[str, Pairs]:
    """From a row for each item, or else from a row for each break."""
    columns, rows = _breaks_in_rows(table, name)
    wanted = _LIST_COLUMNS[:1] if columns else _LIST_COLUMNS
    found: list[int] = []
    for field in wanted:
        if (at := find_column(table, field, [*columns, *found])) is None:
            raise InputError(
                f"{table.source}: there is no column for the {field.name}. A price list has the columns item, "
                f"quantity and price, and these are {named(table.headers)}"
            )
        found.append(at)
    if not columns:
        rows = _pairs(table, [(found[1], found[2])])
    listed: dict[str, Pairs] = {}
    label = None
    for row, (text, pairs) in enumerate(zip(table.texts(found[0]), rows, strict=True)):
        label = text or label  # a list often names an item on its first line only
        if label is None:
            raise InputError(f"{table.source}: {table.place(row)}: the item is missing")
        if {start for start, _ in pairs} & {start for start, _ in listed.get(folded(label), [])}:
            raise InputError(f"{table.source}: {table.place(row)}: {label} has two prices from the same quantity")
        listed.setdefault(folded(label), []).extend(pairs)
    return {label: sorted(pairs) for label, pairs in listed.items() if pairs}


def _breaks_in_rows(table: Table, name: str) -> tuple[list[int], list[Pairs]]:
    """From one column of text, or from columns such as "quantity 1" and "price 1", or "price 500+"."""
    for at in (at for at, header in enumerate(table.headers) if gist(header) == gist(name)):
        if any(re.search(r"[:=@\[]", text or "") for text in table.texts(at)):
            return [at], [_parsed(table, row, at, text) for row, text in enumerate(table.texts(at))]
    quantities: dict[int, int] = {}
    prices: dict[int, int] = {}
    for at, header in enumerate(table.headers):
        parts, digits = words(re.sub(r"\d", " ", header)), re.findall(r"\d+(?:[,.]\d{3}\b)*", header)
        kinds = [word in _PRICE_WORDS for word in parts if word in _PRICE_WORDS | _QUANTITY_WORDS - {"from", "desde"}]
        if len(digits) == 1 and kinds:
            (prices if kinds[-1] else quantities)[int(re.sub(r"\D", "", digits[0]))] = at
    pairs: list[tuple[int | float, int]] = [(quantities.get(n, 0.0), at) for n, at in sorted(prices.items())]
    if not quantities:
        is_from = re.compile(r"[+>≥@]|\b(from|at|desde)\b", re.IGNORECASE).search
        pairs = [(float(number), at) for number, at in prices.items() if is_from(table.headers[at].replace("_", " "))]
    columns = [part for pair in pairs for part in pair if isinstance(part, int)]
    return columns, _pairs(table, pairs)


def _pairs(table: Table, pairs: Sequence[tuple[int | float, int]]) -> list[Pairs]:
    """Each is the column of a quantity, or the quantity itself as a float, and the column of its price."""
    values = sound_numbers(table, [part for pair in pairs for part in pair if isinstance(part, int)])
    rows: list[Pairs] = [[] for _ in range(table.height)]
    for row, (start, at) in ((row, pair) for row in range(table.height) for pair in pairs):
        quantity, price = values[start][row] if isinstance(start, int) else start, values[at][row]
        if quantity is not None and price is not None:
            rows[row].append([quantity if quantity > 1 else 0.0, price])  # from one unit on is the list price
        elif isinstance(start, int) and (quantity, price) != (None, None):
            raise InputError(f"{table.source}: {table.place(row, start if price else at)}: missing")
    return [sorted(own) for own in rows]


def _parsed(table: Table, row: int, at: int, text: str | None) -> Pairs:
    def number(part: str) -> float:
        found: Any = spelling(part.strip())
        return float(found.comma if found.point is None or (table.decimal == "," and found.comma) else found.point)

    with contextlib.suppress(ValueError, TypeError, AttributeError):
        if text and text.startswith("["):
            return [[float(quantity), float(price)] for quantity, price in json.loads(text)]
        pairs = (re.split("[:=@]", pair) for pair in re.split(r"[;|\n]|, ", text or "") if pair.strip())
        return sorted([number(quantity), number(price)] for quantity, price in pairs)
    raise InputError(f"{table.source}: {table.place(row, at)}: '{text}' is not a list such as 0: 0.10; 500: 0.09")
