"""What a study ran on: packages, hardware and the code of plugins."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path
from typing import Any

import loky

from workbench.core.plugins.files import plugin_files
from workbench.core.search.codehash import code_hash

DISTRIBUTION = "metaheuristic-workbench"


def environment() -> dict[str, Any]:
    needs = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires(DISTRIBUTION) or [] if "extra" not in line]
    return {
        "versions": {"python": platform.python_version()} | {n: metadata.version(n) for n in (DISTRIBUTION, *needs)},
        "hardware": {
            "processor": _processor(),
            "cores": loky.cpu_count(),
            "memory_gb": _memory_gb(),
            "system": f"{platform.system()} {platform.machine()}",
        },
    }


def code_digest(plugin: Any) -> str:
    """Changes when a plugin is edited. Built-in code is told by the package's version instead."""
    if plugin.__module__.startswith("workbench."):
        return ""
    file = plugin_files().get(plugin.__module__)
    members = [member for base in getattr(plugin, "__mro__", ()) for member in vars(base).values()] or [plugin]
    package = plugin.__module__.partition(".")[0]
    own = [m for m in members if str(getattr(m, "__module__", "")).partition(".")[0] == package]
    return file.digest if file else code_hash(*own)


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def _memory_gb() -> float | None:
    try:
        return round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
    except (AttributeError, ValueError, OSError):
        return None
