"""Finding plugins. One that fails to load is named in a warning and breaks nothing else."""

import hashlib
import linecache
import re
import sys
import traceback
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from types import ModuleType

from workbench.core.errors import warn

ENTRY_POINTS = "workbench.plugins"

_installed_loaded = False
_files: dict[str, "PluginFile"] = {}


def load_installed() -> None:
    global _installed_loaded
    if _installed_loaded:
        return
    _installed_loaded = True
    points = metadata.entry_points(group=ENTRY_POINTS)
    for point in sorted(points, key=lambda point: (not point.value.startswith("workbench."), point.name)):
        try:
            point.load()
        except (Exception, SystemExit) as error:
            warn(f"the plugin '{point.name}' ({point.value}) did not load: {type(error).__name__}: {error}")


@dataclass(frozen=True)
class PluginFile:
    """A plugin's source, which travels to workers as it was when it was read."""

    path: str
    source: bytes

    @property
    def module(self) -> str:
        stem = re.sub(r"\W", "_", Path(self.path).stem)
        return f"workbench_plugin_{stem}"

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.source.replace(b"\r\n", b"\n")).hexdigest()

    def load(self) -> bool:
        if _files.get(self.module) == self:
            return True
        load_installed()
        module = sys.modules[self.module] = ModuleType(self.module)
        module.__file__ = self.path
        linecache.checkcache(self.path)
        if (folder := str(Path(self.path).parent)) not in sys.path:
            sys.path.append(folder)  # for the modules beside it; last, so that they hide no library
        try:
            # Not an import: Python's bytecode cache misses an edit within the same second.
            exec(compile(self.source, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
            place = f", line {lines[-1]}" if lines else ""
            warn(f"the plugin {self.path} did not load{place}: {type(error).__name__}: {error}")
            return False
        _files[self.module] = self
        return True


def load_plugin(path: str | Path) -> None:
    """Run a Python file, so that what it registers is available."""
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        warn(f"the plugin {path} did not load: {error.strerror}")
    else:
        PluginFile(str(Path(path).resolve()), source).load()


def plugin_files() -> dict[str, PluginFile]:
    """The files loaded so far, by module name."""
    return dict(_files)
