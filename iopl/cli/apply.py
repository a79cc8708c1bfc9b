"""`iopl apply`: a saved policy's answer for each patient in a file."""

from pathlib import Path

import click

from iopl.cli.file_options import file_options
from iopl.cli.output import check_writable, write_file
from iopl.errors import InputError
from iopl.io import AmbiguousFile, ReadOptions, load_file, read_bytes
from iopl.lookup.batch import apply_policy, as_written, spreadsheet_csv
from iopl.policy import Policy

_NOT_CSV = (".xlsx", ".xls", ".ods", ".parquet", ".dta", ".sav", ".xpt", ".sas7bdat", ".rda", ".rds", ".json")


@click.command()
@click.argument("policy_file", metavar="POLICY.json", type=Path)
@click.argument("file", metavar="FILE", type=Path)
@click.option("--output", "-o", type=Path, metavar="OUT.csv", help="By default, standard output.")
@file_options
def command(policy_file: Path, file: Path, output: Path | None, reading: ReadOptions) -> None:
    """Apply a saved policy to a list of patients.

    Writes the list as CSV with three more columns: `recommendation` (the arm's name), `rule` (the number of
    the first rule that applies, or "else") and `note` (why a row is undecided, or what to check in it).
    """
    check_writable(output, inputs=[policy_file, file])
    if output and output.suffix.lower() in _NOT_CSV:
        raise InputError(f"The output is CSV. Call it “{output.with_suffix('.csv')}” instead.", "output")
    policy = Policy.load(policy_file)
    content = load_file(file)  # Once, as it may be a pipe.
    try:
        table = read_bytes(content, file.name, reading, list(policy.used))
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"--{option.replace('_', '-')} {value}") from None
    applied = apply_policy(policy, table, as_written(policy, content, file.name, reading, table))
    if output:
        write_file(output, spreadsheet_csv(applied.table))
    else:
        click.echo(spreadsheet_csv(applied.table, mark=False), nl=False)
    for warning in (*table.attrs["warnings"], *applied.warnings):
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"{applied.summary()} {applied.to_check()}".strip(), err=True)
    click.echo(f"{policy.provenance.sentence} {policy.provenance.origin}".strip(), err=True)
