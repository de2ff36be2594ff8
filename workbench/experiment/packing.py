"""A study in one archive, from which a referee can repeat it."""

import contextlib
import glob
import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError, warn
from workbench.core.plugins import registry
from workbench.core.plugins.files import plugin_files
from workbench.core.plugins.installed import installed_packages
from workbench.core.system import command_line
from workbench.core.version import DISTRIBUTION, version
from workbench.experiment.invocation import results_folder
from workbench.experiment.proving import archive_fault, copy_store, stale_results, sub_tunings
from workbench.experiment.store import schema
from workbench.experiment.store.provenance import requirements_of
from workbench.experiment.store.registration import plugins_of
from workbench.experiment.store.results import Results, open_results
from workbench.experiment.stored_rows import FAILURE, OTHER_RESULT
from workbench.experiment.study.irace.scenario import Scenario
from workbench.experiment.study.plan import Plan, plan_study
from workbench.experiment.study.programs import Program
from workbench.experiment.study.source import StudySource
from workbench.planning.native import split_part
from workbench.tables.files.writing import replacing

PUBLISHED = "published"


def pack(
    study: StudySource,
    archive: str | Path | None = None,
    *,
    results: str | Path | None = None,
    add: Iterable[str | Path] = (),
) -> Path:
    """Write a .zip from which a referee can repeat a study, and return its path.

    It holds the study, the files that it names, its results, this workbench and the versions of its libraries. It is
    written only if the study, unpacked in an empty folder, loads and passes the check for stale rows.

    Args:
        study: The path of a study file, or a dict with the same keys.
        archive: The name of the .zip. By default it is named after the results folder.
        results: The results folder, if it is not results/NAME.
        add: Further files or folders, such as data that a plugin reads.
    """
    plan = plan_study(study)
    stored = open_results(folder := results_folder(plan, results))
    if stored.sittings[-1]["text"] != plan.text:
        raise InputError(f"{plan.where} has changed since {folder} was made; run it again first")
    if (ran := stored.sittings[-1]["versions"].get(DISTRIBUTION)) != version():
        warn(f"the results were made by workbench {ran}, and the archive gets this one, {version()}")
    if missing := [path for path in add if not Path(path).exists()]:
        raise InputError(f"{missing[0]}: there is no such file to add")
    added = [
        file for path in map(Path, add) for file in (path.rglob("*") if path.is_dir() else [path]) if file.is_file()
    ]
    files, home = {_plain(path) for path in [*_named_files(plan), *added]}, _plain(plan.path.parent)
    tunings = {_plain(home / name) for name in _other_tunings(plan)}
    root = Path(os.path.commonpath([home, *tunings, *(path.parent for path in files)]))
    path, study_file = Path(archive or f"{folder.name}.zip"), (home / plan.path.name).relative_to(root)
    with replacing(path) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as out:
            out.writestr(study_file.as_posix(), plan.text)
            for file in sorted(files - {home / plan.path.name} - {tuning / schema.FILE_NAME for tuning in tunings}):
                out.write(file, file.relative_to(root))
            for tuning in sorted(tunings):
                _add_store(out, tuning, tuning.relative_to(root))
            _add_results(out, folder)
            _add_requirements(out, stored)
            out.writestr(f"{PUBLISHED}/README.txt", _instructions(plan, stored, home.relative_to(root)))
        _prove(scratch, study_file, study, plan, folder)
    return path


def _prove(archive: Path, study_file: Path, study: StudySource, plan: Plan, folder: Path) -> None:
    """Refuse an archive whose study would not give its results. One that is known to lack code is checked in place."""
    is_whole = _warn_of_missing_code(plan)
    fault = archive_fault(archive, study_file, PUBLISHED) if is_whole else None
    if is_whole and not fault:
        return
    if stale := stale_results(study, folder):
        raise InputError(
            f"{folder} holds results that this study would no longer give: {stale}. Make them again with --redo "
            "before you pack them"
        )
    if not fault:
        return
    advice = "If a plugin or a program reads further files, give them with --add"
    # A program is given the paths of its instances, so it may rightly give other numbers in another folder.
    if any(config.is_program for config in plan.configs) and OTHER_RESULT in fault and FAILURE not in fault:
        warn(f"from its archive in an empty folder the study gives other results: {fault}. {advice}")
        return
    raise InputError(
        f"{plan.where}: the study cannot be repeated from its archive in an empty folder: {fault}. {advice}"
    )


def _add_requirements(out: zipfile.ZipFile, stored: Results) -> None:
    wheel = _add_wheel(out)
    ran_with = stored.sittings[-1]["versions"]
    libraries = {name: number for name, number in ran_with.items() if name not in ("python", DISTRIBUTION)}
    pins = [f"{name}=={number}" for name, number in (libraries | _beneath(libraries)).items()]
    out.writestr(f"{PUBLISHED}/requirements.txt", "\n".join([f"./{wheel}", *pins, ""]))


def _beneath(libraries: dict[str, str]) -> dict[str, str]:
    """What these libraries need in turn, as it is installed; unless they have changed since the study ran."""
    found, waiting = dict[str, str](), list(libraries)
    while waiting:
        name = waiting.pop()
        with contextlib.suppress(metadata.PackageNotFoundError):  # it is for another system
            found[name] = metadata.version(name)
            waiting += sorted(set(requirements_of(name)) - {*found, *waiting})
    return found if libraries.items() <= found.items() else {}


def _plain(path: Path) -> Path:
    """Absolute, but with links left as they are."""
    return Path(os.path.normpath(path.absolute()))


def _named_files(plan: Plan) -> Iterator[Path]:
    study, home = plan.study, plan.path.parent
    space = study.tune and study.tune.space
    methods = [config.method(plan.problem) for config in plan.configs]
    keys = [method._keys for method in methods if isinstance(method, Program)]
    named = [study.compare.best_known, space, *(own.get("parameters") for own in keys)]
    tables = [name for name in named if isinstance(name, str)]
    for name in filter(None, [study.instances.irace, *(own.get("irace") for own in keys)]):
        yield from Scenario(home / name).files
    settings = [config.settings for config in plan.configs if not config.is_program]
    values = _texts_in([study.instances.parameters, study.instances.grid, settings])
    tables += [text for text in set(values) if os.path.isfile(home / text)]  # noqa: PTH113 (it may be too long)
    for name in [*study.plugins, *study.instances.files, *tables, *_other_tunings(plan)]:
        if Path(name).is_absolute():
            raise InputError(f"{plan.where}: '{name}' is a path of this machine alone; make it relative to the study")
    yield from (home / name for name in tables)
    for pattern in study.instances.files:
        matches = [home / match for match in glob.glob(pattern, root_dir=home, recursive=True)]  # noqa: PTH207
        yield from matches or [split_part(home / pattern)[0]]
    loaded = {file.path: file for file in plugin_files().values()}
    for path in (home / name for name in study.plugins):
        yield path
        yield from (path.parent / name for name in loaded[str(path.resolve())].companions)
    programs = [method._files for method in methods if isinstance(method, Program)]
    yield from (home / name for files in programs for name in files.shipped)


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str | Path):
        yield str(value)
    elif isinstance(value, dict | list | tuple):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(part)


def _other_tunings(plan: Plan) -> list[str]:
    """Return the results folders from which the study takes tuned settings."""
    entries = [*plan.study.algorithms, plan.study.design]
    return [entry.tuned for entry in entries if entry and isinstance(entry.tuned, str)]


def _warn_of_missing_code(plan: Plan) -> bool:
    """Name the code that the archive cannot hold, and return whether another process can load the study even so."""
    methods = [config.method(plan.problem) for config in plan.configs]
    programs = [method._files for method in methods if isinstance(method, Program)]
    if left := sorted({name for files in programs for name in files.left}):
        warn(f"the archive lacks {', '.join(left)}: name it from the study's folder, or give it with --add")
    listed = {str((plan.path.parent / name).resolve()) for name in plan.study.plugins}
    packed = {"workbench"}
    for file in plugin_files().values():
        if file.path in listed:
            packed |= {file.module, *(Path(name).parts[0].removesuffix(".py") for name in file.companions)}
    plugins = [plugin for config in plan.configs for plugin in plugins_of(plan, config).values()]
    if family := plan.study.instances.family:
        plugins.append(registry.find("family", family, plan.problem.name))
    if subjects := plan.study.tune and plan.study.tune.subjects:
        plugins += [
            entry.plugin for entry in registry.entries("algorithm", plan.problem.name) if entry.name in subjects
        ]
    others = {plugin.__module__.partition(".")[0] for plugin in [plan.problem, *plugins]} - packed
    if others:
        modules = ", ".join(sorted(others))
        warn(f"the archive lacks the plugins in {modules}: list their files, or say how to install them")
    return not left and others <= installed_packages()


def _add_store(out: zipfile.ZipFile, folder: Path, place: Path) -> None:
    with tempfile.TemporaryDirectory() as spare:
        copy_store(folder, Path(spare))
        out.write(Path(spare, schema.FILE_NAME), place / schema.FILE_NAME)


def _add_results(out: zipfile.ZipFile, folder: Path) -> None:
    for store in [folder, *sub_tunings(folder)]:
        _add_store(out, store, PUBLISHED / store.relative_to(folder))
    for file in sorted(
        file
        for pattern in (
            "report.*",
            "references.bib",
            "values.tex",
            "methods.tex",
            "tables/*",
            "figures/*",
            "new-best/*",
        )
        for file in folder.glob(pattern)
    ):
        out.write(file, Path(PUBLISHED, file.relative_to(folder)))


def _add_wheel(out: zipfile.ZipFile) -> str:
    """Made of the very files that are running, since no index may have this build. Returns its name in the archive."""
    package, installed = Path(__file__).parents[1], metadata.distribution(DISTRIBUTION)
    stem = f"{DISTRIBUTION.replace('-', '_')}-{version()}"
    about = {
        "METADATA": (installed.read_text("METADATA") or "").replace(
            f"Version: {installed.version}\n", f"Version: {version()}\n"
        ),
        "entry_points.txt": installed.read_text("entry_points.txt") or "",
        "WHEEL": "Wheel-Version: 1.0\nGenerator: workbench\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "RECORD": "",
    }
    name = f"{PUBLISHED}/{stem}-py3-none-any.whl"
    with tempfile.TemporaryDirectory() as spare:
        with zipfile.ZipFile(Path(spare, "wheel"), "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
            for file in sorted(
                file for file in package.rglob("*") if file.is_file() and "__pycache__" not in file.parts
            ):
                wheel.write(file, file.relative_to(package.parent))
            for entry, text in about.items():
                wheel.writestr(f"{stem}.dist-info/{entry}", text)
        out.write(Path(spare, "wheel"), name)
    return name


def _instructions(plan: Plan, stored: Results, home: Path) -> str:
    commands = ["run"] * bool(stored.configurations) + ["tune"] * bool(stored.tuning)
    lines = [
        f"pip install -r {PUBLISHED}/requirements.txt",
        *([command_line(["cd", home.as_posix()])] if home.parts else []),
        *(command_line(["workbench", command, plan.path.name]) for command in commands),
        command_line(["workbench", "report", results_folder(plan, None).as_posix(), "--format", "latex"]),
    ]
    return (
        f"{plan.study.name}\n\nThe folder {PUBLISHED} holds the authors' results. To make them again, with Python "
        f"{stored.sittings[-1]['versions']['python']} in a new environment,\nrun this at the top of the archive. "
        "It runs the study's plugins and programs, which are code.\n\n"
        + "".join(f"    {line}\n" for line in lines)
        + f"\nThe new tables are then in that folder's tables/, and `workbench report {PUBLISHED} --format latex` "
        f"writes the\nauthors' to {PUBLISHED}/tables/. Only times should differ, unless a budget is in seconds.\n"
    )
