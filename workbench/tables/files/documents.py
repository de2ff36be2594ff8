"""TOML and JSON files."""

import json
import tomllib
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError
from workbench.tables.files.text import read_text


def read_document(path: Path) -> dict[str, Any]:
    return parse_document(read_text(path), path)


def parse_document(text: str, path: Path) -> dict[str, Any]:
    is_json = path.suffix.lower() == ".json"
    try:
        data = json.loads(text, object_pairs_hook=_no_repeats) if is_json else tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{path}: not valid {'JSON' if is_json else 'TOML'}: {error}") from None
    if not isinstance(data, dict):
        raise InputError(f"{path}: must hold an object with named fields, not a {type(data).__name__}")
    return data


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key '{next(key for key in keys if keys.count(key) > 1)}' appears twice")
    return data
