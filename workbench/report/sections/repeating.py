"""What is needed to repeat a study: its settings, its text, and what it ran on."""

import re
import shlex
from typing import Any

from workbench.experiment.store.results import Results
from workbench.experiment.store.tunings import finished_tunings
from workbench.report import numbers as n
from workbench.report.document import Block, Code, Paragraph, Section, Table

BUSY_MACHINE = 0.8
"""Runs whose processor time is under this share of their wall-clock time spent much of it waiting."""
_PACKAGES = ("metaheuristic-workbench", "python", "numpy", "scipy", "numba", "pandas", "optuna")


def repeating_section(results: Results) -> Section:
    configs = [config for config in results.configurations if not config["factors"]]
    blocks: list[Block] = [_algorithms(configs, len(configs) < len(results.configurations))] if configs else []
    (machine, *versions), *later = map(environment, results.sittings)
    changes = dict.fromkeys(part for own in later for part in own if part not in (machine, *versions))
    text = f"The study began on {machine} with {n.listed(versions)}."
    text += f" It was later resumed with {n.listed(changes)}." if changes else ""
    if (share := cpu_share(results)) is not None:
        text += f" Processor time was {share:.0%} of wall-clock time"
        text += ", so the runs spent time waiting, as on a busy machine." if share < BUSY_MACHINE else "."
    runs_tune = bool(finished_tunings(results.facts))
    commands = ["run"] if results.configurations else []
    if (results.tuning and not runs_tune) or not commands:
        commands.append("tune")
    file, plugins = results.facts["file"], results.study.plugins
    needs = f", beside {n.listed(plugins)}" if plugins else ""
    blocks += [
        Paragraph(text),
        Paragraph(f"To repeat the study, unpack its archive or save the text below as {file}{needs}. Then run:"),
        Code("\n".join(f"workbench {command} {shlex.quote(file)}" for command in commands)),
        Code(re.sub(r'(?ms)^notes = """$.*?^"""$\n', "", results.sittings[-1]["text"]).strip()),
    ]
    return Section("Repeating the study", blocks)


def cpu_share(results: Results) -> float | None:
    """Of the wall-clock time, in the runs that recorded both."""
    wall = results.runs["seconds"][results.cpu_seconds.notna()].sum()
    return float(results.cpu_seconds.sum() / wall) if wall else None


def environment(invocation: dict[str, Any]) -> list[str]:
    """The machine, and then the packages with their versions."""
    hardware, versions = invocation["hardware"], invocation["versions"]
    memory = f", {hardware['memory_gb']:g} GB" if hardware["memory_gb"] else ""
    machine = f"{hardware['processor']} ({n.counted(hardware['cores'], 'core')}{memory}, {hardware['system']})"
    return [machine, *(f"{name} {versions[name]}" for name in _PACKAGES if name in versions)]


def _algorithms(configs: list[dict[str, Any]], beside_design: bool) -> Table:
    names = [config["algorithm"] * (config["algorithm"] != config["label"]) for config in configs]
    described = [
        "; ".join(filter(None, [name, n.assignments(c["settings"])])) for name, c in zip(names, configs, strict=True)
    ]
    budgets = [{key: value for key, value in config["budget"].items() if value is not None} for config in configs]
    columns = [
        n.words("Label", [config["label"] for config in configs]),
        n.words("Algorithm and settings", [text or None for text in described]),
        n.words("Budget", [n.assignments(budget) or "its own" for budget in budgets]),
        n.counts("Runs per instance", [config["replications"] for config in configs]),
    ]
    caption = f"The algorithms{' outside the design' * beside_design}, with all their settings."
    return Table("algorithms", caption, columns, frozenset(range(1, len(configs))))
