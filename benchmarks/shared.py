"""Where the real trials and the fixed search problems are. They are not part of the project."""

import os
import sys
from pathlib import Path


def shared_folder() -> Path:
    folder = Path(os.environ.get("IOPL_TEST_DATA", Path(__file__).resolve().parents[2] / "shared"))
    if not (folder / "data").is_dir():
        sys.exit(f"Skipped: there are no real trial files in {folder}. Set IOPL_TEST_DATA to their folder.")
    return folder
