"""The one registry of problems, families and algorithms."""

import functools
from collections.abc import Callable, Collection
from typing import Any, Literal, NamedTuple, TypeVar

from workbench.core.errors import InputError, unknown
from workbench.core.model.problem import Family, Problem
from workbench.core.plugins.installed import load_installed
from workbench.core.search.algorithm import Algorithm

Kind = Literal["problem", "family", "algorithm"]
Plugin = TypeVar("Plugin", bound=type)

_BASES: dict[Kind, type] = {"problem": Problem, "family": Family, "algorithm": Algorithm}


class Entry(NamedTuple):
    kind: Kind
    name: str
    problem: str | None
    plugin: Any


_entries: dict[tuple[Kind, str, str | None], Entry] = {}


def register(name: str, *, problem: str | None = None) -> Callable[[Plugin], Plugin]:
    """Register a subclass of Problem, Family or Algorithm.

    `problem` names the problem that a family or an algorithm is made for; a general algorithm has none.
    """
    if not isinstance(name, str):
        raise TypeError('register takes a name: write @register("my-name")')

    def decorate(plugin: Plugin) -> Plugin:
        kind = next((kind for kind, base in _BASES.items() if issubclass(plugin, base)), None)
        if kind is None:
            raise TypeError(f"{plugin.__name__} must subclass Problem, Family or Algorithm")
        if kind == "family" and problem is None:
            raise TypeError(f'the family {name} needs its problem: @register("{name}", problem="...")')
        if not plugin.__module__.startswith("workbench."):
            load_installed()  # so that in a clash of names it is the newcomer that is refused
        for rival in _entries.values():
            overlaps = rival[:2] == (kind, name) and (rival.problem == problem or None in (rival.problem, problem))
            # The same definition may run again, as a notebook's cell does.
            if overlaps and rival.plugin.__module__ != plugin.__module__:
                raise InputError(f"the {kind} name '{name}' is already taken by {rival.plugin.__module__}")
        plugin.name = name  # type: ignore[attr-defined]
        adopt(Entry(kind, name, problem, plugin))
        return plugin

    return decorate


def adopt(entry: Entry) -> None:
    _entries[entry[:3]] = entry


def forget(modules: Collection[str]) -> None:
    for key in [key for key, entry in _entries.items() if entry.plugin.__module__ in modules]:
        del _entries[key]


def entries(kind: Kind | None = None, problem: str | None = None) -> list[Entry]:
    """What is registered, by name; with `problem`, what is general or made for it."""
    load_installed()
    found = [e for e in _entries.values() if kind in (None, e.kind) and problem_fits(e, problem)]
    return sorted(found, key=lambda entry: (entry.name, entry.problem or ""))


def problem_fits(entry: Entry, problem: str | None) -> bool:
    return problem is None or entry.problem in (None, problem)


def find(kind: Kind, name: str, problem: str | None = None, where: str = "") -> Any:
    load_installed()
    if entry := _entries.get((kind, name, problem)) or _entries.get((kind, name, None)):
        return entry.plugin
    if others := [str(entry.problem) for entry in entries(kind) if entry.name == name]:
        place = f"{where}: " if where else ""
        raise InputError(f"{place}the {kind} '{name}' is made for {', '.join(others)}, not for {problem}")
    raise unknown(kind, name, [entry.name for entry in entries(kind, problem)], where)


@functools.cache
def settings_model(algorithm: type[Algorithm], problem: type[Problem]) -> type[Algorithm]:
    """The algorithm with all the settings that it has on this problem."""
    if not (algorithm.searches and problem.search_settings.model_fields):
        return algorithm
    return type(algorithm.__name__, (problem.search_settings, algorithm), {"__module__": algorithm.__module__})
