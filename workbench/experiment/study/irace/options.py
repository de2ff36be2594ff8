"""The options of a scenario file, as irace 3 and irace 4 know them."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.core.errors import InputError, suggestion, unknown
from workbench.experiment.study.irace.expressions import TEXT, Expression, loose
from workbench.experiment.study.irace.parameters import lines_of

_USED = (
    *("maxExperiments", "minExperiments", "seed", "digits", "deterministic", "aclib", "boundMax", "execDir"),
    *("parameterFile", "forbiddenFile", "configurationsFile"),
    *("trainInstancesDir", "trainInstancesFile", "testInstancesDir", "testInstancesFile"),
    *("targetRunner", "targetRunnerLauncher", "targetRunnerLauncherArgs", "targetCmdline"),
    *("targetRunnerRetries", "targetRunnerTimeout"),
)
_OF_IRACE_ALONE = (
    *("scenarioFile", "logFile", "recoveryFile", "quiet", "debugLevel", "parallel", "loadBalancing", "mpi"),
    *("sampleInstances", "testNbElites", "testIterationElites", "testType", "firstTest", "eachTest", "blockSize"),
    *("budgetEstimation", "minMeasurableTime", "softRestart", "softRestartThreshold", "postselection"),
    *("elitist", "elitistNewInstances", "elitistLimit", "targetRunnerData"),
    *("cappingType", "cappingAfterFirstTest", "boundType", "boundDigits", "boundPar", "boundAsTimeout"),
    *("nbIterations", "nbExperimentsPerIteration", "minNbSurvival", "nbConfigurations", "mu", "confidence"),
)
_UNSUPPORTED = {
    "targetEvaluator": "let the target runner print the cost itself",
    "maxTime": "give maxExperiments instead",
    "capping": "remove it, and keep boundMax",
    "batchmode": "let the target runner wait for its job, or use --scheduler",
    "repairConfiguration": "forbid what it would repair",
    "targetRunnerParallel": "use --jobs or --scheduler",
    "instances": "list them in a trainInstancesFile",
    "testInstances": "list them in a testInstancesFile",
    "parameters": "list them in a parameterFile",
    "forbiddenExps": "list them in a forbiddenFile",
    "initConfigurations": "list them in a configurationsFile",
}
_KNOWN = (*_USED, *_OF_IRACE_ALONE, *_UNSUPPORTED)


def read_options(path: Path) -> dict[str, Any]:
    """Return the values of the options that the workbench uses. Any other may be R that it cannot read."""
    values: dict[str, Any] = {}  # an InputError stands for a value that cannot be read
    unused: dict[str, str] = {}  # the places of the names that are neither options nor used in a later line
    for statement, where in _statements(path):
        if not (found := re.fullmatch(r"([\w.]+)\s*(?:=|<-)\s*(.+)", statement)):
            raise InputError(f"{where}: '{statement[:80]}' cannot be read; write it as in: maxExperiments = 1000")
        name, text = found.groups()
        try:
            values[name] = _value(text, values, where)
        except InputError as error:
            values[name] = error
        for word in re.findall(r"[\w.]+", re.sub(TEXT, "", text)):
            unused.pop(word, None)
        if name in _UNSUPPORTED and loose(values[name]):
            raise InputError(f"{where}: {name} is not supported; {_UNSUPPORTED[name]}")
        if name not in _KNOWN and not name.startswith("."):
            unused[name] = where
    for name, where in unused.items():
        advice = "The name of a variable of your own must begin with a dot."
        raise InputError(f"{where}: unknown option '{name}'. {suggestion(name, _KNOWN)} {advice}")
    return {name: _readable(value) for name, value in values.items() if name in _USED}


def _statements(path: Path) -> Iterator[tuple[str, str]]:
    """Yield each statement with its place. It ends at a semicolon or a line's end, once its brackets are closed."""
    statement, start, depth = "", "", 0
    for line, where in lines_of(path):
        for token in [*re.findall(rf"{TEXT}|.", line), "\n"]:
            if not statement.strip():
                start = where
            if token in ("(", "[", "{"):
                depth += 1
            elif token in (")", "]", "}"):
                depth -= 1
            is_open = depth > 0 or statement.rstrip().endswith(("=", "<-", "+", "-", "*", "/"))
            if token not in (";", "\n") or is_open:
                statement += token.replace("\n", " ")
            elif statement.strip():
                yield statement.strip(), start
                statement, depth = "", 0
    if statement.strip():
        raise InputError(f"{start}: '{statement.strip()[:80]}' does not end; close its brackets, or give its value")


def _value(text: str, earlier: dict[str, Any], where: str) -> Any:
    if re.fullmatch(TEXT, text):
        return text[1:-1]
    expression = Expression(text, where)
    for name in expression.names:
        if name not in (*earlier, "NULL"):
            raise unknown("option", name, earlier, where)
    return expression({name: _readable(earlier[name]) for name in expression.names if name in earlier})


def _readable(value: Any) -> Any:
    if isinstance(value, InputError):
        raise value
    return value
