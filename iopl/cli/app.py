"""`iopl app`: serve the dashboard."""

import os

import click

from iopl.places import app_folder, home

_FIRST_START = (
    "Starting IOPL for the first time. It prepares its libraries now, which may take a minute, and then "
    "compiles its search in the background. Later starts are quick."
)


@click.command("app")
@click.option("--port", type=click.IntRange(1, 65535), help="By default the first free port from 8501.")
@click.option("--no-browser", is_flag=True, help="Do not open the dashboard in a browser.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. Any but this computer's own needs sign-in to be set up.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    envvar="IOPL_SCHEDULER",
    help="Run folds, resamples and repeats on this Dask cluster. Patient data travels to its workers.",
)
def command(port: int | None, no_browser: bool, host: str, scheduler: str | None) -> None:
    """Open the dashboard."""
    # Said before the imports, which after an install can take a minute.
    click.echo(_FIRST_START if _is_first_start() else "Starting IOPL…", err=True)
    from iopl.workspace import Database
    from iopl.workspace.team import check_listening, load_team

    check_listening(host, load_team())
    Database()
    os.environ["IOPL_OPEN_BROWSER"] = "" if no_browser else "yes"
    if scheduler:
        os.environ["IOPL_SCHEDULER"] = scheduler
    _serve(["--server.address", host, *(["--server.port", str(port)] if port else [])])


def _is_first_start() -> bool:
    try:
        return not any(home().glob("*.sqlite3"))
    except OSError:
        return False


def _serve(options: list[str]) -> None:
    from streamlit.web.cli import main

    main(["run", str(app_folder() / "app.py"), *options], prog_name="streamlit")
