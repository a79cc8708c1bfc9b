"""`iopl validate`: a fixed policy on another trial."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from iopl.cli.file_options import JoinOptions, file_options, join_options, read_file
from iopl.cli.output import check_writable, write_file
from iopl.cli.setting_options import setting_option
from iopl.cli.setup_options import setup_options
from iopl.cohort.setup import unfinished_setup
from iopl.errors import InputError
from iopl.io import ReadOptions
from iopl.policy import Policy
from iopl.policy.column import fold


@click.command("validate")
@click.argument("policy_file", metavar="POLICY", type=click.Path(path_type=Path))
@click.argument("file", type=click.Path(path_type=Path))
@setup_options
@click.option(
    "--match", multiple=True, metavar="COL=NAME", help="A column of the policy, and its name in FILE."
)
@click.option("--min-benefit", metavar="B", type=float, help="Default: what the policy was fitted with.")
@click.option("--max-share", metavar="S", type=float, help="Likewise.")
@click.option("--costly-arm", metavar="ARM", help="Likewise.")
@setting_option("outcome_model")
@setting_option("seed")
@click.option("--report", type=click.Path(path_type=Path), metavar="FILE", help="Write an HTML report.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@file_options
@join_options
def command(
    policy_file: Path,
    file: Path,
    reading: ReadOptions,
    joining: JoinOptions,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Judge a saved POLICY on the patients of another trial, FILE.

    The arms, covariates and direction of the outcome default to the policy's own.
    """
    from iopl.report.validation import validation_html, validation_text
    from iopl.validation import ValidationSettings, validate_policy

    check_writable(report, inputs=[policy_file, file, *joining.files])
    policy = Policy.load(policy_file)
    options["match"] = dict(_pair(policy, text) for text in options["match"])
    settings = ValidationSettings(
        **{
            field.name: options.pop(field.name)
            for field in fields(ValidationSettings)
            if field.name in options
        }
    )
    given = unfinished_setup(**options)
    table = read_file(file, reading, given.columns, joining, given.patient_id)
    validation = validate_policy(policy, table, options, settings)
    for warning in validation.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(
        json.dumps(validation.to_dict(), indent=2, allow_nan=False)
        if as_json
        else validation_text(validation)
    )
    if report:
        write_file(report, validation_html(validation).encode())


def _pair(policy: Policy, text: str) -> tuple[str, str]:
    """Split at the = that follows one of the policy's columns, since a name may hold that sign too."""
    names = {fold(name) for column in policy.columns for name in (column.name, column.title)}
    pairs = [(text[:k], text[k + 1 :]) for k, sign in enumerate(text) if sign == "="]
    if not pairs:
        raise InputError(
            f"Write --match as the policy's column, =, and its name in the file; got “{text}”.", "match"
        )
    return next((pair for pair in pairs if fold(pair[0]) in names), pairs[0])
