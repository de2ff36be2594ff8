"""The starting state of a search on any model."""

import math
from typing import Any

import numpy as np

from workbench.core.jit.compiled import record
from workbench.problems.multi_item.jrp.bounds import Region, published_region
from workbench.problems.multi_item.jrp.constrained import with_room_for_constraints
from workbench.problems.multi_item.jrp.general.cycle import best_plan
from workbench.problems.multi_item.jrp.general.evaluator import multiple_after, multiple_up_to, separates
from workbench.problems.multi_item.jrp.general.functions import JOINT_CYCLE
from workbench.problems.multi_item.jrp.general.moves import RESCALE, estimated_cycle, settle
from workbench.problems.multi_item.jrp.general.outline import Outline, near
from workbench.problems.multi_item.jrp.general.regrouping import count_of_regroupings
from workbench.problems.multi_item.jrp.general.search import Holder, ModelSearch
from workbench.problems.multi_item.jrp.general.shape import cheapest_intervals
from workbench.problems.multi_item.jrp.start import LEAST_EFFORT, JrpSearchSettings, first_multiples, tickets_of

RESCALE_SHARE = 0.03  # of the moves, under a joint cost
LEAST_QUICK_EFFORT = 300_000  # where a formula gives the base cycle, moves are many times as quick
MOST_REGROUPED = 10_000  # choices
MOST_LISTED_CHOICES = 12
"""Of one item's other choices, a descent looks at no more."""


def start_model_search(
    problem: Any, outline: Outline, settings: JrpSearchSettings, slots: int, rng: np.random.Generator
) -> ModelSearch:
    model, costs, intervals = problem.evaluator, problem.costs, cheapest_intervals(outline.minima)
    region = Region(outline.shortest, model.longest, outline.most.astype(float))
    if settings.bounds == "proven":
        region = with_room_for_constraints(problem, region)
        region = region._replace(most=np.array([multiple_up_to(model, most) for most in region.most.tolist()], float))
    else:
        region = published_region(costs, program=settings.variant == "program", widened=settings.bounds == "widened")
        model = model._replace(shortest=region.shortest, longest=region.longest)
    multiples = first_multiples(costs, region, settings, rng)
    plan = near(model, multiples, estimated_cycle(model.major, outline.weights, intervals, multiples))
    plan = plan if plan.cost < math.inf else outline.plan  # the limits may rule that start out
    if model.breaks.size or not separates(model):  # there may be no move that would mend a base cycle between breaks
        plan = best_plan(model, plan.multiples, plan.cycle, plan.choices)
    most, fewest = np.maximum(region.most.astype(np.int64), plan.multiples), multiple_after(model, 0)
    choices = most if model.staggered else model.last_choice - model.first_choice + 1
    movable = np.flatnonzero((most > fewest) | (choices > 1))
    rescales = not separates(model) and (settings.moves, settings.variant) == ("scaled", "pseudocode")
    lowest_choice = int(model.first_choice.min())
    choice_count = int(model.last_choice.max()) - lowest_choice + 1
    is_open = np.zeros(choice_count if rescales and choice_count <= MOST_REGROUPED else 0, dtype=bool)
    now = record(
        cycle=plan.cycle,
        total=plan.cost,
        slope=0.0,
        curvature=0.0,
        tried_item=RESCALE - 1,
        tried_value=0.0,
        tried_choice=0,
        tried_cycle=0.0,
        shortest=float(region.shortest),
        anchor=float(outline.plan.cycle),
        least_effort=LEAST_QUICK_EFFORT if len(model.functions) > JOINT_CYCLE else LEAST_EFFORT,
        lowest_choice=lowest_choice,
        regroupings=count_of_regroupings(len(is_open)) if len(is_open) > 1 else 0,
        rescalings_tried=0,
        regroupings_tried=0,
        fewest=int(fewest),
        listed=2 + min(int(choices.max()) - 1, MOST_LISTED_CHOICES if not separates(model) else 2),
        rescale_share=RESCALE_SHARE if rescales else 0.0,
        holds_cycle=settings.variant == "program",
        scaled=settings.moves == "scaled",
        is_smooth=bool(problem.shape and separates(model) and not model.breaks.size),
    )
    shorter, here, longer = np.zeros((3, len(most)))
    trial_multiples, trial_choices = np.zeros((2, len(most)), dtype=np.int64)
    state = ModelSearch(
        model=model,
        minima=outline.minima,
        problem=Holder.of(problem),
        multiples=plan.multiples.copy(),
        choices=plan.choices.copy(),
        most=most,
        tickets=tickets_of(movable, region, settings),
        movable=movable,
        intervals=intervals,
        weights=outline.weights,
        shorter=shorter,
        here=here,
        longer=longer,
        trial_multiples=trial_multiples,
        trial_choices=trial_choices,
        removed=np.zeros(len(most), dtype=bool),
        is_open=is_open,
        saved=np.zeros((slots + 1, 2 * len(most) + 1)),
        now=now,
    )
    settle(state, plan.cycle)
    return state
