"""`iopl sql`: a saved policy as a SQL expression."""

from pathlib import Path

import click

from iopl.policy import Policy
from iopl.policy.sql import policy_sql


@click.command("sql")
@click.argument("policy_file", metavar="POLICY.json", type=Path)
def command(policy_file: Path) -> None:
    """Print a saved policy as a SQL CASE expression."""
    click.echo(policy_sql(Policy.load(policy_file)), nl=False)
