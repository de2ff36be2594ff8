"""Giving a worker process the plugins that this process has."""

import os
import signal
import sys
import threading
import time
import warnings
from dataclasses import dataclass
from importlib import machinery, metadata
from typing import Self

import cloudpickle

from workbench.core import registry
from workbench.core.errors import InputError, WorkbenchWarning
from workbench.core.plugins import ENTRY_POINTS, PluginFile, plugin_files


@dataclass(frozen=True)
class Shipment:
    files: list[PluginFile]
    entries: bytes

    @classmethod
    def of(cls, names: set[str]) -> Self:
        """Plugin files travel as source; what a script or a notebook defined travels pickled."""
        files = plugin_files()
        installed = {point.module.partition(".")[0] for point in metadata.entry_points(group=ENTRY_POINTS)}
        entries = [entry for entry in registry.entries() if entry.name in names]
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
            raise InputError(
                f"a plugin cannot be sent to workers ({error}); put it in a file, or use one job"
            ) from error
        finally:
            for module in stranded:
                cloudpickle.unregister_pickle_by_value(module)

    def unpack(self) -> None:
        warnings.simplefilter("ignore", WorkbenchWarning)  # the main process has given them
        for file in self.files:
            file.load()
        for entry in cloudpickle.loads(self.entries):
            registry.adopt(entry)


def serve(parent: int) -> None:
    """Prepare a worker: Ctrl-C is the main process's business, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
