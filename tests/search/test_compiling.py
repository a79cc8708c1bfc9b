"""Where the kernels' machine code is kept."""

from pathlib import Path

import pytest

from iopl.search import warm_up
from iopl.search.kernels import compiling

WINDOWS_LIMIT = 259


@pytest.fixture
def choose(tmp_path, monkeypatch):
    def folder(first, second):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / first))
        monkeypatch.setattr(compiling, "user_cache_path", lambda *_, **__: tmp_path / second)
        chosen = compiling.cache_folder.__wrapped__()
        return chosen and chosen.parent.name

    return folder


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, choose):
    (tmp_path / "file").touch()
    assert choose("first", "user") == "first"
    assert choose("file/below", "user") == "user"
    assert choose("file/below", "file/user") is None


def test_a_folder_too_deep_for_windows_is_passed_over(tmp_path, choose, monkeypatch):
    touch = Path.touch

    def as_on_windows(path, *arguments, **options):
        if len(str(path.relative_to(tmp_path))) > WINDOWS_LIMIT:
            raise FileNotFoundError(path)
        touch(path, *arguments, **options)

    monkeypatch.setattr(Path, "touch", as_on_windows)
    assert choose("d" * 60, "user") == "d" * 60
    assert choose("d" * 150, "user") == "user"


def test_the_probe_is_as_long_as_any_path_that_numba_writes():
    warm_up()
    folder = compiling.cache_folder()
    written = [len(str(path.relative_to(folder))) for path in folder.rglob("*.nb?")]
    temporary_suffix = len(".tmp.") + 16
    assert max(written) + temporary_suffix <= compiling._LONGEST_NAME
