"""The tuners. Each takes a target and a number of runs, and gives the settings that it chose."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import optuna
from support.tuners.target import TRAINING

import workbench as wb

HERE = Path(__file__).parent


def ours(target, runs):
    tune = target.study["tune"] | {"runs": runs, "training": TRAINING, "test": 1}
    with tempfile.TemporaryDirectory() as folder:
        trials = wb.tune(target.study | {"tune": tune}, out=folder, jobs=1, progress=False).tuning["trials"]
    assert sum(trial["runs"] for trial in trials) <= runs
    return trials[trials[-1]["leader"]]["parameters"]


def plain_optuna(target, runs):
    """Its default sampler, on the mean of fixed instances. There are about four times as many trials as instances."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    instances = round(runs**0.5 / 2)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=target.seed))
    study.enqueue_trial(target.start)
    while runs >= instances:
        trial, values = study.ask(), {}
        for name, part in target.space.items():
            if not target.is_active(name, values):
                continue
            if "choices" in part:
                values[name] = trial.suggest_categorical(name, part["choices"])
            else:
                suggest = trial.suggest_int if part.get("integer") else trial.suggest_float
                values[name] = suggest(name, part["low"], part["high"], log=part.get("log", False))
        if target.allows(values):
            study.tell(trial, sum(target.gap(values, at, at + 1) for at in range(instances)) / instances)
            runs -= instances
        else:  # at no cost in runs
            study.tell(trial, float("inf"))
    return study.best_params


def _serve(command, target, read, environment=None):
    """A peer asks in lines of `RUN instance seed settings`, gets a gap for each, and ends with `BEST settings`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, bufsize=1, env=environment) as peer:
        for line in peer.stdout:
            if line.startswith("RUN "):
                _, instance, seed, values = line.split(" ", 3)
                print(target.gap(read(values), int(instance), int(seed)), file=peer.stdin)
            elif line.startswith("BEST "):
                return read(line[5:])
    raise RuntimeError(f"{command[0]} ended without an answer")


def irace(target, runs):
    def declared(name, part):
        if "choices" in part:
            kind, values = "c", ", ".join(f'"{choice}"' for choice in part["choices"])
        else:
            kind, values = "ri"[part.get("integer", 0)] + ",log" * part.get("log", 0), f"{part['low']}, {part['high']}"
        return f'{name} "" {kind} ({values})' + (f" | {part['when']}" if "when" in part else "")

    def typed(part, text):
        if "choices" in part:
            return next(choice for choice in part["choices"] if str(choice) == text)
        return int(text) if part.get("integer") else float(text)

    def read(line):
        pairs = (pair.split("=") for pair in line.split())
        return {name: typed(target.space[name], text) for name, text in pairs if text != "NA"}

    start = [" ".join(target.space), " ".join(f'"{target.start.get(name, "NA")}"' for name in target.space)]
    files = {
        "parameters": [declared(*entry) for entry in target.space.items()],
        "forbidden": target.forbidden or ["1 > 2"],
        "start": [line.replace('"NA"', "NA") for line in start],
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in files.items():
            Path(folder, f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return _serve(["Rscript", HERE / "irace.R", folder, *map(str, (runs, target.seed, TRAINING))], target, read)


def smac(target, runs):
    """In the Python that SMAC_PYTHON names, so that its pinned packages stay apart from ours."""
    task = {key: getattr(target, key) for key in ("space", "forbidden", "start", "seed")}
    task |= {"runs": runs, "instances": TRAINING}
    command = [os.environ.get("SMAC_PYTHON", sys.executable), HERE / "smac_peer.py", json.dumps(task)]
    return _serve(command, target, json.loads, os.environ | {"PYTHONHASHSEED": "0", "PYTHONPATH": ""})


TUNERS = {"ours": ours, "irace": irace, "optuna": plain_optuna, "smac": smac}
