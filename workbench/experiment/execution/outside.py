"""One run of an outside program. No shell is involved, so a file's name stays one argument."""

import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import IO

from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem
from workbench.core.model.result import plain
from workbench.core.process import Death
from workbench.core.seeds import fingerprint
from workbench.experiment.execution.watchdog import Overdue
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.irace.parameters import words_of
from workbench.experiment.study.program_files import executable
from workbench.experiment.study.program_output import read_objective
from workbench.experiment.study.programs import PLACEHOLDER, Program

KEPT = 1000  # characters of error output


class ProgramError(Exception):
    pass


def run_program(
    program: Program, instance: Instance, problem: Problem, seed: int, budget: Budget
) -> tuple[float, float]:
    """The objective that it prints, and its wall time."""
    line, home = _command_line(program, instance, problem, seed, budget), _home(program)
    if (folder := home / program._working_folder) != home:
        folder.mkdir(parents=True, exist_ok=True)
        line = [str(home / word) if word in program._files.shipped else word for word in line]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        try:
            words = [executable(line[0], home) or line[0], *line[1:]]
            status = subprocess.call(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=errors)
        except Overdue:
            raise Overdue(_ending(errors)) from None
        seconds = time.perf_counter() - began
        if status:
            raise ProgramError(f"{line[0]} ended with {Death(status, seconds)}{_ending(errors)}")
        try:
            return read_objective(_tail(out, 1_000_000), program._output), seconds
        except ValueError as error:
            raise ProgramError(f"the last line that {line[0]} printed, {error}{_ending(errors)}") from None


def _command_line(program: Program, instance: Instance, problem: Problem, seed: int, budget: Budget) -> list[str]:
    """A placeholder that is a whole word may become several, or none: the switches, or a choice such as "--a --b"."""
    settings, file = program.model_dump(), program._parameters
    values = budget.model_dump(exclude_none=True) | {"seed": seed % (2**31 - 1) + 1}
    values |= {
        "configurationID": int(fingerprint(settings), 16) % 10**9 + 1,
        "instanceID": instance.position or instance.seed % 10**9 + 1,
    }
    lists = {"instance": list(instance.words) or [str(_instance_file(instance, problem))]}
    if file:
        lists |= {"switches": file.switches(settings)} if file.entries.keys() <= settings.keys() else {}
        lists |= {name: words_of(_spelt(settings[name])) for name in settings if name in file.entries}
    texts = {name: " ".join(words) for name, words in lists.items()}
    texts = (
        {name: _spelt(value) for name, value in values.items()} | texts | {k: _spelt(v) for k, v in settings.items()}
    )
    line = []
    for word in program._command:
        if (whole := PLACEHOLDER.fullmatch(word)) and whole[1] in lists:
            line += lists[whole[1]]
        else:
            line.append(
                PLACEHOLDER.sub(
                    lambda found: texts.get(found[1], found[0]) if "." in found[1] else texts[found[1]], word
                )
            )
    return line


def _spelt(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(0, file.seek(0, 2) - size))
    return file.read().decode(errors="replace")


def _ending(errors: IO[bytes]) -> str:
    return f"; its error output ends: {text}" if (text := _tail(errors, KEPT).strip()) else ""


def _instance_file(instance: Instance, problem: Problem) -> Path:
    """The user's own file, or a copy where that is not to be had; for a drawn instance, its fields as JSON."""
    if instance.file and (path := Path(instance.file[0])).is_file() and path.read_bytes() == instance.file[1]:
        return path
    path = Path(tempfile.gettempdir(), "instance", Path(instance.file[0]).name if instance.file else "instance.json")
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(instance.file[1] if instance.file else json.dumps(plain(problem.model_dump())).encode())
    return path


def _home(program: Program) -> Path:
    """The study's folder. A worker that has no such folder gets a copy, deep enough for paths that lead upwards."""
    files, home = program._files.shipped, Path(program._folder)
    if home.is_dir() and all((home / name).is_file() for name in files):
        return home
    depth = max((Path(name).parts.count("..") for name in files), default=0)
    if not (folder := Path(tempfile.gettempdir(), fingerprint(program._identity), *["study"] * depth)).exists():
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)
    return folder
