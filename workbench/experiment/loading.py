"""An instance from a file, a DataFrame or keywords."""

from pathlib import Path
from typing import Any

from workbench.core import registry
from workbench.core.errors import InputError
from workbench.core.problem import Problem
from workbench.core.validation import validated
from workbench.tables.documents import read_document
from workbench.tables.instances import from_table
from workbench.tables.reading import read_table


def load(problem: str, source: Any = None, /, **fields: Any) -> Problem:
    """An instance of the named problem. `source` is a TOML, JSON or table file, or a DataFrame.

    Keywords give further fields, and take the place of the same fields in the file.
    """
    model = registry.find("problem", problem)
    if source is None:
        return validated(model, fields, problem)
    if not (isinstance(source, str | Path) and Path(source).suffix.lower() in (".toml", ".json")):
        return from_table(model, read_table(source), fields)
    data = read_document(Path(source))
    data.pop("about", None)  # free notes, such as the source and the best known value
    if (named := data.pop("problem", problem)) != problem:
        raise InputError(f"{source}: holds an instance of '{named}', not of '{problem}'")
    return validated(model, data | fields, str(source))
