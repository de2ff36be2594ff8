"""What a study ran on: packages, hardware and the code of plugins."""

import functools
import hashlib
import json
import os
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from workbench.core.jit.codehash import edit_hash
from workbench.core.model.problem import Problem
from workbench.core.model.result import plain
from workbench.core.plugins.files import plugin_files
from workbench.core.system import usable_cores
from workbench.core.version import DISTRIBUTION, this_source, version
from workbench.experiment.study.programs import Program

PINNED = ("numpy", "scipy", "numba")
PYTHON = ".".join(platform.python_version_tuple()[:2])


def requirements_of(distribution: str) -> list[str]:
    """The names of what it needs, without its extras."""
    lines = (line for line in metadata.requires(distribution) or [] if "extra" not in line.partition(";")[2])
    return [re.sub(r"[_.]", "-", re.split(r"[^\w.-]", line)[0].lower()) for line in lines]


def environment() -> dict[str, Any]:
    return {
        "versions": {"python": platform.python_version(), DISTRIBUTION: version()}
        | {n: metadata.version(n) for n in requirements_of(DISTRIBUTION)},
        "hardware": {
            "processor": _processor(),
            "cores": usable_cores(),
            "memory_gb": _memory_gb(),
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def code_identity(plugin: Any) -> dict[str, str]:
    """Changes when a plugin is edited. Another Python has other bytecode, and so another key.

    Built-in code has none: it is judged by what it does.
    """
    if isinstance(plugin, type) and issubclass(plugin, Program):
        return plugin._identity
    return {} if plugin.__module__.startswith("workbench.") else {f"python {PYTHON}": edit_hash(plugin)}


def file_digest(plugin: Any) -> str:
    """Of the file that it came from, with the modules beside that; empty if it came from none."""
    return file.digest if (file := plugin_files().get(plugin.__module__)) else ""


@functools.cache
def pinned_versions() -> dict[str, str]:
    """Results depend on these. The workbench is told by its source, however that was installed."""
    return {name: metadata.version(name) for name in PINNED} | {"python": PYTHON, "workbench source": this_source()}


def data_digest(problem: Problem) -> str:
    """A later release may give a built-in problem further fields, so its defaults do not count."""
    is_built_in = type(problem).__module__.startswith("workbench.")
    # Pydantic cannot compare an array with a default.
    arrays = {
        name: value for name in type(problem).model_fields if isinstance(value := getattr(problem, name), np.ndarray)
    }
    fields = problem.model_dump(exclude=set(arrays), exclude_defaults=is_built_in, warnings=False) | arrays
    try:
        text = json.dumps(fields, default=_spelt)
    except TypeError:  # keys that JSON cannot hold
        text = json.dumps(plain(fields))
    return hashlib.sha256(re.sub(r" at 0x[0-9a-f]+", "", text).encode()).hexdigest()[:16]


def _spelt(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return [value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
    return value.name if isinstance(value, Path) else plain(value)


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def _memory_gb() -> float | None:
    try:
        return round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    except (AttributeError, ValueError, OSError):
        return None
