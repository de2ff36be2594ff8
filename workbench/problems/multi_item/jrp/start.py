"""The choices about a search, and its starting state."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from workbench.core.jit.compiled import record
from workbench.core.model.declaration import Declaration, Tune
from workbench.problems.multi_item.jrp.bounds import Region, frugal_multiples, ideal, proven_region, published_region
from workbench.problems.multi_item.jrp.constrained import with_room_for_constraints
from workbench.problems.multi_item.jrp.cost import Costs, best_curve, best_cycle, curve_cost
from workbench.problems.multi_item.jrp.eynan_kropp import eynan_kropp
from workbench.problems.multi_item.jrp.search import JrpSearch

MOST_TICKETS = 1_000_000
LEAST_EFFORT = 50_000  # the evaluations of a search with no budget, on few items


class JrpSearchSettings(Declaration):
    variant: Literal["pseudocode", "program"] = Field(
        "pseudocode", description="search the base cycle after every move, or once after each level"
    )
    bounds: Literal["proven", "published", "widened"] = Field(
        "proven", description="proven bounds hold the optimum; published ones often cut it off"
    )
    start: Annotated[Literal["ones", "upper", "random", "eynan-kropp"], Tune()] = Field(
        "ones", description="the first multiples; upper (each at its bound) is the published start"
    )
    moves: Annotated[Literal["scaled", "published"], Tune()] = Field(
        "scaled", description="steps that grow with the multiple, or ±1 on items drawn by their bounds"
    )
    leaps: Annotated[bool, Tune(on_request=True)] = Field(
        False, description="open with leaps to other base cycles, in which every item takes its best multiple"
    )


def start_search(problem: Any, settings: JrpSearchSettings, slots: int, rng: np.random.Generator) -> JrpSearch:
    costs, ordered = problem.costs, problem.ordered
    region = _region(problem, settings)
    multiples = first_multiples(costs, region, settings, rng)
    movable = np.flatnonzero(region.most >= 2)
    tickets = tickets_of(movable, region, settings)
    curve = best_curve(costs, multiples, region.longest, region.shortest, region.longest)
    if math.isnan(curve.cycle):  # the limits rule that start out
        multiples = frugal_multiples(costs)
        region = region._replace(shortest=min(region.shortest, best_cycle(costs, multiples)))
        curve = best_curve(costs, multiples, region.longest, region.shortest, region.longest)
    now = record(
        **curve._asdict(),
        total=curve_cost(curve),
        evaluated_item=-1,
        evaluated_multiple=0.0,
        evaluated_cycle=0.0,
        shortest=region.shortest,
        longest=region.longest,
        least_effort=LEAST_EFFORT,
        holds_cycle=settings.variant == "program",
        scaled=settings.moves == "scaled",
        proven=settings.bounds == "proven",
    )
    saved = np.zeros((slots + 1, len(multiples) + 1))
    most, removed = np.maximum(region.most, multiples), np.zeros(len(multiples), dtype=bool)
    return JrpSearch(costs, multiples, most, tickets, movable, ordered, removed, saved, now)


def _region(problem: Any, settings: JrpSearchSettings) -> Region:
    costs = problem.costs
    if settings.bounds == "proven":
        return with_room_for_constraints(problem, proven_region(costs, ideal(costs)))
    return published_region(costs, program=settings.variant == "program", widened=settings.bounds == "widened")


def tickets_of(movable: np.ndarray, region: Region, settings: JrpSearchSettings) -> np.ndarray:
    """Each item that can move, as often as it should be drawn."""
    if settings.moves != "published":
        return movable
    weights = region.most[movable]
    return np.repeat(movable, np.ceil(weights / max(1, weights.sum() / MOST_TICKETS)).astype(int))


def first_multiples(costs: Costs, region: Region, settings: JrpSearchSettings, rng: np.random.Generator) -> np.ndarray:
    match settings.start:
        case "ones":
            return np.ones_like(region.most)
        case "upper":
            return region.most.copy()
        case "random":
            return np.floor((region.most + 1) ** rng.random(len(region.most)))
        case "eynan-kropp":
            return np.minimum(eynan_kropp(costs)[1], region.most)
