"""An outside program as an algorithm. Its settings are declared by their defaults, or by a parameter file of irace."""

import hashlib
import inspect
import re
import warnings
from pathlib import Path
from typing import Any, ClassVar, Literal

from pydantic import create_model

from workbench.core.errors import InputError, unknown
from workbench.core.model.problem import Problem
from workbench.core.plugins import registry
from workbench.core.run.algorithm import Algorithm
from workbench.core.seeds import fingerprint
from workbench.experiment.study.irace.expressions import loose
from workbench.experiment.study.irace.parameters import Entry, ParameterFile, read_parameters
from workbench.experiment.study.irace.scenario import Calling, Scenario
from workbench.experiment.study.keys import Contestant
from workbench.experiment.study.program_files import ProgramFiles, executable, files_of
from workbench.experiment.study.program_output import Output

PREFIX = "command: "
GIVEN = ("instance", "seed", "evaluations", "seconds", "stall", "target")
OF_IRACE = ("switches", "configurationID", "instanceID")
PLACEHOLDER = re.compile(r"\{([\w.]+)\}")


class Unread(Problem):
    """Stands for the problem of a study that names none. Its files go to outside programs as they are."""

    name: ClassVar[str] = "files"
    digest: str


class Program(Algorithm):
    _command: ClassVar[list[str]]
    _folder: ClassVar[str]
    _working_folder: ClassVar[str]  # from that folder
    _output: ClassVar[Output]
    _calling: ClassVar[Calling | None]  # if it is the target runner of a scenario
    _uses_both_streams: ClassVar[bool] = False  # it has printed one number as output and another as error output
    _files: ClassVar[ProgramFiles]
    _parameters: ClassVar[ParameterFile | None]
    _assumed: ClassVar[list[str]]  # the settings to which nobody has given a default
    _keys: ClassVar[dict[str, Any]]  # those that name it under [[algorithms]]
    _identity: ClassVar[dict[str, str]]
    """It changes when the command or the program is edited."""


class _Member:
    """Keeps a member of `Program` in reach where a setting has its name. Settings are read through `model_dump`.

    Python prefers an attribute of the class that has `__set__` to the value in an instance.
    """

    def __init__(self, member: Any) -> None:
        self.member = member

    def __get__(self, program: Program | None, owner: type) -> Any:
        return self.member.__get__(program, owner) if hasattr(self.member, "__get__") else self.member

    def __set__(self, program: Program, value: Any) -> None:
        raise AttributeError("a program's settings cannot be changed")


def _program_class(fields: dict[str, Any], name: str, stochastic: bool) -> type[Program]:
    """Declare the settings, which may have any names, also `copy` or `name`."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Field name .* shadows an attribute")
        program = create_model("Program", __base__=Program, __module__=__name__, **fields)
    members = {field: inspect.getattr_static(Program, field) for field in fields if field in vars(Algorithm)}
    for key, member in (members | {"name": name, "stochastic": stochastic}).items():
        setattr(program, key, _Member(member) if key in fields else member)
    return program


def register_program(entry: Contestant, space: str | None, folder: Path, where: str) -> str:
    """Returns its name in the registry. `space` is the parameter file of a tuning of it."""
    scenario = Scenario(folder / entry.irace) if entry.irace else None
    command, listing = scenario.command(folder) if scenario else entry.command or [], entry.parameters or space
    parameters = scenario.parameters() if scenario else read_parameters(folder / listing) if listing else None
    given = next(iter(scenario.configurations()), {}) | entry.settings if scenario else entry.settings
    used = {name for word in command for name in PLACEHOLDER.findall(word)}
    if parameters and not used & ({"switches", *parameters.entries, *given} - {*GIVEN}):
        command, used = [*command, "{switches}"], used | {"switches"}
    if parameters and "switches" in used and "switches" not in given:
        used |= parameters.entries.keys()
    listed = {name: own for name, own in parameters.entries.items() if name in used} if parameters else {}
    defaults = parameters.defaults(given) if parameters and listed.keys() - given.keys() else given
    defaults = {name: value for name, value in defaults.items() if name in given or name in listed}
    _check(command, defaults, used, parameters, folder, where)

    fields: dict[str, Any] = {
        name: (_type_of(value, listed.get(name), name in entry.settings), value) for name, value in defaults.items()
    }
    is_deterministic = bool(scenario and scenario.flag("deterministic"))
    program = _program_class(fields, f"{PREFIX}{entry.label}", stochastic=not is_deterministic)
    program._calling = scenario.calling if scenario else None
    program._command, program._folder, program._output = command, str(folder.resolve()), entry.output or Output()
    program._working_folder = scenario.working_folder(folder) if scenario else "."
    program._files, program._parameters = files_of(command, folder), parameters if listed else None
    program._assumed = [name for name in defaults if name not in given]
    program._keys = entry.model_dump(include={"command", "irace", "output"}, exclude_none=True)
    program._keys |= {"parameters": listing} if listed and not scenario else {}
    program._identity = {"files": _first_digest(command, program._files), "code": program._files.code}
    program._identity |= {"output": program._output.model_dump_json()}
    program._identity |= (
        {"switches": fingerprint([(own.switch, own.when and own.when.text) for own in listed.values()])}
        if "switches" in used
        else {}
    )
    if program._calling and program._calling.timeout:
        program._identity["timeout"] = str(program._calling.timeout)
    registry.adopt(registry.Entry("algorithm", program.name, None, program))
    return program.name


def _check(
    command: list[str],
    defaults: dict[str, Any],
    used: set[str],
    parameters: ParameterFile | None,
    folder: Path,
    where: str,
) -> None:
    ours = [*GIVEN, *OF_IRACE] if parameters else list(GIVEN)
    switched = parameters.entries if parameters and "switches" in used else {}
    for name, value in defaults.items():
        is_taken = name in GIVEN and name not in switched
        if is_taken or name not in used:
            cause = "is the workbench's to give" if is_taken else f"is not in the command; write {{{name}}} there"
            raise InputError(f"{where}.settings: {name} {cause}")
        is_reserved = name.startswith("_") or (name.startswith("model_") and hasattr(Program, name))
        if not isinstance(value, str | int | float) or is_reserved:
            raise InputError(
                f"{where}.settings: {name} must be a number, text or a truth value, under a name of its own"
            )
    # Braces around a word with a dot are left as they are, unless it is a setting.
    if stray := sorted(name for name in used - {*ours, *defaults} if "." not in name):
        raise unknown("placeholder", stray[0], [*ours, *defaults], f"{where}.command")
    if not PLACEHOLDER.search(command[0]) and not executable(command[0], folder):
        hint = f"; for the one in the study's folder write ./{command[0]}" * (folder / command[0]).is_file()
        raise InputError(
            f"{where}.command: '{command[0]}' is not a program that can be run{hint * ('/' not in command[0])}"
        )


def _type_of(default: Any, entry: Entry | None, is_given: bool) -> Any:
    """That of its default, widened so that it takes all the values of the parameter file."""
    if entry and entry.choices and not is_given:
        return Literal[tuple(entry.typed_choices(None))]
    if not entry or isinstance(default, str):
        return type(default)
    values = [loose(text) for text in entry.choices] or [0.5 if entry.kind[0] == "r" else 2]
    if all(type(value) in (type(default), int) and type(default)(value) == value for value in values):
        return type(default)
    return int | float | str if entry.choices else float


def _first_digest(command: list[str], files: ProgramFiles) -> str:
    """Of the command and its first files. The stores of earlier releases hold this one alone, so it must not change."""
    words = [word for at, word in enumerate(command) if at < 2 or word.endswith(".jar")]
    code = [b"" if ".." in word else files.shipped.get(word, b"") for word in words]
    return hashlib.sha256(b"\0".join([*map(str.encode, command), *code])).hexdigest()[:16]
