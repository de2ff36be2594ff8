"""Reading the cost that a target runner prints, as irace does. Faults are raised as in `read_objective`."""

import re

from workbench.experiment.study.program_output import Output, is_number, printed_lines, read_objective

_ACLIB_RESULT = re.compile(r"Result of this algorithm run:\s*\{(.+)\}")


def bare_numbers(printed: str) -> list[str]:
    """Return the words of an output that is a cost, or a cost and a time, and nothing else. Any other has none."""
    words = " ".join(printed_lines(printed)).split()
    return words if len(words) <= 2 and all(map(is_number, words)) else []


def read_cost(printed: str, errors: str) -> float:
    """Return the first of one or two numbers, on whichever stream and lines they stand.

    irace refuses any other output. Here it is read like that of any program, unless it may end with a time.
    """
    lines = printed_lines(printed)
    if numbers := bare_numbers(printed if lines else errors):
        return read_objective(numbers[0], Output())
    if len(lines) > 1 and all(is_number(line.strip()) for line in lines[-2:]):
        raise ValueError(
            f"{lines[-1].strip()!r:.200}, follows another number, so it may be the cost or the time. Let it print "
            "only the cost, or the cost and the time"
        )
    return read_objective(printed, Output())


def read_aclib_cost(printed: str, errors: str) -> float:
    """Return the cost in the line of results that a wrapper of AClib prints."""
    lines = printed_lines(printed)
    results = _ACLIB_RESULT.findall(printed) or _ACLIB_RESULT.findall(errors)
    if not results:
        last = lines[-1] if lines else ""
        raise ValueError(f"{last!r:.200}, is not AClib's 'Result of this algorithm run: {{...}}', nor is any other")
    fields = dict(re.findall(r'"(status|cost)"\s*:\s*"?([^\s",}]+)', results[-1]))
    if fields.get("status") not in ("SUCCESS", "TIMEOUT"):
        raise ValueError(f"{results[-1]!r:.200}, has neither the status SUCCESS nor TIMEOUT")
    if not is_number(fields.get("cost", "")):
        raise ValueError(f"{results[-1]!r:.200}, has no cost")
    return read_objective(fields["cost"], Output())
