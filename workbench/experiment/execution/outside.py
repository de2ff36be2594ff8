"""One run of an outside program. No shell is involved, so a file's name stays one argument."""

import json
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import IO

from workbench.core.model.budget import Budget
from workbench.core.model.problem import Problem
from workbench.core.model.result import plain
from workbench.experiment.execution.child import Death
from workbench.experiment.execution.watchdog import Overdue
from workbench.experiment.study.instances import Instance
from workbench.experiment.study.programs import PLACEHOLDER, Program

KEPT = 1000  # characters of error output
# Not the 1 of "run1", and not part of "1.2.3".
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+|inf(?:inity)?\b|nan\b)(?:e[-+]?\d+)?(?![.,]?\d)", re.I)


class ProgramError(Exception):
    pass


def run_program(
    program: Program, instance: Instance, problem: Problem, seed: int, budget: Budget
) -> tuple[float, float]:
    """The objective that it prints, and its wall time."""
    values = program.model_dump() | budget.model_dump(exclude_none=True)
    values |= {"seed": seed % (2**31 - 1) + 1, "instance": _instance_file(instance, problem)}
    line = [PLACEHOLDER.sub(lambda found: _spelt(values[found[1]]), word) for word in program._command]
    folder = _working_folder(program)
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        try:
            status = subprocess.call(line, cwd=folder, stdin=subprocess.DEVNULL, stdout=out, stderr=errors)
        except Overdue:
            raise Overdue(_ending(errors)) from None
        seconds, last = time.perf_counter() - began, ["", *_tail(out, 1_000_000).strip().splitlines()][-1]
        if status:
            raise ProgramError(f"{line[0]} ended with {Death(status, seconds)}{_ending(errors)}")
        if not (found := _NUMBER.search(last)) or math.isnan(float(found[0])):
            raise ProgramError(f"the last line that {line[0]} printed, {last!r:.200}, has no number{_ending(errors)}")
    return float(found[0]), seconds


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


def _working_folder(program: Program) -> Path:
    if all(Path(program._folder, name).is_file() for name in program._files) and Path(program._folder).is_dir():
        return Path(program._folder)
    if not (folder := Path(tempfile.gettempdir(), program._files_digest)).exists():
        folder.mkdir()
        for name, content in program._files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)
    return folder
