"""What the workbench raises and warns when the input is at fault."""

import difflib
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """The input is wrong. The message names the place and the cause."""


class DefinitionError(InputError, TypeError):
    """A plugin's class is put together wrongly."""


class WorkbenchWarning(UserWarning):
    """The work goes on, but the user should know."""


def warn(message: str) -> None:
    warnings.warn(message, WorkbenchWarning, stacklevel=3)


def suggestion(name: object, known: Iterable[object]) -> str:
    """The nearest known name as a question, or else all of them."""
    names = [str(option) for option in known]
    by_folded = {option.casefold(): option for option in names}
    if near := difflib.get_close_matches(str(name).casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."


def unknown(kind: str, name: object, known: Iterable[object], where: str = "") -> InputError:
    return InputError(placed(where, f"unknown {kind} '{name}'. {suggestion(name, known)}"))


def placed(where: str, message: str) -> str:
    """The message, with its place in front if that is known."""
    return f"{where}: {message}" if where else message
