"""Scenario files: the target runner, the instances, the first configurations and the number of runs."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.core.errors import InputError, unknown
from workbench.experiment.study.irace.expressions import Expression, loose
from workbench.experiment.study.irace.options import read_options
from workbench.experiment.study.irace.parameters import ParameterFile, lines_of, read_parameters, spelt, words_of

_SIGNS = re.compile(
    r"^\s*((max|min)Experiments|maxTime|parameterFile|targetRunner|trainInstances\w+)\s*(=|<-)", re.MULTILINE
)
_CALL = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"
_ACLIB_CALL = "--instance {instance} --seed {seed} --config {targetRunnerArgs}"
_USUAL_DIGITS, _ACLIB_DIGITS = 4, 15


class Calling(NamedTuple):
    """How a scenario's target runner is called and read."""

    retries: int
    timeout: int | None  # seconds
    aclib: bool


class Listed(NamedTuple):
    """An instance, as the target runner gets it."""

    line: str  # with its path from the scenario's folder
    words: tuple[str, ...]
    file: Path | None  # if its first word names one
    is_test: bool


def is_scenario(path: Path, text: str) -> bool:
    return path.suffix.lower() != ".toml" and bool(_SIGNS.search(text))


class Scenario:
    """Paths in it are relative to its folder. The options of irace's own race are not used."""

    def __init__(self, path: Path) -> None:
        self.path, self.options = path, read_options(path)

    def _file(self, option: str, default: str = "") -> Path | None:
        name = self.options.get(option) or default
        return self.path.parent / Path(str(name)).expanduser() if name else None

    def _whole(self, option: str, default: int | None = None) -> int | None:
        value = default if self.options.get(option) is None else loose(self.options[option])
        if value is not None and (isinstance(value, str) or not 0 <= value < 2**62 or value % 1):
            raise InputError(f"{self.path}: {option} must be a whole number, not {value!r}")
        return None if value is None else int(value)

    def flag(self, option: str) -> bool:
        value = self._whole(option, 0)
        if value not in (0, 1):
            raise InputError(f"{self.path}: {option} must be 0 or 1, not {value}")
        return bool(value)

    @property
    def calling(self) -> Calling:
        retries, timeout = self._whole("targetRunnerRetries"), self._whole("targetRunnerTimeout")
        return Calling(retries or 0, timeout or None, self.flag("aclib"))

    @property
    def files(self) -> list[Path]:
        """All that it reads, but for the target runner."""
        options = ("forbiddenFile", "configurationsFile", "trainInstancesFile", "testInstancesFile")
        named = [self._file("parameterFile", "parameters.txt"), *map(self._file, options)]
        return [self.path, *filter(None, [*named, *(instance.file for instance in self.instances())])]

    def parameters(self) -> ParameterFile:
        file = read_parameters(self._file("parameterFile", "parameters.txt") or self.path)
        if forbidden := self._file("forbiddenFile"):
            file.forbidden += [Expression(*line) for line in lines_of(forbidden)]
        if file.digits is None:
            file.digits = _ACLIB_DIGITS if self.flag("aclib") else self._whole("digits", _USUAL_DIGITS)
        if self.flag("aclib"):
            file.entries = {name: replace(entry, switch=f"-{entry.switch} ") for name, entry in file.entries.items()}
        return file

    def configurations(self) -> list[dict[str, Any]]:
        """Those to try first. The first one is the defaults."""
        if not (path := self._file("configurationsFile")) or not (lines := list(lines_of(path))):
            return []
        lines = [(line.replace("\u00a0", " "), where) for line, where in lines]  # as pasted from a web page
        entries, names, found = self.parameters().entries, words_of(lines[0][0]), []
        for name in (name for name in names if name not in entries):
            raise unknown("parameter", name, entries, lines[0][1])
        for line, where in lines[1:]:
            if len(texts := words_of(line)) not in (len(names), len(names) + 1):  # R may write the row's name first
                raise InputError(f"{where}: has {len(texts)} values for {len(names)} parameters")
            values = {}
            for name, text in zip(names, texts[-len(names) :], strict=True):
                entry, value = entries[name], loose(text)
                typed = [own for own in entry.typed_choices(None) if loose(own) == value]
                if text not in ("NA", "<NA>") and (not typed if entry.choices else isinstance(value, str)):
                    raise InputError(f"{where}: {name} cannot be '{text}'")
                if typed or text not in ("NA", "<NA>"):
                    values[name] = typed[0] if typed else float(value) if entry.kind[0] == "r" else value
            found.append(values)
        return found

    def command(self, folder: Path) -> list[str]:
        """For a study in this folder."""
        runner = Path(os.path.relpath(self._file("targetRunner", "target-runner") or self.path, folder)).as_posix()
        runner, bound = runner if runner.startswith("..") else f"./{runner}", self.options.get("boundMax")
        call = str(self.options.get("targetCmdline") or _CALL)
        if self.flag("aclib"):
            call = f"--cutoff {{bound}} {_ACLIB_CALL}" if bound else _ACLIB_CALL
        launcher = str(self.options.get("targetRunnerLauncher") or "")
        if launcher and "{targetRunner}" not in call:
            around = self.options.get("targetRunnerLauncherArgs") or "{targetRunner} {targetRunnerArgs}"
            call = str(around).replace("{targetRunnerArgs}", call)
        call = call.replace("{bound}", spelt(bound) if bound else "").replace("{targetRunnerArgs}", "{switches}")
        return [launcher or runner, *(word.replace("{targetRunner}", runner) for word in words_of(call))]

    def working_folder(self, folder: Path) -> str:
        return os.path.relpath(self._file("execDir", ".") or self.path, folder)

    def instances(self) -> list[Listed]:
        home = self.path.parent
        usual = "Instances" if (home / "Instances").is_dir() or not self._file("trainInstancesFile") else ""
        training = self._listed("train", "" if "trainInstancesDir" in self.options else usual)
        if not training:
            place = self._file("trainInstancesFile") or self._file("trainInstancesDir", "Instances")
            raise InputError(f"{self.path}: there are no instances in {place}")
        listed = {instance.line: instance for instance in training}
        for instance in self.test_instances():
            listed.setdefault(instance.line, instance)  # one that is in both lists stays a training instance
        return list(listed.values())

    def test_instances(self) -> list[Listed]:
        listed = self._listed("test", "")
        if not listed and (place := self._file("testInstancesFile") or self._file("testInstancesDir")):
            raise InputError(f"{self.path}: there are no test instances in {place}")
        return list({instance.line: instance for instance in listed}.values())

    def _listed(self, part: str, usual: str) -> list[Listed]:
        home, folder = self.path.parent, self._file(f"{part}InstancesDir", usual)
        if listing := self._file(f"{part}InstancesFile"):
            rows = [words_of(line) for line, _ in lines_of(listing)]
        else:
            files = sorted(path for path in folder.rglob("*") if path.is_file()) if folder else []
            rows = [[path.relative_to(folder or home).as_posix()] for path in files if not path.name.startswith(".")]
        listed = []
        for first, *arguments in rows:
            path = (folder or home) / first
            is_path = bool(folder) or (os.path.isfile(path))  # noqa: PTH113 (it may be too long for a name)
            name = Path(os.path.relpath(path, home)).as_posix() if is_path else first
            words = (str(path.absolute()) if is_path else first, *arguments)
            listed.append(
                Listed(
                    " ".join([name, *arguments]), words, path if is_path and path.is_file() else None, part == "test"
                )
            )
        return listed

    def study(self) -> dict[str, Any]:
        """The study that tunes as the scenario asks."""
        if not (runs := max(self._whole("maxExperiments") or 0, self._whole("minExperiments") or 0)):
            raise InputError(f"{self.path}: give maxExperiments, the number of runs for training")
        instances, name = self.instances(), self.path.name
        tuning: dict[str, Any] = {"algorithm": "target-runner", "runs": runs}
        tuning |= (
            {"training": sum(not own.is_test for own in instances)} if any(own.is_test for own in instances) else {}
        )
        tuning |= {"candidates": others} if (others := self.configurations()[1:]) else {}
        return {
            "name": self.path.resolve().parent.name or "irace",
            "seed": self._whole("seed", 0),
            "instances": {"irace": name},
            "algorithms": [{"label": "target-runner", "irace": name}],
            "tune": tuning,
        }
