"""Parameter files in the format of irace (López-Ibáñez and others, 2016). Their R is translated, and never run."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.errors import InputError
from workbench.core.model.declaration import Parameter
from workbench.tables.files.text import read_text

_TEXT = r""""[^"]*"|'[^']*'"""
_LINE = re.compile(
    rf"""(?P<name>[\w.]+) \s+ (?:{_TEXT}) \s* (?P<kind>[co]|[ir](?:\s*,\s*log)?) \s*
    \( (?P<values>(?:{_TEXT}|[^"'()])*) \) \s* (?:\|(?P<when>.*))?""",
    re.VERBOSE,
)
_WORDS = {"&&": " and ", "&": " and ", "||": " or ", "|": " or ", "!": " not ", "%in%": " in ", "%%": "%", "^": "**"}
_TOKEN = re.compile(rf"{_TEXT}|!=|&&?|\|\|?|!|%in%|%%|\^|\b(?:TRUE|FALSE)\b")
_LIST = re.compile(rf"({_TEXT})|(?<![\w.])c\s*\(((?:{_TEXT}|[^\"'()])*)\)|\bas\.(?:numeric|integer)(?=\s*\()")


class Entry(NamedTuple):
    """A parameter, with its values still as text."""

    kind: str
    values: list[str]
    when: str | None
    where: str

    def domain(self, setting: Parameter | None) -> dict[str, Any]:
        """As a study would give it. The file's choices have no type, so they take that of the setting."""
        if self.kind in ("c", "o"):
            choices = [_typed(text, setting) for text in self.values]
            return {"choices": choices, "ordered": self.kind == "o", "when": self.when}
        ends = [loose(text) for text in self.values]
        if len(ends) != 2 or not all(type(end) in (int, float) for end in ends):
            raise InputError(
                f"{self.where}: a range is two numbers, not ({', '.join(self.values)}). To bound one setting by "
                "another, use forbidden"
            )
        kind = {"log": self.kind.endswith("log"), "integer": self.kind[0] == "i"}
        return {"low": ends[0], "high": ends[1], "when": self.when, **kind}


def loose(value: Any) -> Any:
    """R finds "1" equal to 1, so its conditions meet text as the number or the truth value that it spells."""
    if not isinstance(value, str):
        return value
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    try:
        number = float(value)
    except ValueError:
        return value
    return value if not math.isfinite(number) else int(value) if re.fullmatch(r"[-+]?\d+", value) else number


def loosely(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: loose(value) for name, value in values.items()}


def _typed(text: str, setting: Parameter | None) -> Any:
    if setting is None or text in setting.choices or (setting.is_text and not setting.number):
        return text
    value = loose(text)
    return next((choice for choice in setting.choices if choice == value), value)


def _translated(condition: str) -> str:
    def token(found: re.Match[str]) -> str:
        word = found[0]
        if word in ("TRUE", "FALSE") or word[0] in "\"'":
            value = loose(word.strip(word[0]) if word[0] in "\"'" else word)
            return word if isinstance(value, str) else str(value).lower()
        return _WORDS.get(word, word)

    listed = _LIST.sub(lambda found: found[1] or ("" if found[2] is None else f"[{found[2]}]"), condition)
    parts = re.split(f"({_TEXT})", _TOKEN.sub(token, listed))
    parts[::2] = [re.sub(r"\s+", " ", part) for part in parts[::2]]
    # A single value is a vector too.
    return re.sub(rf"({_TEXT})| in ({_TEXT}|[-\w.]+)", lambda m: m[1] or f" in [{m[2]}]", "".join(parts)).strip()


def read_parameters(path: Path) -> tuple[dict[str, Entry], dict[str, str]]:
    """The parameters, and the place of each condition under [forbidden]. Switches and [global] are not used."""
    entries: dict[str, Entry] = {}
    forbidden, section = {}, ""
    for number, whole in enumerate(read_text(path).splitlines(), start=1):
        line, where = re.sub(f"({_TEXT})|#.*", r"\1", whole).strip(), f"{path}: line {number}"
        if line in ("[forbidden]", "[global]"):
            section = line
        elif line and section == "[forbidden]":
            forbidden[_translated(line)] = where
        elif line and not (section and re.fullmatch(r"digits\s*=\s*\d+", line)):
            if not (found := _LINE.fullmatch(line)):
                raise InputError(
                    f"""{where}: '{line[:80]}' cannot be read; write it as in: step "--step " r,log (0.1, 10) """
                    f"""| mode == "deep". The types are c, o, i, r, i,log and r,log"""
                )
            if found["name"] in entries:
                raise InputError(f"{where}: '{found['name']}' is there twice")
            words = [word.strip() for word in re.findall(rf"\s*(?:{_TEXT})|[^,]*[^,\s]", found["values"])]
            values = [word[1:-1] if word[0] in "\"'" else word for word in words]
            if found["when"] is not None and not found["when"].strip():
                raise InputError(f"{where}: a condition must follow the |")
            entries[found["name"]] = Entry(found["kind"], values, found["when"] and _translated(found["when"]), where)
    if not entries:
        raise InputError(f"{path}: holds no parameters")
    return entries, forbidden
