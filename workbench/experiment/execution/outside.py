"""One run of an outside program. No shell is involved, so a file's name stays one argument."""

import codecs
import contextlib
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import IO, NamedTuple

from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem
from workbench.core.model.result import plain
from workbench.core.process import Death, end_offspring
from workbench.core.seeds import fingerprint
from workbench.experiment.execution.watchdog import Overdue
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.irace.output import bare_numbers, read_aclib_cost, read_cost
from workbench.experiment.study.irace.parameters import words_of
from workbench.experiment.study.program_files import executable
from workbench.experiment.study.program_output import Output, read_objective
from workbench.experiment.study.programs import GIVEN, PLACEHOLDER, Program

READ = 1_000_000  # bytes at the end of the output
KEPT = 1000  # characters of error output


class ProgramError(Exception):
    pass


class _Printed(NamedTuple):
    output: str
    errors: str
    seconds: float


def run_program(
    program: Program, instance: Instance, problem: Problem, seed: int, budget: Budget
) -> tuple[float, float]:
    """The objective that it prints, and its wall time."""
    line, home = _command_line(program, instance, problem, seed, budget), _home(program)
    if (folder := home / program._working_folder) != home:
        folder.mkdir(parents=True, exist_ok=True)
        line = [str(home / word) if word in program._files.shipped else word for word in line]
    for _ in range(program._calling.retries if program._calling else 0):
        with contextlib.suppress(ProgramError):
            return _attempt(program, line, home, folder)
    return _attempt(program, line, home, folder)


def _attempt(program: Program, line: list[str], home: Path, folder: Path) -> tuple[float, float]:
    printed = _call(program, line, home, folder)
    reads_as_irace = program._calling is not None and program._output == Output()
    if reads_as_irace and len(bare_numbers(printed.output)) == len(bare_numbers(printed.errors)) == 1:
        # The earlier number is the cost, and only a shared stream shows which that is.
        type(program)._uses_both_streams = True
        printed = _call(program, line, home, folder)
    try:
        if not (program._calling and reads_as_irace):
            return read_objective(printed.output, program._output), printed.seconds
        read = read_aclib_cost if program._calling.aclib else read_cost
        return read(printed.output, printed.errors), printed.seconds
    except ValueError as error:
        raise ProgramError(f"the last line that {line[0]} printed, {error}{_ending(printed.errors)}") from None


def _call(program: Program, line: list[str], home: Path, folder: Path) -> _Printed:
    words = [executable(line[0], home) or line[0], *line[1:]]
    timeout = program._calling.timeout if program._calling else None
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        began, error_stream = time.perf_counter(), out if program._uses_both_streams else errors
        with subprocess.Popen(words, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=error_stream) as process:
            try:
                status = process.wait(timeout)
            except subprocess.TimeoutExpired:
                end_offspring(process.pid)
                cause = f"{line[0]} went past the targetRunnerTimeout of {timeout} s"
                raise ProgramError(f"{cause}{_ending(_tail(error_stream))}") from None
            except Overdue:
                raise Overdue(_ending(_tail(error_stream))) from None
            finally:
                process.kill()
        seconds = time.perf_counter() - began
        if status:
            raise ProgramError(f"{line[0]} ended with {Death(status, seconds)}{_ending(_tail(error_stream))}")
        return _Printed(_tail(out), _tail(errors), seconds)


def _command_line(program: Program, instance: Instance, problem: Problem, seed: int, budget: Budget) -> list[str]:
    """A placeholder that is a whole word may become several, or none: the switches, or a choice such as "--a --b"."""
    settings, file = program.model_dump(), program._parameters
    named = {name: value for name, value in settings.items() if name not in GIVEN}  # the others are only switches
    values = budget.model_dump(exclude_none=True) | {"seed": seed % (2**31 - 1) + 1}
    values |= {
        "configurationID": int(fingerprint(settings), 16) % 10**9 + 1,
        "instanceID": instance.position or instance.seed % 10**9 + 1,
    }
    lists = {"instance": list(instance.words) or [str(_instance_file(instance, problem))]}
    if file:
        lists |= {"switches": file.switches(settings)} if file.entries.keys() <= settings.keys() else {}
        lists |= {name: words_of(_spelt(settings[name])) for name in named if name in file.entries}
    texts = {name: " ".join(words) for name, words in lists.items()}
    texts = {name: _spelt(value) for name, value in values.items()} | texts | {k: _spelt(v) for k, v in named.items()}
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


def _tail(file: IO[bytes]) -> str:
    """Return the end of what was printed. PowerShell may write UTF-16, and then begins with its byte order mark."""
    file.seek(0)
    encoding = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}.get(file.read(2), "utf-8")
    file.seek(max(0, file.seek(0, 2) - READ))
    return file.read().decode(encoding, errors="replace")


def _ending(errors: str) -> str:
    return f"; its error output ends: {text}" if (text := errors[-KEPT:].strip()) else ""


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
