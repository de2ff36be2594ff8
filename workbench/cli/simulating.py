"""`workbench simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from workbench.cli import solving as s
from workbench.cli import table_options as t
from workbench.cli.options import AsJson, Plugins, Seed, assignments, load_plugins, print_json
from workbench.core.errors import InputError, warn

if TYPE_CHECKING:
    from workbench.core.model.problem import Problem
    from workbench.core.model.simulation import Horizon, Past, Simulated
    from workbench.tables.meaning.instances import Batch
    from workbench.tables.table import Reading

commands = typer.Typer()

_HISTORY_FIELDS = ("date", "quantity")


@commands.command()
def simulate(
    problem: s.ProblemName,
    file: s.InstanceFile = None,
    fields: s.Fields = None,
    algorithms: Annotated[
        list[str] | None,
        typer.Option("-a", "--algorithm", metavar="NAME", help="Several are compared on the same demand."),
    ] = None,
    settings: s.Settings = None,
    limits: s.Limits = None,
    seed: Seed = 0,
    replications: Annotated[int | None, typer.Option(metavar="N", help="By default 100.")] = None,
    periods: Annotated[int | None, typer.Option(metavar="N", help="Measured in each; by default 500.")] = None,
    warm_up: Annotated[int | None, typer.Option(metavar="N", help="Periods before those; by default 100.")] = None,
    history: Annotated[Path | None, typer.Option(metavar="FILE", help="Replay real demand instead.")] = None,
    period: t.Period = None,
    dates: t.Dates = None,
    as_json: AsJson = False,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write: .csv, .xlsx, .parquet, .json.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the stock: .png, .svg, .pdf.")] = None,
    group_by: t.GroupBy = None,
    skip_invalid: t.SkipInvalid = False,
    columns: t.Columns = None,
    units: t.Units = None,
    time_unit: t.TimeUnit = None,
    sheet: t.Sheet = None,
    decimal: t.Decimal = None,
    encoding: t.Encoding = None,
    plugins: Plugins = None,
) -> None:
    """Solve, run the plan against demand, and set the outcome beside the model's."""
    import numpy as np

    from workbench.analysis.replications import differences, estimates
    from workbench.core.seeds import derive_seed
    from workbench.planning.loading import load_batch
    from workbench.report.sections.simulation import path_figures, simulation_blocks
    from workbench.report.sections.solution import in_unit
    from workbench.report.writers.text import text
    from workbench.tables.files.writing import write_json, write_records

    for source in (file, history):
        t.check_output(out, source, ".json")
    if plot:
        from workbench.report.figures.rendering import picture_format, write_panels

        picture_format(plot)
    load_plugins(plugins)
    model = _simulable(problem, replay=history is not None)
    horizon = _horizon(history, period or dates, replications=replications, periods=periods, warm_up=warm_up)
    reading = t.reading(
        columns, units, time_unit=time_unit, sheet=sheet, decimal=decimal, encoding=encoding, dates=dates
    )
    own = {name: header for name, header in reading.columns.items() if not history or name not in _HISTORY_FIELDS}
    batch = load_batch(
        problem, file, assignments("-p", fields), reading.model_copy(update={"columns": own}), group_by, skip_invalid
    )
    t.tell(batch.source, batch.notes)
    if plot:
        s.require_one(batch)
    past = _past(history, reading, t.period(period), batch, skip_invalid) if history else None
    shares = _share_settings(model, algorithms, settings)
    solved = [s.solve_batch(batch, algorithm, chosen, limits, seed) for algorithm, chosen in shares.items()]
    report: dict[str, list[Any]] = {"plans": [], "estimates": [], "differences": [], "notes": []}
    runs: dict[str, Simulated] = {}
    for (name, instance), *results in zip(batch.instances, *solved, strict=True):
        if instance is None:
            continue
        runs, head = {}, {"instance": name} if batch.label else {}
        for result in results:
            rng = np.random.default_rng(derive_seed(seed, "simulation", name))
            with t.naming(batch.label, name):
                run = (
                    instance.replay(result.solution, past) if past else instance.simulate(result.solution, horizon, rng)
                )
            runs[result.algorithm] = run
            report["plans"].append(head | {key: getattr(result, key) for key in ("algorithm", "solution", "status")})
            report["notes"] += [in_unit(note, batch.time_unit) for note in run.notes]
            for doubt in run.warnings:
                warn(f"{f'{batch.label} {name}, ' * bool(batch.label)}{result.algorithm}: {doubt}")
        report["estimates"] += [head | row for row in estimates(runs)]
        report["differences"] += [head | row for row in differences(runs)]
    report["notes"] = list(dict.fromkeys(report["notes"]))
    whole = {"problem": problem, "seed": seed, "horizon": None if past else horizon.model_dump()} | report
    if out and out.suffix.lower() == ".json":
        write_json(out, whole)
    elif out:
        write_records(out, report["estimates"] + report["differences"])
    if plot and (figures := path_figures(runs, batch.time_unit)):
        write_panels(plot, figures)
    elif plot:
        warn(f"{plot} was not written: {problem} has no stock path to draw")
    if as_json:
        print_json(whole)
    else:
        extent = (
            f"Against {history}." if past else f"{horizon.replications:,} replications, {horizon.periods:,} periods."
        )
        print(
            text(simulation_blocks(report["estimates"], report["differences"], [extent, *report["notes"]], batch.label))
        )


def _simulable(name: str, replay: bool) -> "type[Problem]":
    from workbench.core.model.problem import Problem
    from workbench.core.plugins import registry

    model = registry.find("problem", name)
    method = "replay" if replay else "simulate"
    able = [e.name for e in registry.entries("problem") if getattr(e.plugin, method) is not getattr(Problem, method)]
    if name not in able:
        raise InputError(f"{name} cannot be simulated{' against a history' * replay}; these can: {', '.join(able)}")
    return model


def _horizon(history: Path | None, about_history: str | None, **sizes: int | None) -> "Horizon":
    from workbench.core.model.simulation import Horizon
    from workbench.core.model.validation import validated

    given = {name: size for name, size in sizes.items() if size is not None}
    if history and given:
        raise InputError("a --history is replayed once and whole, without --replications, --periods or --warm-up")
    if about_history and not history:
        raise InputError("--period and --dates describe a --history; the length of a simulation is --periods")
    return validated(Horizon, given, "options", lambda place: f"--{place[0]}".replace("_", "-"))


def _past(path: Path, reading: "Reading", period: str | None, batch: "Batch", skip_invalid: bool) -> "Past":
    from workbench.core.model.simulation import Past
    from workbench.tables.history.reading import read_history
    from workbench.tables.units import factor

    if batch.time_unit is None:
        raise InputError("--history needs the plan's unit of time; give --time-unit day, week, month or year")
    columns = {name: header for name, header in reading.columns.items() if name in _HISTORY_FIELDS}
    history = read_history(path, reading.model_copy(update={"columns": columns, "sheet": None}), period, skip_invalid)
    t.tell(history.source, history.notes)
    demands = dict(zip(history.names, history.demand, strict=True))
    if len(demands) < len(history.names):
        raise InputError(f"{history.source}: items are matched by name, so each name may appear only once")
    return Past(demands, factor(1, history.period, batch.time_unit))


def _share_settings(
    problem: "type[Problem]", algorithms: list[str] | None, settings: list[str] | None
) -> dict[str | None, list[str]]:
    """Each algorithm gets the settings that it has. One that none has goes to all, to be refused."""
    from workbench.core.plugins import registry

    if not algorithms:
        return {None: settings or []}
    models = {a: registry.settings_model(registry.find("algorithm", a, problem.name), problem) for a in algorithms}
    takers = {
        text: [a for a in models if text.partition("=")[0].strip() in models[a].model_fields] for text in settings or []
    }
    return {a: [text for text, names in takers.items() if a in names or not names] for a in models}
