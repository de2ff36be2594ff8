"""The tuner against a random search that makes as many runs, over several seeds. Gaps are on test instances."""

import statistics
import tempfile
from pathlib import Path

import workbench as wb

STUDY = (Path(__file__).parents[1] / "annealing-tuning.toml").read_text(encoding="utf-8")
RUNS = 3000
METHODS = {
    "TPE, stopping early": 'sampler = "tpe"',
    "random, stopping early": 'sampler = "random"',
    "random": 'sampler = "random"\nprune = false',
}


def tuned(folder, seed, method):
    text = STUDY.replace("seed = 1", f"seed = {seed}").replace(
        "trials = 100", f"trials = 1000\nruns = {RUNS}\n{method}"
    )
    (path := Path(folder, "study.toml")).write_text(text, encoding="utf-8")
    return wb.tune(path, out=tempfile.mkdtemp(dir=folder), jobs=1, progress=False).tuning


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, method in METHODS.items():
            outcomes = [tuned(folder, seed, method) for seed in range(1, 9)]
            gaps, defaults = ([100 * outcome["test"][side] for outcome in outcomes] for side in ("tuned", "default"))
            trials = statistics.mean(len(outcome["trials"]) for outcome in outcomes)
            print(
                f"{name}: mean gap {statistics.mean(gaps):.3f}% in {trials:.0f} trials, from "
                f"{statistics.mean(defaults):.3f}%; by seed {', '.join(f'{gap:.3f}' for gap in gaps)}",
                flush=True,
            )
