"""Reading the objective from what an outside program prints. Where there is doubt, the run fails."""

import re
from typing import Literal

from pydantic import Field, field_validator

from workbench.core.model.declaration import Declaration

_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00\ufeff]")
_R_INDEX = re.compile(r"^\s*\[\d+,?\]\s+(?=\S)")
_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|inf(?:inity)?|nan)", re.I)
_WITH_UNIT = re.compile(rf"({_NUMBER.pattern})(?:[^\W\d_]+|%)", re.I)
_TOKEN = re.compile(r"""(?:[^ \t,;:=()\[\]{}<>"|$€£]|(?<=\d):(?=\d)|(?<=\d),(?=[-+.]?\d))+""")
_DECIMAL_COMMA = re.compile(r"[-+]?(?:\d+|\d{1,3}(?:\.\d{3})+),\d+(?:e[-+]?\d+)?", re.I)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?")
_BETWEEN_GROUPS = re.compile(r"(?<=\d)['_\u00a0\u2009\u202f](?=\d{3})")
_COUNTER = re.compile(
    r"(iter(ation)?|run|seed|time|runtime|step|gen(eration)?|epoch|trial|instance|eval(uation)?|elapsed|after|took|"
    r"sec(ond)?|m?s)s?",
    re.I,
)
_ADVICE = "Say how to read it, with output = {{ {} }} beside the command"
_USE_PATTERN = _ADVICE.format(r"pattern = 'cost (\S+)'")


class Output(Declaration):
    """How to read the objective. By default it is the first number on the last line."""

    pattern: str | None = Field(None, description="a regular expression; the group of its last match is the number")
    decimal: Literal[".", ","] | None = Field(None, description="the decimal mark; the other one groups thousands")

    @field_validator("pattern")
    @classmethod
    def _has_one_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except re.error as error:
            raise ValueError(f"is not a regular expression: {error}") from None
        if groups != 1:
            raise ValueError(r"must have one group in brackets, around the number, as in 'cost (\S+)'")
        return pattern


def printed_lines(printed: str) -> list[str]:
    """Return the lines that are not blank, without colour codes and byte order marks."""
    return [line for line in _COLOURS.sub("", printed).replace("\u2212", "-").splitlines() if line.strip()]


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def read_objective(printed: str, output: Output) -> float:
    """It raises ValueError with the rest of a sentence about the output.

    >>> read_objective("seed 7\\n[1] 0.7542D+04", Output())
    7542.0
    """
    lines = printed_lines(printed)
    last = lines[-1].strip() if lines else ""
    try:
        if not output.pattern:
            return _first_number(_R_INDEX.sub("", last), output.decimal)
        if not (matches := re.findall(output.pattern, "\n".join(lines), re.MULTILINE)):
            raise ValueError(f"does not match the pattern {output.pattern!r}, nor does any other")
        last = matches[-1]
        return _first_number(last, output.decimal)
    except ValueError as error:
        raise ValueError(f"{last!r:.200}, {error}") from None


def _first_number(line: str, decimal: str | None) -> float:
    """Only whole tokens are numbers: not the 1 of `run1`, the 2 of `2-opt`, or a part of `12:30:01`."""
    tokens = [token.rstrip(".!'").lstrip("'") for token in _TOKEN.findall(line)]
    places = [at for at, token in enumerate(tokens) if _looks_numeric(token)]
    if not places:
        raise ValueError("has no number")
    at, is_alone = places[0], len(places) == 1
    # In "time 3 cost 42" the word before tells what 3 is. In "3 iterations, cost 42" only the word after does.
    label = tokens[at - 1] if at else "".join(tokens[1:2]) if 2 not in places else ""
    if _COUNTER.fullmatch(label):
        raise ValueError(f"has {tokens[at]} as its first number, and that stands beside '{label}'. {_USE_PATTERN}")
    token = _with_decimal_point(tokens[at], decimal)
    if is_alone and not _NUMBER.fullmatch(token) and (found := _WITH_UNIT.fullmatch(token)):
        token = found[1]
    if not _NUMBER.fullmatch(token):
        raise ValueError(f"has '{tokens[at]}' first, which is not one plain number. {_USE_PATTERN}")
    if token.lower().endswith("nan"):
        raise ValueError("has no number, but NaN; for an infeasible result print inf")
    return float(token.lower().replace("d", "e"))


def _looks_numeric(token: str) -> bool:
    return bool(_NUMBER.fullmatch(token) or re.match(r"(?!\d+-[^\W\d])[-+\u2013]?\.?\d", token))


def _with_decimal_point(token: str, decimal: str | None) -> str:
    token = _BETWEEN_GROUPS.sub("", token)
    if decimal == ",":
        is_grouped = _GROUPED.fullmatch(token.translate(str.maketrans(".,", ",.")))
        return (token.replace(".", "") if is_grouped else token).replace(",", ".")
    if decimal and _GROUPED.fullmatch(token):
        return token.replace(",", "")
    if not decimal and (_GROUPED.fullmatch(token) or _DECIMAL_COMMA.fullmatch(token)):
        advice = _ADVICE.format('decimal = "."')
        raise ValueError(f"has '{token}', whose comma can be read in two ways. {advice}; or with \",\"")
    return token.partition(",")[0]
