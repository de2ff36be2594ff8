"""Whether a study, as it stands in some folder, would still give the results that are stored for it."""

import contextlib
import functools
import os
import sqlite3
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import cloudpickle

from workbench.core.errors import InputError, WorkbenchWarning
from workbench.core.plugins.files import plugin_files
from workbench.core.process import Child, Death
from workbench.experiment.audit import audit, probe
from workbench.experiment.execution.jobs import RunOptions
from workbench.experiment.execution.workers import Workers
from workbench.experiment.invocation import plugin_names
from workbench.experiment.store import schema
from workbench.experiment.store.results import open_results
from workbench.experiment.study.plan import Plan, plan_study
from workbench.experiment.study.source import StudySource


def copy_store(folder: Path, target: Path) -> None:
    """Copy a store to another folder as one view, in case a run is still writing to it."""
    target.mkdir(parents=True, exist_ok=True)
    with schema.reading(folder) as database, contextlib.closing(sqlite3.connect(target / schema.FILE_NAME)) as copy:
        database.backup(copy)


def stale_results(study: StudySource, folder: Path) -> str | None:
    """Say why today's study, code and data would not give the stored runs or tunings. The folder is left as it is."""
    plan = plan_study(study)
    with tempfile.TemporaryDirectory() as spare:
        copy = Path(spare)
        for store in [folder, *sub_tunings(folder)]:
            copy_store(store, copy / store.relative_to(folder))
        stored = open_results(copy)
        if stored.tuning or stored.tunings:
            from workbench.experiment.tuning.tuned import with_outcomes  # Optuna is slow to import
            from workbench.experiment.tuning.tuner import stale_tuning

            if cause := stale_tuning(plan, copy):
                return cause
            if stored.tunings and stored.configurations:
                plan = with_outcomes(study, stored.tunings)
        return _stale_rows(plan, copy) if stored.configurations else None


def sub_tunings(folder: Path) -> list[Path]:
    """Return the folders of the tunings that are stored below a study's own."""
    return sorted(path.parent for path in folder.glob(f"tunings/*/{schema.FILE_NAME}"))


def _stale_rows(plan: Plan, folder: Path) -> str | None:
    with Workers(1, None, plugin_names(plan), RunOptions.of(plan)) as workers, schema.writing(folder) as database:
        stale = audit(database, plan, folder, workers, probe(plan, workers), thorough=True)
    return str(stale) if stale else None


def archive_fault(archive: Path, study: Path, results: str) -> str | None:
    """Unpack an archive in an empty folder, and say why its study does not load there or does not give its results.

    `study` and `results` are paths in the archive. A new process does the loading, since this one has the plugins.
    """
    plugin_folders = {str(Path(file.path).parent) for file in plugin_files().values()}
    with tempfile.TemporaryDirectory() as spare, contextlib.closing(Child()) as child:
        with zipfile.ZipFile(archive) as packed:
            for member in packed.infolist():
                Path(packed.extract(member, spare)).chmod(member.external_attr >> 16 | 0o600)
        check = functools.partial(_fault_here, Path(spare, study), Path(spare, results), plugin_folders)
        fault = child.call(cloudpickle.dumps(check))
    if isinstance(fault, Death):
        return f"the process that loaded it died ({fault})"
    return fault and fault.replace(spare + os.sep, "")


def _fault_here(study: Path, results: Path, plugin_folders: set[str]) -> str | None:
    os.chdir(study.parent)
    sys.path[:] = [entry for entry in sys.path if entry not in plugin_folders]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WorkbenchWarning)
        try:
            return stale_results(study.name, results)
        except Exception as error:
            unloaded = [str(warning.message) for warning in caught if "did not load" in str(warning.message)]
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            return unloaded[0] if unloaded else cause
