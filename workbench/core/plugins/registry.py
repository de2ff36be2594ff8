"""The one registry of problems, families, algorithms, schedules, acceptance criteria and moves."""

import functools
import inspect
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import create_model

from workbench.core.bases.simple import SimpleProblem
from workbench.core.compose.chain import Chain
from workbench.core.compose.composite import Composite, composed, with_settings_of_parts
from workbench.core.errors import InputError, placed, unknown, warn
from workbench.core.model.declaration import Declaration, is_declared_by_us
from workbench.core.model.problem import Family, Problem, name_of
from workbench.core.plugins.installed import load_installed
from workbench.core.run.algorithm import Algorithm
from workbench.core.space.move_settings import Moves, marked_moves, settings_with_moves
from workbench.core.space.operators import kind_of

Kind = Literal["problem", "family", "algorithm", "schedule", "acceptance", "move"]
Plugin = TypeVar("Plugin", bound=Callable[..., Any])

FUNCTIONS = ("schedule", "acceptance", "move")
"""The kinds that are functions. Any setting may name one."""
_BASES: dict[Kind, type] = {"problem": Problem, "family": Family, "algorithm": Algorithm}


class Entry(NamedTuple):
    kind: Kind
    name: str
    problem: str | None
    plugin: Any

    @property
    def built_in(self) -> bool:
        return self.plugin.__module__.startswith("workbench.")

    def overlaps(self, other: "Entry") -> bool:
        return self[:2] == other[:2] and (self.problem == other.problem or None in (self.problem, other.problem))


_entries: dict[tuple[Kind, str, str | None, bool], Entry] = {}
"""The key's last part is `built_in`: a built-in stays beneath a plugin that takes its name, and returns after it."""


def register(name: str, *, problem: str | None = None) -> Callable[[Plugin], Plugin]:
    """A decorator that makes a class or a function known by name, to studies and to the command line.

    It takes a subclass of `Problem`, `Family` or `Algorithm`. It also takes a function: one that is marked with
    `move` is a move, one of a single argument is an annealing schedule, and one of five is an acceptance criterion.

    Args:
        name: The name by which it is chosen.
        problem: The problem that a family, a move or an algorithm is made for. A general algorithm has none.
    """
    if not isinstance(name, str):
        raise TypeError('register takes a name: write @register("my-name")')

    def decorate(plugin: Plugin) -> Plugin:
        kinds = (kind for kind, base in _BASES.items() if isinstance(plugin, type) and issubclass(plugin, base))
        kind: Kind | None = _kind_of_function(plugin) if inspect.isfunction(plugin) else next(kinds, None)
        if kind is None:
            raise TypeError(f"{plugin!r} must subclass Problem, Family or Algorithm, or be a function")
        if kind in ("family", "move") and problem is None:
            raise TypeError(f'the {kind} {name} needs its problem: @register("{name}", problem="...")')
        entry = Entry(kind, name, problem, plugin)
        if not entry.built_in:
            load_installed()
        for rival in filter(entry.overlaps, _entries.values()):
            _settle_clash(entry, rival)
        plugin.name = name  # type: ignore[attr-defined]
        adopt(entry)
        return plugin

    return decorate


def _kind_of_function(function: Callable[..., Any]) -> Kind:
    if kind_of(function) == "move":
        return "move"
    try:
        inspect.signature(function).bind(0.5)
    except TypeError:
        return "acceptance"
    return "schedule"


def _settle_clash(entry: Entry, rival: Entry) -> None:
    """The same definition may run again, as a notebook's cell does, and so may a file's namesake in another folder."""
    new, old = entry.plugin.__module__, rival.plugin.__module__
    if new == old:
        return
    if entry.built_in != rival.built_in:
        plugin = rival if entry.built_in else entry
        origin = _origin(plugin).name
        warn(f"the {plugin.kind} '{plugin.name}' of {origin} is used in place of the built-in one of that name")
    elif not entry.built_in and _origin(entry).name == _origin(rival).name != "__init__.py":
        warn(f"the {entry.kind} '{entry.name}' of {_origin(entry)} is used in place of that of {_origin(rival)}")
    else:
        raise InputError(f"the {entry.kind} name '{entry.name}' is already taken by {_origin(rival)}")


def _origin(entry: Entry) -> Path:
    module = entry.plugin.__module__
    return Path(getattr(sys.modules.get(module), "__file__", None) or module)


def adopt(entry: Entry) -> None:
    """Make this the one that `find` gives."""
    for key in [key for key, rival in _entries.items() if not rival.built_in and rival.overlaps(entry)]:
        if not entry.built_in or _entries.get((*entry[:3], True)) == entry:
            del _entries[key]
    _entries[(*entry[:3], entry.built_in)] = entry


def registered_by(modules: Collection[str]) -> list[Entry]:
    return [entry for entry in _entries.values() if entry.plugin.__module__ in modules]


def forget(modules: Collection[str]) -> None:
    for key in [key for key, entry in _entries.items() if entry.plugin.__module__ in modules]:
        del _entries[key]


class Home(NamedTuple):
    """The problem for which an entry is sought: its name, and that of the problem of which it is a variant."""

    name: str | None
    original: str | None


def _home(problem: str | type[Problem] | None) -> Home:
    """A class need not be registered."""
    if isinstance(problem, type):
        return Home(name_of(problem), getattr(problem, "_variant_of", None))
    entry = _entries.get(("problem", str(problem), None, False)) or _entries.get(("problem", str(problem), None, True))
    return Home(problem, getattr(entry.plugin, "_variant_of", None) if entry else None)


def entries(kind: Kind | None = None, problem: str | type[Problem] | None = None) -> list[Entry]:
    """What is registered, by name. With `problem`, only what is general or made for it."""
    load_installed()
    found = [entry for entry in _entries.values() if kind in (None, entry.kind) and problem_fits(entry, problem)]
    found = [entry for entry in found if _lookup(entry.kind, entry.name, _home(problem or entry.problem)) is entry]
    return sorted(found, key=lambda entry: (entry.name, entry.problem or ""))


def problem_fits(entry: Entry, problem: str | type[Problem] | None) -> bool:
    if problem is None or entry.problem is None:
        return True
    home = _home(problem)
    return entry.problem == home.name or _is_inherited(entry, home)


def _is_inherited(entry: Entry, home: Home) -> bool:
    """A variant has all the families and moves of its original, but only the algorithms that say that they serve it.

    Any other algorithm may rest on the original's cost, and would claim a proof that does not hold.
    """
    serves = entry.kind in ("family", "move") or getattr(entry.plugin, "_serves_variants", False) is True
    return serves and entry.problem is not None and entry.problem == home.original


def _lookup(kind: Kind, name: str, home: Home) -> Entry | None:
    """A plugin comes before a built-in. What was made for a built-in problem does not serve a stranger of its name."""
    keys = [(home.name, False), (None, False), (home.name, True), (None, True)]
    namesake = _entries.get(("problem", str(home.name), None, False))
    built_in = _entries.get(("problem", str(home.name), None, True))
    if namesake and built_in and not issubclass(namesake.plugin, built_in.plugin):
        keys.remove((home.name, True))
    for key in keys:
        if entry := _entries.get((kind, name, *key)):
            return entry
    for is_built_in in (False, True):
        entry = _entries.get((kind, name, home.original, is_built_in))
        if entry and _is_inherited(entry, home):
            return entry
    return None


def find(kind: Kind, name: str, problem: str | type[Problem] | None = None, where: str = "") -> Any:
    load_installed()
    if entry := _lookup(kind, name, _home(problem)):
        return entry.plugin
    if kind == "algorithm" and (composite := _composite(name, problem, where)):
        return composite
    if others := [str(entry.problem) for entry in entries(kind) if entry.name == name]:
        raise InputError(
            placed(where, f"the {kind} '{name}' is made for {', '.join(others)}, not for {_home(problem).name}")
        )
    raise unknown(kind, name, [entry.name for entry in entries(kind, problem)], where)


def _composite(name: str, problem: str | type[Problem] | None, where: str) -> type[Algorithm] | None:
    """`a+b` is a chain, and `a:b` is the algorithm a with b as its part."""
    if "+" in name:
        return composed(Chain, name, *(find("algorithm", stage.strip(), problem, where) for stage in name.split("+")))
    first, colon, rest = name.partition(":")
    if not colon:
        return None
    if not issubclass(host := find("algorithm", first, problem, where), Composite):
        hosts = [entry.name for entry in entries("algorithm", problem) if issubclass(entry.plugin, Composite)]
        raise InputError(placed(where, f"{first} takes no other algorithm; {', '.join(hosts)} do"))
    return composed(host, name, find("algorithm", rest, problem, where))


def search_settings_of(problem: type[Problem]) -> type[Declaration]:
    """The problem's search settings, with those of the moves that are marked in its class or registered for it."""
    return _search_settings(problem, _registered_moves(problem))


def settings_model(algorithm: type[Algorithm], problem: type[Problem]) -> type[Algorithm]:
    """The algorithm with all the settings that it has on this problem."""
    return _settings_model(algorithm, problem, _registered_moves(problem))


def _registered_moves(problem: type[Problem]) -> Moves:
    if not any(key[0] == "move" for key in _entries):
        return ()
    return tuple((entry.name, entry.plugin) for entry in entries("move", problem))


def _search_settings(problem: Any, registered: Moves) -> type[Declaration]:
    if issubclass(problem, SimpleProblem):  # its settings have the moves of its class
        return problem.search_settings
    marked = marked_moves(problem)
    return (
        settings_with_moves(problem.search_settings, marked, registered)
        if marked or registered
        else problem.search_settings
    )


@functools.cache
def _settings_model(algorithm: Any, problem: Any, registered: Moves) -> type[Algorithm]:
    if issubclass(algorithm, Composite) and algorithm._parts:
        algorithm = with_settings_of_parts(algorithm, lambda part: _settings_model(part, problem, registered))
    search_settings = _search_settings(problem, registered)
    if not (algorithm.searches and search_settings.model_fields):
        return algorithm
    # A plugin's algorithm keeps a setting of its own whose name a built-in problem has since taken.
    kept = {
        name: (field.annotation, field)
        for name, field in algorithm.model_fields.items()
        if name == "leaps" and not is_declared_by_us(algorithm, name)
    }
    bases = search_settings, algorithm
    return create_model(algorithm.__name__, __base__=bases, __module__=algorithm.__module__, **kept)  # type: ignore[call-overload]
