"""SMAC3's facade for algorithm configuration, with its defaults. Its one argument is the task, as JSON."""

import json
import sys
import tempfile
from pathlib import Path

import ConfigSpace as cs
from smac import AlgorithmConfigurationFacade, Scenario


def space_of(task):
    space = cs.ConfigurationSpace(seed=task["seed"])
    for name, part in task["space"].items():
        default = task["start"].get(name)
        if "choices" in part:
            space.add(cs.Categorical(name, part["choices"], default=default))
        else:
            kind = cs.Integer if part.get("integer") else cs.Float
            space.add(kind(name, (part["low"], part["high"]), log=part.get("log", False), default=default))
        if "when" in part:
            parent, wanted = part["when"].split(" == ")
            space.add(cs.EqualsCondition(space[name], space[parent], wanted.strip("'")))
    for rule in task["forbidden"]:
        space.add(cs.ForbiddenGreaterThanRelation(*(space[name] for name in rule.split(" > "))))
    return space


def spelt(config):
    return json.dumps(dict(config), default=lambda value: value.item())


def ask(config, instance, seed):
    print("RUN", instance, seed, spelt(config), flush=True)
    return float(input())


if __name__ == "__main__":
    task = json.loads(sys.argv[1])
    features = {str(at): [at] for at in range(task["instances"])}  # as its guide advises where there are none
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(
            space_of(task),
            output_directory=Path(folder),
            n_trials=task["runs"],
            instances=list(features),
            instance_features=features,
            seed=task["seed"],
        )
        print("BEST", spelt(AlgorithmConfigurationFacade(scenario, ask, logging_level=40).optimize()), flush=True)
