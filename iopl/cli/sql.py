"""`iopl sql`: a saved policy as a SQL expression."""

from pathlib import Path

import click

from iopl.policy import Policy
from iopl.policy.sql import DIALECTS, NEVER_RUN, policy_sql


@click.command("sql")
@click.argument("policy_file", metavar="POLICY.json", type=Path)
@click.option(
    "--dialect",
    type=click.Choice(list(DIALECTS), case_sensitive=False),
    required=True,
    help="The database that will run it. mysql is also for MariaDB, and tsql is SQL Server. "
    "tsql and oracle have never been run on a real server.",
)
def command(policy_file: Path, dialect: str) -> None:
    """Print a saved policy as a SQL CASE expression.

    It gives each row's arm by name, or NULL where an unknown value could change it. Use it as in
    SELECT id, <expression> AS arm FROM patients.
    """
    click.echo(policy_sql(Policy.load(policy_file), dialect), nl=False)
    if not DIALECTS[dialect].has_been_run:
        click.echo(f"Warning: {NEVER_RUN.format(DIALECTS[dialect].title)}", err=True)
