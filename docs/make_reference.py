"""Writes reference.md from the docstrings of the public names. `make reference` runs it."""

import inspect
import re
from pathlib import Path
from types import FunctionType

from pydantic import BaseModel

import workbench as wb
from workbench.core.run.meter import Meter
from workbench.core.run.run import Run

HEAD = """# Reference

This page lists every public name of `import workbench as wb`. It is made from the docstrings by `make reference`.
The other pages show these names at work.
"""
HANDED_OVER = {"Run": (Run, ["default_to", "execute"]), "Meter": (Meter, ["done", "spend", "improves"])}
"""An algorithm is given these, and does not make them. Only these of their methods are public."""


def public_names():
    for name in wb.__all__:
        if inspect.ismodule(value := getattr(wb, name)):
            yield from ((f"wb.{name}.{inner}", getattr(value, inner), None) for inner in value.__all__)
        else:
            yield f"wb.{name}", value, None
    yield from ((name, value, methods) for name, (value, methods) in HANDED_OVER.items())


def own_methods(cls, names=None):
    """Those that it documents itself."""
    for name, member in vars(cls).items():
        is_public = name in names if names else not name.startswith(("_", "model_"))
        if is_public and isinstance(member, FunctionType | classmethod | staticmethod) and member.__doc__:
            yield name, getattr(cls, name)


def parameters(function):
    return [own for own in inspect.signature(function).parameters.values() if own.name != "self"]


def call(name, function):
    shown = [
        own.replace(annotation=own.empty, default=_Omitted() if type(own.default) is object else own.default)
        for own in parameters(function)
    ]
    return f"`{name}{inspect.Signature(shown)}`"


class _Omitted:
    def __repr__(self):
        return "..."


def prose(value):
    """Lists of parameters become bullets, and examples become code."""
    parts = []
    for part in inspect.cleandoc(value.__doc__ or "").split("\n\n"):
        if part.startswith(">>>"):
            parts.append(f"```pycon\n{part}\n```")
        elif found := re.match(r"(Args|Attributes|Returns|Raises):\n", part):
            entries = [" ".join(entry.split()) for entry in re.split(r"\n(?= {4}\S)", part[found.end() :])]
            if found[1] in ("Args", "Attributes"):
                parts.append("\n".join(re.sub(r"^(\S+):", r"- `\1`:", entry) for entry in entries))
            else:
                parts.append(f"{found[1]}: {' '.join(entries)}")
        else:
            parts.append(part)
    return "\n\n".join(parts)


def entry(name, value, methods):
    lines = [f"## {name}", *([call(name, value)] if inspect.isfunction(value) else []), prose(value)]
    if isinstance(value, type) and issubclass(value, BaseModel):
        fields = [f"- `{key}`: {own.description}" for key, own in value.model_fields.items() if own.description]
        lines += ["\n".join(fields)] * bool(fields)
    for method, function in own_methods(value, methods) if isinstance(value, type) else ():
        lines += [f"### {name.rpartition('.')[2]}.{method}", call(method, function), prose(function)]
    return "\n\n".join(lines)


def reference():
    return "\n".join([HEAD, *(entry(*named) + "\n" for named in public_names())])


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(reference(), encoding="utf-8")
