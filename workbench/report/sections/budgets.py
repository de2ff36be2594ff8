"""A stored budget in words."""

from typing import Any

from workbench.report import numbers as n


def limits_text(budget: dict[str, Any]) -> str:
    """Return the limits as in "5,000 evaluations or 2 seconds", or an empty text if there are none."""
    amounts = {key: budget[key] for key in ("evaluations", "seconds") if budget.get(key) is not None}
    parts = [f"{f'{value:,}' if isinstance(value, int) else n.setting(value)} {key}" for key, value in amounts.items()]
    if others := {key: value for key, value in budget.items() if key not in amounts and value is not None}:
        parts.append(f"the limit {n.assignments(others)}")
    return " or ".join(parts)
