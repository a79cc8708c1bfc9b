"""The command line. Each command lives in the module of its name, and is imported only when called."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from iopl.errors import InputError
from iopl.version import __version__

COMMANDS = ("app", "fit", "apply", "validate", "sql", "calculator", "simulate", "backup", "restore")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"iopl.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or (args[0].startswith("-") and args[0] not in ("-h", "--help", "--version")):
            args = ["app", *args]
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Mistake(str(error)) from error
        except click.UsageError as error:
            raise _Mistake(f"{' '.join(error.format_message().split())} See --help.") from error


class _Mistake(click.ClickException):
    """One plain message, without the usage text."""

    exit_code = 2


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="iopl")
def iopl() -> None:
    """Readable treatment rules from trial data. With no command, opens the dashboard."""


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows would otherwise use a code page that lacks signs such as −.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8")
    iopl.main(arguments, prog_name="iopl")
