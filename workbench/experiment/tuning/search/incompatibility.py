"""What some of Optuna's samplers cannot do. They would find out only after runs had been spent."""

from importlib.util import find_spec

from optuna.samplers import BaseSampler

from workbench.experiment.study.tuning_keys import SAMPLERS, Tuning
from workbench.experiment.tuning.space.space import Space

MOST_ENUMERATED = 100_000  # values of one setting, which brute force holds in a list


def incompatibility(sampler: str | BaseSampler, tuning: Tuning, space: Space) -> str | None:
    """Say why this sampler, given by name or as an object, cannot make this search."""
    kinds = [SAMPLERS.get(sampler)] if isinstance(sampler, str) else [base.__name__ for base in type(sampler).__mro__]
    ranges = [dimension for dimension in space.dimensions.values() if not dimension.choices]
    if SAMPLERS["gp"] in kinds and not find_spec("torch"):
        return "gp needs the package torch. Run `pip install torch`, or choose another sampler"
    if SAMPLERS["cma-es"] in kinds:
        if tuning.goal == "pareto":
            return "cma-es has one objective, and the goal pareto has two. Choose another sampler, such as nsga-ii"
        if not ranges and tuning.goal == "gap":  # any other goal adds the range of the evaluations
            return "cma-es searches ranges, and this space has only choices. Choose another sampler, such as tpe"
    if SAMPLERS["brute-force"] in kinds:
        for dimension in ranges:
            advice = f"Give it choices, as in {dimension.name} = {{ choices = [...] }}, or choose another sampler"
            if not dimension.integer:
                return f"brute-force tries every value, and {dimension.name} is a range of real numbers. {advice}"
            if dimension.high - dimension.low >= MOST_ENUMERATED:
                many = f"more than {MOST_ENUMERATED:,} values"
                return f"brute-force tries every value, and {dimension.name} has {many}. {advice}"
    return None
