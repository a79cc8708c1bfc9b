"""`iopl calculator`: a saved policy as one HTML file that works offline."""

from pathlib import Path

import click

from iopl.cli.output import check_writable, write_file
from iopl.lookup.calculator.document import calculator_html
from iopl.lookup.expected_wording import NO_MODEL
from iopl.policy import Policy


@click.command("calculator")
@click.argument("policy_file", metavar="POLICY.json", type=Path)
@click.option("--output", metavar="FILE.html", type=Path, required=True, help="The file to write.")
def command(policy_file: Path, output: Path) -> None:
    """Write a saved policy as a calculator for a colleague.

    It is one HTML file that opens offline in any browser. For a patient's values it gives the arm and the
    outcome to expect on each arm. It holds no patient's row, makes no request and stores nothing.
    """
    check_writable(output, inputs=[policy_file])
    policy = Policy.load(policy_file)
    write_file(output, calculator_html(policy).encode())
    if policy.model is None:
        click.echo(f"Note: {NO_MODEL}", err=True)
