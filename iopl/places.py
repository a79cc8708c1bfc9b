"""Where IOPL's files are on this machine."""

import os
import secrets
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


def can_write(folder: Path) -> bool:
    """Whether a file can be created in `folder`, which must exist."""
    try:
        create_scratch_file(folder).unlink()
    except OSError:
        return False
    return True


def create_scratch_file(folder: Path) -> Path:
    """Create an empty file with a random name, for its owner alone, or raise `OSError` at once.

    `tempfile` would not do: on Windows it takes a refusal for a clash of names, and retries for hours
    (CPython issue 66305).
    """
    path = folder / f".iopl-{secrets.token_hex(8)}"
    path.touch(mode=0o600, exist_ok=False)
    return path
