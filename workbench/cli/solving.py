"""`workbench solve`."""

from pathlib import Path
from typing import Annotated

import typer

from workbench.cli.options import AsJson, Plugins, Seed, assignments, load_plugins, print_json
from workbench.core.errors import InputError, warn

commands = typer.Typer()

ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="See `workbench list`.")]
InstanceFile = Annotated[Path | None, typer.Argument(metavar="[FILE]", help="A TOML or JSON instance, or a table.")]
Fields = Annotated[
    list[str] | None, typer.Option("-p", "--param", metavar="FIELD=VALUE", help="A field of the problem.")
]
AlgorithmName = Annotated[
    str | None, typer.Option("-a", "--algorithm", metavar="NAME", help="By default the best one.")
]
Settings = Annotated[
    list[str] | None, typer.Option("-s", "--setting", metavar="SETTING=VALUE", help="Of the algorithm.")
]
Limits = Annotated[
    list[str] | None,
    typer.Option("-b", "--budget", metavar="LIMIT=VALUE", help="evaluations, seconds, stall or target."),
]


@commands.command()
def solve(
    problem: ProblemName,
    file: InstanceFile = None,
    fields: Fields = None,
    algorithm: AlgorithmName = None,
    settings: Settings = None,
    limits: Limits = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the plan: .csv, .xlsx, .parquet, .json.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the run and the plan: .png, .svg, .pdf.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Solve one instance and print the plan."""
    from workbench.core.budget import Budget
    from workbench.core.solve import configure, perform, preferred_algorithm
    from workbench.core.validation import validated
    from workbench.experiment.loading import load
    from workbench.report.sections.solution import solution_blocks
    from workbench.report.writers.text import text
    from workbench.tables.writing import write_json, write_records

    if out and file and out.resolve() == file.resolve():
        raise InputError(f"--out {out}: that is the input file; choose another name")
    if plot:
        from workbench.report.figures.rendering import picture_format, write_panels
        from workbench.report.figures.run import run_figures

        picture_format(plot)
    load_plugins(plugins)
    instance = load(problem, file, **assignments("-p", fields))
    method = configure(algorithm or preferred_algorithm(instance), type(instance), assignments("-s", settings))
    result = perform(instance, method, seed, validated(Budget, assignments("-b", limits), "budget"), trace=bool(plot))
    if out and out.suffix.lower() == ".json":
        write_json(out, result.to_dict())
    elif out:
        write_records(out, instance.plan(result.solution))
    if plot and (figures := run_figures(result, instance)):
        write_panels(plot, figures)
    elif plot:
        warn(f"{plot} was not written: neither {result.algorithm} nor {problem} has anything to draw")
    if as_json:
        print_json(result.to_dict())
    else:
        print(text(solution_blocks(instance, result)))
