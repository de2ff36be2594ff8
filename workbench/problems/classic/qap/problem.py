"""The problem's data, what an assignment costs, and QAPLIB's files (Burkard, Karisch and Rendl, 1997)."""

from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.core.model.problem import Solution
from workbench.core.plugins.registry import register
from workbench.problems.classic.lines import Lines
from workbench.problems.classic.orders import SQUARE, Ordering
from workbench.problems.classic.qap.search import QapSearch, QapSearchSettings, layers, start_search


@register("qap")
class Qap(Ordering):
    """Quadratic assignment: facility i goes to location order[i], at the least Σ flow × distance. It reads QAPLIB."""

    citation: ClassVar[str] = """@article{koopmans1957,
  author = {Koopmans, T. C. and Beckmann, M.}, title = {Assignment problems and the location of economic activities},
  journal = {Econometrica}, volume = {25}, number = {1}, pages = {53--76}, year = {1957}
}"""
    search_settings = QapSearchSettings

    flows: Annotated[np.ndarray, SQUARE] = Field(description="from the row's facility to the column's")
    distances: Annotated[np.ndarray, SQUARE] = Field(description="from the row's location to the column's")

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        if len(self.flows) != len(self.distances):
            raise ValueError(f"there are {len(self.flows)} facilities and {len(self.distances)} locations")
        return self

    @classmethod
    def read(cls, path: Path) -> dict[str, Any]:
        """The size, then the two tables. Some files have the best known cost beside the size."""
        lines = Lines(path)
        head = lines.row()
        size = lines.count(head[0], "the size")
        rest = head[1:] if len(head) > 3 else head[:0]
        if len(rest) > 2 * size * size:
            raise lines.fault(f"the two tables should have {2 * size * size:,} numbers, and there are more", back=1)
        values = np.concatenate([rest, lines.numbers(2 * size * size - len(rest), "the two tables")])
        if lines.peek().upper() not in ("", "EOF"):
            raise lines.fault("expected the end of the file")
        return dict(zip(("flows", "distances"), values.reshape(2, size, size), strict=True))

    @property
    def size(self) -> int:
        return len(self.flows)

    def cost_of(self, order: np.ndarray) -> float:
        return float((self.flows * self.distances[np.ix_(order, order)]).sum())

    def features(self) -> dict[str, float]:
        spread = float(self.flows.std() / np.abs(self.flows).mean()) if self.flows.any() else 0.0
        return {"facilities": self.size, "flow_dominance": spread}

    @cached_property
    def _layers(self) -> tuple[np.ndarray, ...]:
        return layers(self.flows, self.distances)

    def recommended_algorithm(self) -> str:
        """Where either table has a pattern, the best solutions lie in a few deep basins, which annealing finds."""
        return "annealing" if self._has_a_pattern else "tabu"

    @cached_property
    def _has_a_pattern(self) -> bool:
        return not (_is_patternless(self.flows) and _is_patternless(self.distances))

    def search(self, settings: QapSearchSettings, slots: int, rng: np.random.Generator) -> QapSearch:
        return start_search(self._layers, rng.permutation(self.size), settings, slots)

    def plan(self, solution: Solution) -> list[dict[str, Any]]:
        return [{"facility": facility, "location": location} for facility, location in enumerate(solution["order"])]

    def summary(self, solution: Solution) -> list[str]:
        return ["Facilities and locations are counted from 0."]


def _is_patternless(table: np.ndarray) -> bool:
    """Its numbers are of one size, and no one direction explains much of them, as it would of distances on a map."""
    part = table[:100, :100]
    beside = part[~np.eye(len(part), dtype=bool)]
    if len(part) < 8 or not 0 < beside.std() < 0.9 * np.abs(beside).mean():
        return False
    strengths = np.linalg.svd(np.where(np.eye(len(part)), 0, part - beside.mean()), compute_uv=False) ** 2
    return bool(strengths[0] < 6 * strengths.mean())
