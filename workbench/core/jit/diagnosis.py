"""Why a search state did not compile, in a few lines that name the user's own code."""

import re

from workbench.core.errors import InputError

_HINTS = {
    r"Untyped global name '(\w+)'.*<class 'function'>": "{0}() is not compiled. Put @wb.jitable above its def",
    r"Unknown attribute '(\w+)' of type Module\((?!<module '(?:numpy|math))": (
        "{0} is not compiled. If it is a function of yours, put @wb.jitable above its def"
    ),
    r"Untyped global name '(\w+)'": "compiled code cannot use {0}. Make it a number, or an array in the state",
    r"NRT required|Only accept returning of array passed": (
        "compiled code must not create an array, a list or a dict. Make it in search(), as a field of the state; "
        "and for rng.integers(n) write int(rng.random() * n)"
    ),
    r"Cannot determine Numba type of <class '([\w.]+)'>": "its fields must be arrays or numbers, and one is a {0}",
}


def explained(error: Exception, state: type) -> InputError:
    where, cause = diagnosed(error)
    return InputError(f"{where}the search state {state.__name__} cannot be compiled: {cause}")


def diagnosed(error: Exception) -> tuple[str, str]:
    """The place in the user's code, ready to stand before a message, and the cause."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    found = next(((hint, match) for pattern, hint in _HINTS.items() if (match := re.search(pattern, text))), None)
    if found:
        cause, rest = found[0].format(*found[1].groups()), text[found[1].start() :]
    else:  # Numba nests its reasons, with the first cause innermost
        rest = re.split(r"Failed in nopython mode pipeline.*\n", text)[-1].strip()
        cause = rest.partition("\n")[0]
    places = re.findall(r'File "(.+?)", line (\d+)', rest)
    users = [place for place in places if not re.search(r"(^|[/\\])(workbench|numba)[/\\]", place[0])]
    return f"{users[0][0]}, line {users[0][1]}: " if users else "", cause
