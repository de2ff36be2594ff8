"""Finding an algorithm by its name with its settings, and choosing one where the user names none."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel

from workbench.core.bases.simple import SimpleProblem
from workbench.core.compose.performing import require_declarations_hold
from workbench.core.errors import InputError, placed
from workbench.core.model.capabilities import can
from workbench.core.model.constraints import constraints_of
from workbench.core.model.declaration import is_declared_by_us
from workbench.core.model.problem import Problem, name_of
from workbench.core.model.validation import validated
from workbench.core.plugins import registry
from workbench.core.run.algorithm import Algorithm, state_class
from workbench.core.space.search import Leaping

RECOMMENDED = 10.5
"""The preference of a recommended algorithm: above annealing's, and below that of a plugin that asks to come first."""


class Recommending(Protocol):
    """A problem that knows which of the general algorithms suits it best."""

    def recommended_algorithm(self) -> str:
        """Return the name of the default algorithm. It comes before any whose `preference` is 10 or less."""


class Choice(NamedTuple):
    algorithm: str
    settings: dict[str, Any]


def settings_of(name: str, problem: type[Problem], where: str = "") -> type[Algorithm]:
    return registry.settings_model(registry.find("algorithm", name, problem, where), problem)


def configure(name: str, problem: type[Problem], settings: Mapping[str, Any], where: str = "") -> Algorithm:
    return validated(settings_of(name, problem, where), settings, placed(where, f"settings of {name}"))


def preferred_algorithm(problem: Problem, settings: Mapping[str, Any]) -> Choice:
    """The strongest method that can run. One that is chosen for suiting the problem must have the given settings.

    The methods that are made for a built-in problem know nothing of a subclass's constraints. There the best of them
    gives a bound, and a search follows it unless its solution happens to be feasible.
    """
    require_declarations_hold(problem)
    kind = problem._original_class()

    def preference(entry: registry.Entry) -> float:
        has_the_settings = (
            not settings or settings.keys() <= registry.settings_model(entry.plugin, kind).model_fields.keys()
        )
        return preference_of(entry.plugin, problem) if has_the_settings else entry.plugin.preference

    relaxed = None
    for entry in sorted(registry.entries("algorithm", kind), key=preference, reverse=True):
        if default_method(entry.plugin, problem) is None:
            continue
        if constraints_of(kind) and entry.built_in and entry.problem and not entry.plugin.searches:
            relaxed = relaxed or entry.name
        elif relaxed and not settings:
            strong = {f"{entry.name}.{name}": value for name, value in _strong_settings(entry.plugin, problem).items()}
            return Choice(f"{relaxed}+{entry.name}", strong)
        else:
            return Choice(entry.name, _strong_settings(entry.plugin, problem) | dict(settings))
    if relaxed:
        return Choice(relaxed, dict(settings))
    raise InputError(f"no registered algorithm can run on this {name_of(problem)} instance")


def _strong_settings(algorithm: type[Algorithm], problem: Problem) -> dict[str, Any]:
    """An algorithm that is named is the textbook method. One that is chosen for the user also takes leaps."""
    model = registry.settings_model(algorithm, problem._original_class())
    if "leaps" not in model.model_fields or not is_declared_by_us(model, "leaps") or isinstance(problem, SimpleProblem):
        return {}
    return {"leaps": True} if can(state_class(model(), problem), Leaping) else {}


def preference_of(algorithm: Any, problem: Any) -> float:
    """An algorithm may suit a problem especially well, for what the problem offers or by the problem's own word."""
    preference = algorithm._preference_on(problem) if hasattr(algorithm, "_preference_on") else algorithm.preference
    if can(problem, Recommending) and algorithm.name == problem.recommended_algorithm():
        return max(preference, RECOMMENDED)
    return preference


def default_method(algorithm: type[Algorithm], problem: Problem) -> Algorithm | None:
    """The algorithm with its default settings, if it can run on the instance like that."""
    model = registry.settings_model(algorithm, problem._original_class())
    if needs_nothing(model) and not (method := model()).obstacle(problem):
        return method
    return None


def needs_nothing(model: type[BaseModel]) -> bool:
    """Whether every field of the model has a default."""
    return not any(field.is_required() for field in model.model_fields.values())
