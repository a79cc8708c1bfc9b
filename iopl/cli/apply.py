"""`iopl apply`: a saved policy's answer for each patient in a file."""

from pathlib import Path

import click

from iopl.cli.file_options import file_options
from iopl.cli.output import check_writable, write_file
from iopl.errors import InputError
from iopl.io import AmbiguousFile, ReadOptions, load_file, read_bytes
from iopl.lookup.batch import apply_policy
from iopl.lookup.column_matching import parse_matches, require_matches
from iopl.lookup.patient_list import PatientList
from iopl.policy import Policy

_READ_ONLY_FORMATS = ("xls", "xlsm", "ods", "parquet", "dta", "sav", "xpt", "sas7bdat", "rda", "rds", "json")


@click.command()
@click.argument("policy_file", metavar="POLICY.json", type=Path)
@click.argument("file", metavar="FILE", type=Path)
@click.option(
    "--output",
    "-o",
    type=Path,
    metavar="OUT.csv",
    help="A workbook if it ends in .xlsx, and with tabs if in .tsv. By default, CSV on standard output.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="NAME=COL",
    help='The list\'s name for a column of the trial, as in "age=Age (yrs)". May be repeated.',
)
@file_options
def command(
    policy_file: Path, file: Path, output: Path | None, columns: tuple[str, ...], reading: ReadOptions
) -> None:
    """Apply a saved policy to a list of patients.

    Writes the list with four more columns: `recommendation` (the name of the policy's arm), `rule` (the
    number of the first rule that applies, or "else"), `note` (why a row is undecided, or what to check in
    it) and `evidence` (how far the rules can be trusted). A list with semicolons goes back with semicolons.

    If the policy has an outcome model, the outcome to expect on each arm follows, with its 95% range, then
    any further outcomes, and `expected_note`. It uses every column of the model that the list has.
    """
    check_writable(output, inputs=[policy_file, file])
    suffix = output.suffix.lower() if output else ""
    if output and suffix[1:] in _READ_ONLY_FORMATS:
        csv, xlsx = output.with_suffix(".csv"), output.with_suffix(".xlsx")
        raise InputError(f"The output is CSV or a workbook. Call it “{csv}” or “{xlsx}” instead.", "output")
    policy = Policy.load(policy_file)
    by_hand = parse_matches(policy, columns)
    expected = [by_hand.get(name, name) for name in policy.used]
    content = load_file(file)  # Once, as it may be a pipe.
    try:
        table = read_bytes(content, file.name, reading, expected)
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"--{option.replace('_', '-')} {value}") from None
    sources = require_matches(policy, table, by_hand)
    applied = apply_policy(policy, PatientList.of(table, content, file.name, reading, expected), sources)
    if output:
        write_file(output, {".xlsx": applied.workbook, ".tsv": applied.tsv}.get(suffix, applied.csv)())
    else:
        click.echo(applied.csv(mark=False), nl=False)
    for warning in (*table.attrs["warnings"], *applied.warnings, applied.outside):
        if warning:
            click.echo(f"Warning: {warning}", err=True)
    about, stance = policy.provenance, policy.stance
    click.echo(
        " ".join(filter(None, (applied.summary(), applied.to_check(), applied.left_behind()))), err=True
    )
    if applied.basis:
        click.echo(f"{applied.basis} {applied.without_figures()}".strip(), err=True)
    click.echo(f"{stance.headline}. {about.in_full} {about.origin}".strip(), err=True)
    click.echo(stance.caveat, err=True)
