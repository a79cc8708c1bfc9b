import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def unavailable(reason):
    """What a developer's machine may lack, CI must have."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `problems/`."""
    folder = Path(os.environ.get("IOPL_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        unavailable(f"No real trial files in {folder}; set IOPL_TEST_DATA to their folder.")
    return folder


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test touches the user's own workspace."""
    monkeypatch.setenv("IOPL_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
