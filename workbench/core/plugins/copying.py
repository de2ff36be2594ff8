"""Giving another process the plugins that this one has."""

import re
import sys
import tempfile
import warnings
from dataclasses import dataclass
from importlib import machinery
from pathlib import Path
from typing import Self

import cloudpickle

from workbench.core.errors import InputError, WorkbenchWarning
from workbench.core.plugins import registry
from workbench.core.plugins.files import PluginFile, plugin_files, unload_files
from workbench.core.plugins.installed import installed_packages


def names_behind(problem: str, *algorithms: str) -> set[str]:
    """Those of all the plugins that runs of these algorithms may need."""
    functions = (entry.name for entry in registry.entries() if entry.kind in registry.FUNCTIONS)
    return {problem, *algorithms, *(part for name in algorithms for part in re.split(r"\s*[+:]\s*", name)), *functions}


@dataclass(frozen=True)
class PluginCopy:
    """Plugin files travel as source; what a script or a notebook defined travels pickled."""

    files: list[PluginFile]
    entries: bytes

    @classmethod
    def of(cls, names: set[str]) -> Self:
        files, installed = plugin_files(), installed_packages()
        # A worker adopts them in this order, so that a plugin ends up above a built-in of its name there too.
        entries = sorted((entry for entry in registry.entries() if entry.name in names), key=lambda e: not e.built_in)
        modules = {entry.plugin.__module__ for entry in entries}
        stranded = [
            sys.modules[name]
            for name in modules & sys.modules.keys() - files.keys()
            if (top := name.partition(".")[0]) not in installed and not machinery.PathFinder.find_spec(top)
        ]
        for module in stranded:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cls(list(files.values()), cloudpickle.dumps(entries))
        except Exception as error:
            advice = "put it in a file, or use one job and no time limit"
            raise InputError(f"a plugin cannot be sent to workers ({error}); {advice}") from error
        finally:
            for module in stranded:
                cloudpickle.unregister_pickle_by_value(module)

    def load(self) -> list[registry.Entry]:
        """Load the plugins in the other process. The registry has yet to adopt their entries."""
        unload_files(self.files)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", WorkbenchWarning)
            for number, file in enumerate(self.files):
                if not file.on_disk(Path(tempfile.gettempdir(), f"plugin-{number}")).load():
                    raise InputError(f"on a worker, {caught[-1].message}")
        try:
            return cloudpickle.loads(self.entries)
        except (ImportError, AttributeError) as error:
            raise InputError(f"a worker lacks a plugin ({error}); install it there too") from None
