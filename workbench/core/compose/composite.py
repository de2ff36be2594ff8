"""Algorithms that have other algorithms as their parts. A part's settings are named after it: `annealing.cooling`."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidationError, create_model, model_validator

from workbench.core.model.declaration import Tune
from workbench.core.model.problem import Problem
from workbench.core.model.validation import faults_of, spell_place
from workbench.core.run.algorithm import Algorithm

Share = Annotated[float, Field(ge=0, le=1)] | Literal["auto"]


class Composite(Algorithm):
    """A base for chains, and for the algorithms that can take another as `host:part`."""

    _parts: ClassVar[dict[str, type[Algorithm]]] = {}
    """By their labels. A part's label is its name, with a number if that appears twice."""
    _share_means: ClassVar[str] = ""

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        raise NotImplementedError

    @model_validator(mode="before")
    @classmethod
    def _tables_are_dotted_names(cls, given: Any) -> Any:
        """TOML reads `annealing.cooling = 0.9` as a table in a table."""
        return dict(dotted(given, cls.model_fields)) if cls._parts and isinstance(given, dict) else given

    @model_validator(mode="after")
    def _parts_are_valid(self) -> Self:
        for label, model in self._parts.items():
            try:
                part_of(self, label)
            except ValidationError as error:
                place, cause = next(iter(faults_of(model, error).items()))
                raise ValueError(f"{spell_place((label, *place))}: {cause}") from None
        return self


def dotted(values: Mapping[str, Any], leaves: Any = (), prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The values of nested tables under dotted names. A table whose name is among the `leaves` stays whole."""
    for name, value in values.items():
        if isinstance(value, dict) and value and f"{prefix}{name}" not in leaves:
            yield from dotted(value, leaves, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def part_of(method: Composite, label: str) -> Algorithm:
    """With its settings."""
    model = method._parts[label]
    return model.model_validate({name: getattr(method, f"{label}.{name}") for name in model.model_fields})


def share_of(method: Composite, label: str) -> float | None:
    """None is automatic."""
    share = getattr(method, _share_name(label, method._parts[label]))
    return None if share == "auto" else share


def part_obstacle(method: Composite, problem: Problem) -> str | None:
    reasons = ((label, part_of(method, label).obstacle(problem)) for label in method._parts)
    return next((f"its part {label} cannot: {reason}" for label, reason in reasons if reason), None)


def leaves_of(algorithm: type[Algorithm]) -> list[type[Algorithm]]:
    """The registered algorithms that it is made of, itself first."""
    if not (issubclass(algorithm, Composite) and algorithm._parts):
        return [algorithm]
    return [algorithm.__mro__[1], *(leaf for part in algorithm._parts.values() for leaf in leaves_of(part))]


@functools.cache
def composed(host: type[Composite], name: str, *parts: type[Algorithm]) -> type[Composite]:
    seen: Counter[str] = Counter()
    labelled = {}
    for part in parts:
        seen[stem := part.name.partition(":")[0]] += 1
        labelled[stem if seen[stem] == 1 else f"{stem}-{seen[stem]}"] = part
    made: Any = type(host.__name__, (host,), {"__module__": host.__module__, "__doc__": host.__doc__})
    made.name, made._parts = name, labelled
    made.stochastic = host.stochastic or any(part.stochastic for part in parts)
    made.citation = "\n\n".join(dict.fromkeys(filter(None, (own.citation for own in (host, *parts)))))
    return made


def with_settings_of_parts(model: type[Composite], on_problem: Callable[[type[Algorithm]], type[Algorithm]]) -> Any:
    """`on_problem` gives an algorithm with all the settings that it has on the problem."""
    parts = {label: on_problem(part) for label, part in model._parts.items()}
    fields: dict[str, Any] = {}
    for label, part in parts.items():
        share = Field("auto", description=model._share_means)
        fields[_share_name(label, part)] = Annotated[Share, model._share_range(label)], share
        fields |= {f"{label}.{name}": (field.annotation, field) for name, field in part.model_fields.items()}
    made = create_model(model.__name__, __base__=model, __module__=model.__module__, **fields)
    made._parts = parts
    return made


def _share_name(label: str, part: type[Algorithm]) -> str:
    """A plugin may have a setting of its own that is called `share`."""
    return f"{label}.{'budget_' * ('share' in part.model_fields)}share"
