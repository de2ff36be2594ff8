"""`workbench list`: what is registered, read from the declarations."""

import inspect
import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from workbench.cli.options import AsJson, Plugins, load_plugins, print_json
from workbench.core.errors import unknown
from workbench.report import numbers as n
from workbench.report.document import Block, Paragraph, Table
from workbench.report.writers.text import text

if TYPE_CHECKING:
    from workbench.core.plugins.registry import Entry

commands = typer.Typer()

_PLURALS = {"problem": "problems", "family": "families", "algorithm": "algorithms", "schedule": "schedules"}
_PLURALS |= {"acceptance": "acceptances", "move": "moves"}


@commands.command("list")
def list_plugins(
    name: Annotated[str | None, typer.Argument(help="Show the fields or settings of this one.")] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Show the problems, instance families and algorithms."""
    from workbench.core.plugins import registry

    load_plugins(plugins)
    everything = registry.entries()
    chosen = [entry for entry in everything if name in (None, entry.name)]
    if not chosen and name and re.search("[+:]", name):
        print(text([_field_table("settings", _fields(_composite(name)))]))
        return
    if not chosen:
        raise unknown("name", name, dict.fromkeys(entry.name for entry in everything))
    kinds = {plural: [_described(e) for e in chosen if e.kind == kind] for kind, plural in _PLURALS.items()}
    if as_json:
        print_json(
            {plural: entries for plural, entries in kinds.items() if entries or plural not in ("acceptances", "moves")}
        )
    elif name is None:
        print(text(_overview(plural, entries) for plural, entries in kinds.items() if entries))
    else:
        print(text(block for entry in chosen for block in _details(entry)))


def _composite(name: str) -> Any:
    """A chain, on the first problem that all its parts serve."""
    from workbench.core.model.problem import Problem
    from workbench.core.plugins import registry

    homes = [entry.problem for entry in registry.entries("algorithm") if entry.name in re.split("[+:]", name)]
    return registry.settings_model(registry.find("algorithm", name, next(filter(None, homes), None)), Problem)


def _described(entry: "Entry") -> dict[str, Any]:
    from workbench.core.plugins.registry import search_settings_of

    summary = inspect.cleandoc(entry.plugin.__doc__ or "").partition("\n\n")[0]
    described: dict[str, Any] = {"name": entry.name, "problem": entry.problem, "description": " ".join(summary.split())}
    if isinstance(entry.plugin, type):
        described["settings" if entry.kind == "algorithm" else "fields"] = _fields(entry.plugin)
    if entry.kind == "problem":
        described["search_settings"] = _fields(search_settings_of(entry.plugin))
    return described


def _fields(model: Any, prefix: str = "") -> list[dict[str, Any]]:
    from workbench.core.model.declaration import parameters

    rows = []
    for field in parameters(model).values():
        row = {key: getattr(field, key) for key in ("required", "default", "allowed", "description")}
        rows.append({"name": prefix + field.name, **row, "tune": vars(field.tune) if field.tune else None})
        for nested in field.nested:
            rows += _fields(nested, f"{prefix}{field.name}{'[]' * field.is_list}.")
    return rows


def _overview(plural: str, entries: list[dict[str, Any]]) -> Table:
    """Grouped by problem, with the general ones first."""
    entries = sorted(entries, key=lambda entry: entry["problem"] or "")
    columns = [n.words(plural.capitalize(), [entry["name"] for entry in entries])]
    if plural != "problems":
        columns.append(n.words("For", [entry["problem"] or "any" for entry in entries]))
    return Table(plural, "", [*columns, n.words("What it is", [entry["description"] for entry in entries])])


def _details(entry: "Entry") -> list[Block]:
    from workbench.core.plugins import registry

    described = _described(entry)
    scope = f" for {entry.problem}" if entry.problem else ""
    blocks: list[Block] = [Paragraph(f"{entry.name} ({entry.kind}{scope}): {described['description']}")]
    tables = {key.replace("_", " "): rows for key, rows in described.items() if isinstance(rows, list)}
    if entry.kind == "algorithm" and entry.plugin.searches:
        alike: dict[Any, list[str]] = {}
        for other in (other for other in registry.entries("problem") if entry.problem in (None, other.name)):
            alike.setdefault(other.plugin.search_settings, []).append(other.name)
        tables |= {f"also on {', '.join(names)}": _fields(settings) for settings, names in alike.items()}
    blocks += [_field_table(title, rows) for title, rows in tables.items() if rows]
    if entry.kind == "problem":
        for kind in ("family", "algorithm"):
            usable = [e for e in registry.entries(kind, entry.name) if e.problem or entry.plugin.searchable()]
            blocks.append(Paragraph(f"{_PLURALS[kind].capitalize()}: {', '.join(e.name for e in usable) or 'none'}"))
    return blocks


def _field_table(title: str, rows: list[dict[str, Any]]) -> Table:
    columns = [
        n.words(title.capitalize(), [row["name"] for row in rows]),
        n.words("Default", ["required" if row["required"] else row["default"] for row in rows]),
        n.words("Allowed", [row["allowed"] for row in rows]),
    ]
    if any(row["tune"] for row in rows):
        columns.append(n.words("Tuned over", [_range(row["tune"]) for row in rows]))
    return Table("fields", "", [*columns, n.words("Meaning", [row["description"] for row in rows])])


def _range(tune: dict[str, Any] | None) -> str | None:
    if tune is None:
        return None
    span = "all" if tune["low"] is None else f"{tune['low']:g} to {tune['high']:g}{' (log)' * tune['log']}"
    return span + ", on request" * tune["on_request"]
