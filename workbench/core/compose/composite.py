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
    """The parts by their labels. A part's label is its name, with a number if that appears twice."""
    _share_means: ClassVar[str] = ""
    """The description of the setting that gives a part its share of the budget."""

    @classmethod
    def _share_range(cls, label: str) -> Tune:
        raise NotImplementedError

    @model_validator(mode="before")
    @classmethod
    def _tables_are_dotted_names(cls, given: Any) -> Any:
        """TOML reads `annealing.cooling = 0.9` as a table in a table."""
        if cls._parts and isinstance(given, dict):
            return dict(dotted(given, cls.model_fields))
        return given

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
    """The part with this label, with its settings."""
    model = method._parts[label]
    return model.model_validate({name: getattr(method, f"{label}.{name}") for name in model.model_fields})


def share_of(method: Composite, label: str) -> float | None:
    """The part's share of the budget, or None if that is automatic."""
    share = getattr(method, _share_name(label, method._parts[label]))
    return None if share == "auto" else share


def part_obstacle(method: Composite, problem: Problem) -> str | None:
    """The reason why one of the parts cannot run on the problem, or None if all can."""
    for label in method._parts:
        if reason := part_of(method, label).obstacle(problem):
            return f"its part {label} cannot: {reason}"
    return None


def leaves_of(algorithm: type[Algorithm]) -> list[type[Algorithm]]:
    """The registered algorithms that an algorithm is made of. Its host comes first."""
    if not (issubclass(algorithm, Composite) and algorithm._parts):
        return [algorithm]
    host = algorithm.__mro__[1]
    return [host, *(leaf for part in algorithm._parts.values() for leaf in leaves_of(part))]


@functools.cache
def composed(host: type[Composite], name: str, *parts: type[Algorithm]) -> type[Composite]:
    """A subclass of the host that has these parts."""
    seen: Counter[str] = Counter()
    labelled = {}
    for part in parts:
        stem = part.name.partition(":")[0]
        seen[stem] += 1
        labelled[stem if seen[stem] == 1 else f"{stem}-{seen[stem]}"] = part
    citations = [algorithm.citation for algorithm in (host, *parts) if algorithm.citation]
    made: Any = type(host.__name__, (host,), {"__module__": host.__module__, "__doc__": host.__doc__})
    made.name = name
    made._parts = labelled
    made.stochastic = host.stochastic or any(part.stochastic for part in parts)
    made.citation = "\n\n".join(dict.fromkeys(citations))
    return made


def with_settings_of_parts(model: type[Composite], on_problem: Callable[[type[Algorithm]], type[Algorithm]]) -> Any:
    """The composite with its parts' settings. `on_problem` gives an algorithm with all that it has on the problem."""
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
    return f"{label}.budget_share" if "share" in part.model_fields else f"{label}.share"
