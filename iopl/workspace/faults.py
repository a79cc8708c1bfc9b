"""The log of unexpected errors. It has their types and tracebacks, and never any data."""

import os
import platform
import traceback
from datetime import UTC, datetime
from pathlib import Path

from iopl.version import __version__

LOG_NAME = "faults.log"
_LARGEST = 1_000_000


def log_fault(folder: Path, where: str, error: BaseException | None) -> str:
    """Log it, and return what to tell the user. An exception's message may quote data, so it is left out."""
    path = folder / LOG_NAME
    now = datetime.now(UTC).isoformat(timespec="seconds")
    lines = [f"{now} {where} (IOPL {__version__}, Python {platform.python_version()})\n"]
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        lines += [f"{type(error).__module__}.{type(error).__qualname__}\n"]
        lines += traceback.format_tb(error.__traceback__)
        error = error.__cause__ or error.__context__
    told = "Something went wrong inside IOPL. Your saved work is unharmed."
    try:
        if path.exists() and path.stat().st_size > _LARGEST:
            path.replace(path.with_suffix(".old.log"))
        with open(path, "a", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as log:
            log.write("".join(lines) + "\n")
    except OSError:
        return told
    return f"{told} If it happens again, send the developers “{path}”, which holds no patient data."
