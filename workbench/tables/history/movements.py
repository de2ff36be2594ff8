"""A record of stock movements has more in it than demand, and may write issues as negatives."""

from collections.abc import Iterable

import numpy as np

from workbench.core.errors import InputError, warn
from workbench.tables.headers import words
from workbench.tables.layout.reading import filtered_columns
from workbench.tables.meaning import patterns
from workbench.tables.meaning.numerals import likely_numbers
from workbench.tables.meaning.patterns import HeaderPattern
from workbench.tables.table import Reading, Table

_DEMAND = (
    "out outbound issue issued sale sales sold shipment usage consumption demand actual actuals salida venta consumo"
)
_OTHER = (
    "in inbound receipt received purchase return returned forecast budget plan inventory opening closing balance"
    " adjustment revenue entrada compra devolucion pronostico ajuste"
)
_VOID = "cancelled canceled void cancelado cancelada anulado anulada"
_CODE_OF_ISSUES = {"es": "s", "io": "o", "ir": "i", "+-": "-", "inout": "out"}
"""For each pair of codes for receipts and issues, written together in alphabetical order."""
_movement = HeaderPattern("movement movimiento direction transactiontype entrytype", "mov mvt movt")
_kind = HeaderPattern("type tipo", "kind")
_buyer = HeaderPattern("customer client channel canal segment pay pago ship promo price precio discount store tienda")


def read_signs(batches: Iterable[np.ndarray], reading: Reading, source: str, notes: list[str]) -> tuple[bool, int]:
    """Whether demand is what is negative, and else the number of returns. A few negatives are returns."""
    counts, sums = np.zeros(2, dtype=int), np.zeros(2)
    for values in batches:
        for at, own in enumerate((values > 0, values < 0)):
            counts[at] += np.count_nonzero(own)
            sums[at] += abs(values.sum(where=own))
    (above, below), (gained, lost) = counts.tolist(), sums
    if reading.issues == "negative" and not below:
        raise InputError(f"{source}: --issues negative, but no quantity is negative")
    if not below or reading.issues == "positive":
        return False, below
    if reading.issues == "negative" or not above:
        receipts = f"; {above:,} positive entries are left out as receipts" if above else ""
        notes.append(f"issues are written as negatives{receipts}")
        return True, 0
    if below >= above or (below > 2 and 4 * below >= above and 2 * lost >= gained):
        raise InputError(
            f"{source}: {below:,} quantities are negative and {above:,} positive. Give --issues negative if the "
            "negative ones are the demand and the others receipts, or --issues positive if they are returns"
        )
    return False, below


def refuse_mixtures(table: Table, columns: Iterable[int], counted: np.ndarray, reading: Reading) -> None:
    """A column may tell sales from receipts or forecasts. `counted` are the rows that would add to the demand."""
    for at in _open_categories(table, columns, reading):
        header, labels = table.headers[at], table.sample.labels(at).distinct
        demand, other, void = ([text for text in labels if _is_one_of(text, kind)] for kind in (_DEMAND, _OTHER, _VOID))
        if other := [text for text in other if demand and counted[table.columns[at].equal(text)].any()]:
            both = _mixture(table, at, demand[0], other[0])
            raise InputError(f"{both}, which cannot be added up. {_keep(header, demand)}")
        if void:
            advice = f'--where "{header}!={void[0]}" leaves them out'
            warn(f"{table.source}: rows that are '{void[0]}' count as demand; {advice}")


def refuse_movements(table: Table, columns: Iterable[int], item: int | None, quantity: int, reading: Reading) -> None:
    """Types of movement may be codes. Receipts still show: they are rarer and larger than issues, and as much."""
    is_other = patterns.any_of(patterns.money, patterns.amount, patterns.not_demand, patterns.field_of)
    sample = table.sample
    sizes = np.nan_to_num(likely_numbers(sample, quantity))
    sizes *= -1 if reading.issues == "negative" or sizes.max() <= 0 else 1
    sample, sizes = sample.take(sizes > 0), sizes[sizes > 0]
    items = np.zeros(len(sizes), dtype=int) if item is None else sample.columns[item].codes
    for at in _open_categories(sample, [at for at in columns if not is_other(table.headers[at])], reading):
        header, labels = table.headers[at], sample.labels(at)
        totals, counts = np.zeros((2, int(items.max(initial=0)) + 1, len(labels.distinct)))
        np.add.at(totals, (items, labels.codes), sizes)
        np.add.at(counts, (items, labels.codes), 1)
        if not (mixed := (counts > 0).sum(axis=1) > 1).any():
            continue
        usual, other = np.argsort(-counts[mixed].sum(axis=0), kind="stable")[:2]
        with np.errstate(all="ignore"):
            shares = totals[mixed] / totals[mixed, usual, None]
            lumps = (shares * counts[mixed, usual, None] / counts[mixed] >= 3) & (shares > 0.4) & (shares < 2.5)
        are_receipts = lumps.mean(axis=0).max() >= 0.6 and counts[mixed, lumps.mean(axis=0).argmax()].sum() > 1
        code = _CODE_OF_ISSUES.get("".join(sorted(label.casefold() for label in labels.distinct if label)))
        issues = [
            label for label in labels.distinct if label and (label.casefold() == code or _is_one_of(label, _DEMAND))
        ]
        advice = _keep(header, issues) if issues else _choose(header, labels.distinct)
        both = _mixture(table, at, labels.distinct[usual], labels.distinct[other])
        text = f"{both}, which may be issues and receipts. {advice}"
        if _movement(header) or code or (are_receipts and not _buyer(header)):
            raise InputError(f"{text}. To add several types up, give --where for each")
        if are_receipts or (_kind(header) and not _buyer(header)):
            warn(f"{text}; as it is, they are added up")


def _open_categories(table: Table, columns: Iterable[int], reading: Reading) -> list[int]:
    """The columns with few values, among which the user has not chosen."""
    filtered = filtered_columns(table, reading.where)
    return [at for at in columns if at not in filtered and len(table.sample.labels(at).distinct) <= 20]


def _mixture(table: Table, at: int, first: str | None, second: str | None) -> str:
    return f"{table.source}: column '{table.headers[at]}' has both '{first or ''}' and '{second or ''}'"


def _keep(header: str, kinds: Iterable[str | None]) -> str:
    return "Keep the demand, as in " + " ".join(f'--where "{header}={kind}"' for kind in kinds)


def _choose(header: str, kinds: Iterable[str | None]) -> str:
    """Advise without a choice, since how often a kind occurs does not tell whether it is the demand."""
    return "Keep the kind that is the demand, with " + " or ".join(f'--where "{header}={kind or ""}"' for kind in kinds)


def _is_one_of(text: str | None, kind: str) -> bool:
    own = [word for word in words(text or "") if word not in ("stock", "goods", "order", "units", "qty")]
    return bool(own) and all(word in kind.split() or word.removesuffix("s") in kind.split() for word in own)
