"""The global lists, dicts and arrays that a plugin uses, as its file writes them.

The hash of a plugin's code leaves out such values, because a program may change them while it runs. What the file says
about them does not change, so that is compared instead.
"""

import ast
import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from workbench.core.plugins.files import plugin_files
from workbench.core.seeds import fingerprint

GLOBAL = "global "
"""Each key of `globals_of` begins with this."""
MOST_ENTRIES = 200  # a longer dict is compared as a whole
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def globals_of(plugin: Any) -> dict[str, str]:
    """Return a digest for each global that the plugin can reach, and for each entry of one that is a dict.

    An entry that is added to a dict, as for a further instance, therefore changes no digest.
    """
    file = plugin_files().get(plugin.__module__)
    if file is None:
        return {}
    return _digests(plugin.__name__, (file.source, *file.companions.values()))


@functools.lru_cache(maxsize=64)
def _digests(start: str, sources: tuple[bytes, ...]) -> dict[str, str]:
    statements = _statements_by_name(sources)
    texts = defaultdict[str, list[str]](list)
    reached = [start]
    for name in reached:  # the list grows as statements lead to further names
        for statement in statements.get(name, []):
            reached += sorted(_names_in(statement) - set(reached))
            for place, text in _data_in(name, statement):
                texts[GLOBAL + place].append(text)
    return {place: fingerprint(sorted(parts)) for place, parts in texts.items()}


def _statements_by_name(sources: tuple[bytes, ...]) -> dict[str, list[ast.stmt]]:
    """Return, for each name at the top of these files, the statements that define it or change it."""
    found = defaultdict[str, list[ast.stmt]](list)
    for source in sources:
        try:
            body = ast.parse(source).body
        except (SyntaxError, ValueError):  # a module beside the plugin that is never imported
            continue
        for statement in body:
            if isinstance(statement, _DEFINITIONS):
                found[statement.name].append(statement)
            elif not (isinstance(statement, ast.If) and "__name__" in _names_in(statement.test)):
                for name in _changed_by(statement, known=set(found)):
                    found[name].append(statement)
    return found


def _changed_by(statement: ast.stmt, known: set[str]) -> set[str]:
    """Return the names that a statement assigns, and those of `known` that it changes, as `LIMIT.update(b=3)` does."""
    names = set()
    for node in ast.walk(statement):
        match node:
            case ast.Name(id=name, ctx=ast.Store()):
                names.add(name)
            case ast.Subscript(value=owner, ctx=ast.Store()) | ast.Attribute(value=owner, ctx=ast.Store()):
                names |= _names_in(owner) & known
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=owner))):
                names |= _names_in(owner) & known
    return names


def _names_in(tree: ast.AST) -> set[str]:
    """Return the names that the code refers to. An attribute counts, since it may be a global of another module."""
    nodes = list(ast.walk(tree))
    plain = {node.id for node in nodes if isinstance(node, ast.Name)}
    return plain | {node.attr for node in nodes if isinstance(node, ast.Attribute)}


def _data_in(name: str, statement: ast.stmt) -> Iterator[tuple[str, str]]:
    """Yield the place and the text of each value that a statement gives to the name, or to a constant of its class."""
    if isinstance(statement, ast.ClassDef):
        for member in statement.body:
            if isinstance(member, ast.AnnAssign) and "ClassVar" in ast.unparse(member.annotation) and member.value:
                yield from _entries(f"{name}.{ast.unparse(member.target)}", member.value)
    elif isinstance(statement, ast.Assign | ast.AnnAssign) and isinstance(statement.value, ast.Dict):
        yield from _entries(name, statement.value)
    elif not isinstance(statement, _DEFINITIONS):
        yield name, ast.unparse(statement)


def _entries(place: str, value: ast.expr) -> Iterator[tuple[str, str]]:
    if not isinstance(value, ast.Dict) or len(value.keys) > MOST_ENTRIES:
        yield place, ast.unparse(value)
        return
    yield place, "a dict"
    for key, entry in zip(value.keys, value.values, strict=True):
        yield from _entries(f"{place}[{ast.unparse(key)}]" if key else place, entry)
