"""What a problem answers for a capability that it lacks. Plugins inherit and call these, so none may go.

Nothing may be added either: a member here would shadow a plugin's own field of that name. A new capability is a
Protocol alone, which `can` looks for.
"""

import functools
import inspect
from typing import Any, ClassVar

from workbench.core.model.declaration import Declaration
from workbench.core.model.table_row import TableRow


class Fallbacks(Declaration):
    search_settings: ClassVar[type[Declaration]] = Declaration
    table_row: ClassVar[type[TableRow] | None] = None
    assumptions: ClassVar[tuple[str, ...]] = ()

    def search(self, settings: Any, slots: int, rng: Any) -> Any:
        raise NotImplementedError

    def search_obstacle(self, settings: Any) -> str | None:
        return None if self.searchable() else "it needs a search state, and the problem has no search()"

    @classmethod
    def searchable(cls) -> bool:
        return cls.search is not Fallbacks.search

    def plan(self, solution: dict[str, Any]) -> list[dict[str, Any]]:
        return [solution]

    def summary(self, solution: dict[str, Any]) -> list[str]:
        return []

    def sheets(self, solution: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
        return {}

    def drawings(self, solution: dict[str, Any]) -> list[Any]:
        return []

    def simulate(self, solution: dict[str, Any], horizon: Any, rng: Any) -> Any:
        raise NotImplementedError

    def replay(self, solution: dict[str, Any], past: Any) -> Any:
        raise NotImplementedError

    @classmethod
    def simulable(cls) -> bool:
        return cls.simulate is not Fallbacks.simulate


def can(problem: Any, capability: type) -> bool:
    """Whether a problem, or its class, has its own form of each method of the Protocol.

    A field of that name does not count, nor does a method that takes other arguments.
    """
    return _can(problem if isinstance(problem, type) else type(problem), capability)


@functools.lru_cache(maxsize=1024)
def _can(cls: type, capability: type) -> bool:
    for name, wanted in inspect.getmembers(capability, inspect.isroutine):
        if name.startswith("_"):
            continue
        own = getattr(cls, name, None)
        if not inspect.isroutine(own) or own is getattr(Fallbacks, name, None):
            return False
        takes_self = inspect.isfunction(inspect.getattr_static(cls, name))
        if takes_self and inspect.ismethod(wanted):  # it is to be called without an instance
            return False
        arguments = [argument for argument in inspect.signature(wanted).parameters if takes_self or argument != "self"]
        try:
            inspect.signature(own).bind(*arguments)
        except TypeError:
            return False
    return True
