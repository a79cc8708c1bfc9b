"""Where IOPL's files are on this machine."""

import os
from functools import cache
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """The folder of the workspace."""
    moved = os.environ.get("IOPL_HOME")
    return Path(moved).expanduser().absolute() if moved else user_data_path("iopl", appauthor=False)


@cache
def app_folder() -> Path:
    """The folder of app.py, pages/ and assets/: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).resolve().parent
    return package / "_app" if (package / "_app" / "app.py").is_file() else package.parent
