"""An outside program as an algorithm, whose settings are declared by their defaults."""

import hashlib
import re
import shutil
from pathlib import Path
from typing import Any, ClassVar

from pydantic import create_model

from workbench.core.errors import InputError, unknown
from workbench.core.model.problem import Problem
from workbench.core.plugins import registry
from workbench.core.search.algorithm import Algorithm

PREFIX = "command: "
GIVEN = ("instance", "seed", "evaluations", "seconds", "stall", "target")
PLACEHOLDER = re.compile(r"\{(\w+)\}")
MOST_SHIPPED = 50_000_000  # bytes of a file that the command names


class Unread(Problem):
    """Stands for the problem of a study that names none. Its files go to outside programs as they are."""

    name: ClassVar[str] = "files"
    digest: str


class Program(Algorithm):
    _command: ClassVar[list[str]]
    _folder: ClassVar[str]
    _files: ClassVar[dict[str, bytes]]
    """Those that the command names in the study's folder, for a worker that has no such folder."""
    _files_digest: ClassVar[str]


def register_program(label: str, command: list[str], settings: dict[str, Any], folder: Path, where: str) -> str:
    """Returns its name in the registry."""
    used = {name for word in command for name in PLACEHOLDER.findall(word)}
    for name, value in settings.items():
        if name in GIVEN or name not in used:
            cause = "is the workbench's to give" if name in GIVEN else f"is not in the command; write {{{name}}} there"
            raise InputError(f"{where}.settings: {name} {cause}")
        if not isinstance(value, str | int | float) or name.startswith("_") or hasattr(Program, name):
            raise InputError(
                f"{where}.settings: {name} must be a number, text or a truth value, under a name of its own"
            )
    if stray := sorted(used - {*GIVEN, *settings}):
        raise unknown("placeholder", stray[0], [*GIVEN, *settings], f"{where}.command")
    if not PLACEHOLDER.search(command[0]) and not shutil.which(
        folder / command[0] if "/" in command[0] else command[0]
    ):
        hint = f"; for the one in the study's folder write ./{command[0]}" * (folder / command[0]).is_file()
        raise InputError(
            f"{where}.command: '{command[0]}' is not a program that can be run{hint * ('/' not in command[0])}"
        )

    fields: dict[str, Any] = {name: (type(value), value) for name, value in settings.items()}
    program = create_model("Program", __base__=Program, __module__=__name__, **fields)
    program._command, program._folder, program._files = command, str(folder.resolve()), _named_files(command, folder)
    # Later arguments may name what the program writes.
    code = [program._files.get(word, b"") for at, word in enumerate(command) if at < 2 or word.endswith(".jar")]
    program._files_digest = hashlib.sha256(b"\0".join([*map(str.encode, command), *code])).hexdigest()[:16]
    program.name = PREFIX + label
    registry.adopt(registry.Entry("algorithm", program.name, None, program))
    return program.name


def _named_files(command: list[str], folder: Path) -> dict[str, bytes]:
    paths = {
        word: folder / word for word in command if len(word) < 250 and ".." not in word and not word.startswith("/")
    }
    return {word: p.read_bytes() for word, p in paths.items() if p.is_file() and p.stat().st_size <= MOST_SHIPPED}
