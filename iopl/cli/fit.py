"""`iopl fit`: one analysis of a file."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from iopl.cli.file_options import JoinOptions, file_options, join_options, read_file
from iopl.cli.output import check_writable, stages_to_stderr, write_file
from iopl.cli.setup_options import setup_options
from iopl.cohort.build import outcome_lines
from iopl.cohort.option_parsing import with_columns
from iopl.cohort.setup import Setup
from iopl.io import ReadOptions
from iopl.parallel import cluster
from iopl.settings import METHODS, OUTCOME_MODELS, SMOOTHING, SOLVERS, Settings


def _choice(choices: tuple[str, ...]) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _count_or(word: str, meaning: Any) -> Any:
    """A whole number, or one word. Anything else is passed on, for `Settings` to refuse."""
    return lambda _, __, text: int(text) if text.isdecimal() else meaning if text.lower() == word else text


@click.command("fit")
@click.argument("file", type=click.Path(path_type=Path))
@setup_options
@click.option("--method", type=_choice(METHODS), default="dr", help="How gains are estimated. Default: dr.")
@click.option(
    "--rules",
    metavar="N|auto",
    default="auto",
    callback=_count_or("auto", "auto"),
    help="The most rules (M). By default, the data choose.",
)
@click.option("--penalty", metavar="W", default=0.0, help="What a rule must add to the mean outcome (ω).")
@click.option(
    "--max-conditions",
    metavar="N|any",
    default=str(Settings.max_conditions),
    callback=_count_or("any", None),
    help=f"The most conditions in a rule. Default: {Settings.max_conditions}.",
)
@click.option("--min-patients", metavar="N", type=int, help="The fewest in a rule. Default: 2%, at least 10.")
@click.option(
    "--min-benefit", metavar="B", default=0.0, help="The least benefit that makes an arm worthwhile."
)
@click.option("--costly-arm", metavar="ARM", default="treated", help="treated, control, or an arm's name.")
@click.option("--max-share", metavar="S", type=float, help="At most this share gets the costly arm.")
@click.option(
    "--smoothing",
    type=_choice(SMOOTHING),
    default="auto",
    help="Fit the rules to smoothed effects. auto is on, unless --rules or --penalty is given.",
)
@click.option("--outcome-model", type=_choice(OUTCOME_MODELS), default="default", help="Default: ridge.")
@click.option("--solver", type=_choice(SOLVERS), default="auto", help="auto takes Gurobi if fully licensed.")
@click.option("--time-limit", metavar="SECONDS", type=float, help="Search for this long, not a set amount.")
@click.option("--seed", metavar="N", default=0, help="The same seed gives the same result.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the folds on this Dask cluster.")
@click.option("--save", type=click.Path(path_type=Path), metavar="FILE", help="Save the policy as JSON.")
@click.option("--report", type=click.Path(path_type=Path), metavar="FILE", help="Write an HTML report.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@file_options
@join_options
def command(
    file: Path,
    reading: ReadOptions,
    joining: JoinOptions,
    scheduler: str | None,
    save: Path | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find treatment rules in FILE, and check them on held-out patients."""
    settings = Settings(**{field.name: options.pop(field.name) for field in fields(Settings)})
    setup = Setup.of(**options)
    check_writable(save, report, inputs=[file, *joining.files])
    table = read_file(file, reading, setup.columns, joining, setup.patient_id)
    setup = Setup.of(**with_columns(options, table))

    from iopl.analysis import run, with_stability
    from iopl.report.text import summary

    for line in outcome_lines(table, setup):
        click.echo(line, err=as_json)
    monitor = stages_to_stderr()
    with cluster(scheduler):
        result = run(table, setup, settings, monitor)
        if report:
            result = with_stability(result, monitor)
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else summary(result))
    if save:
        write_file(save, result.policy.to_json().encode())
    if report:
        from iopl.report.document import report_html
        from iopl.report.trial_source import TrialSource

        source = TrialSource.of(result.cohort, vars(reading) | vars(joining))
        write_file(report, report_html(result, source=source).encode())
