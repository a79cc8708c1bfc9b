"""`iopl fit`: one analysis of a file."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from iopl.cli.file_options import JoinOptions, file_options, join_options, read_file
from iopl.cli.output import check_writable, stages_to_stderr, write_file
from iopl.cli.setting_options import setting_options
from iopl.cli.setup_options import setup_options
from iopl.cohort.build import outcome_lines
from iopl.cohort.option_parsing import with_columns
from iopl.cohort.setup import Setup
from iopl.io import ReadOptions
from iopl.parallel import cluster
from iopl.settings import Settings


@click.command("fit")
@click.argument("file", type=click.Path(path_type=Path))
@setup_options
@setting_options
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
