"""Model terms. A term is a tuple of factor names, in which a repeat is a power: ('A', 'A', 'B') is A^2:B."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from workbench.core.errors import InputError, unknown

Term = tuple[str, ...]


def term_name(term: Term) -> str:
    return ":".join(name if power == 1 else f"{name}^{power}" for name, power in Counter(term).items())


def contains(outer: Term, inner: Term) -> bool:
    return outer != inner and not Counter(inner) - Counter(outer)


def interactions(names: Sequence[str], order: int) -> list[Term]:
    return [term for size in range(1, order + 1) for term in itertools.combinations(names, size)]


def in_order(terms: Iterable[Term]) -> list[Term]:
    return sorted(dict.fromkeys(terms), key=len)


def parse_terms(text: str, names: Sequence[str]) -> list[Term]:
    """`+` lists terms, `A:B` is an interaction, `A^2` a square, and `A*B` stands for A + B + A:B."""
    terms: list[Term] = []
    for summand in text.split("+"):
        parts = [_product(part, names) for part in summand.split("*")]
        for size in range(1, len(parts) + 1):
            for chosen in itertools.combinations(parts, size):
                terms.append(tuple(sorted(itertools.chain(*chosen), key=names.index)))
    return in_order(terms)


def _product(text: str, names: Sequence[str]) -> Term:
    term: Term = ()
    for part in text.split(":"):
        found = re.fullmatch(r"\s*(\S.*?)\s*(?:\^\s*([1-4])\s*)?", part)
        if not found:
            raise InputError("terms: a name is missing; write them as in 'A + B + A:B + A^2'")
        if found[1] not in names:
            raise unknown("factor", found[1], names, "terms")
        term += (found[1],) * int(found[2] or 1)
    return term
