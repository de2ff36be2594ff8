"""The processor time of `workbench solve` when nothing is compiled yet, start-up included."""

import argparse
import json
import tempfile
from pathlib import Path

from support.commits import COMMAND, ROOT, checkout, measured
from support.common import draw

DRAWN = {
    "tsp": ("random-cities", {"cities": 51}),
    "qap": ("random-flows", {"facilities": 30}),
    "flow-shop": ("taillard", {"jobs": 20, "machines": 10}),
}
SEARCHES = dict.fromkeys(DRAWN, "") | {
    "jrp": "jrp/six-items.toml",
    "elsp": "elsp/bomberger.toml",
    "poisson-jrp": "poisson-jrp/twelve-items.toml",
}
SHORT = "-b", "evaluations=2000"


def file_of(problem, folder):
    if problem not in DRAWN:
        return ROOT / "problems" / SEARCHES[problem]
    family, parameters = DRAWN[problem]
    path = Path(folder, f"{problem}.json")
    fields = draw(problem, family, **parameters).model_dump(exclude_none=True)
    path.write_text(json.dumps(fields, default=lambda array: array.tolist()))
    return path


def times(tree, problem, file):
    """Of the first solve, of a second algorithm, and of the first again."""
    first = ("-a", "annealing") if problem not in DRAWN else ()
    first += ("-p", "policy=can-order") if problem == "poisson-jrp" else ()
    with tempfile.TemporaryDirectory() as cache:
        runs = first, (*first, "-a", "late-acceptance" if problem == "qap" else "tabu"), first
        return [measured(tree, cache, COMMAND, "solve", problem, file, *own, *SHORT).cpu_seconds for own in runs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(SEARCHES))
    parser.add_argument("--against", metavar="COMMIT", help="also measure this commit, in turns")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trees = [checkout(revision, folder) for revision in dict.fromkeys([None, options.against])]
        print("The least seconds of the first solve, of a second algorithm, and of a later solve")
        for problem in options.problems:
            file = file_of(problem, folder)
            turns = [[times(tree, problem, file) for tree in trees] for _ in range(options.repeats)]
            ours, *other = (list(map(min, zip(*own, strict=True))) for own in zip(*turns, strict=True))
            print(f"  {problem:12}", *(f"{own:5.1f}" for own in ours), end="")
            for theirs in other:
                shares = ", ".join(f"{own / theirs[0]:.0%}" for own in ours[:2])
                print(f"  {options.against}:", *(f"{own:5.1f}" for own in theirs), f"  of its first: {shares}", end="")
            print(flush=True)


if __name__ == "__main__":
    main()
