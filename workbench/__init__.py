"""A workbench for metaheuristics. The names in `__all__` are the whole public interface."""

import importlib
from typing import Any

# Imported on first use, so that `workbench --help` loads no numerical library.
_HOMES = {
    "load": "experiment.loading",
    "solve": "core.solve",
    "run": "experiment.runner",
    "tune": "experiment.tuning.tuner",
    "open_results": "experiment.results",
    "write_report": "report.publish",
    "figures": "report.publish",
    "compare": "analysis.comparison",
    "anova": "analysis.linear.anova",
    "Budget": "core.budget",
    "Result": "core.result",
    "InputError": "core.errors",
    # For plugin authors
    "register": "core.registry",
    "load_plugin": "core.plugins",
    "Problem": "core.problem",
    "SimpleProblem": "core.simple",
    "Family": "core.problem",
    "Drawing": "core.problem",
    "Simulated": "core.simulation",
    "Algorithm": "core.algorithm",
    "SearchAlgorithm": "core.algorithm",
    "Outcome": "core.algorithm",
    "Declaration": "core.declaration",
    "Tune": "core.declaration",
    "Search": "core.search",
    "compiled_search": "core.search",
    "Box": "core.search",
    "jitable": "core.compiled",
    "contracts": "core.contracts.catalogue",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("metaheuristic-workbench")
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute '{name}'")
    return getattr(importlib.import_module(f"workbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
