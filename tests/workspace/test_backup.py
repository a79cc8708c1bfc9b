import os
import sqlite3
import threading
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from click.testing import CliRunner

from iopl.cli import iopl
from iopl.workspace import Database, Workspace, schema
from iopl.workspace.backup import read_only_uri
from iopl.workspace.job_queue import claim_next
from tests.dashboard import save_result
from tests.trials import small_result


def run(*arguments):
    return CliRunner().invoke(iopl, [str(each) for each in arguments])


@pytest.fixture
def backup(dataset, tmp_path):
    assert run("backup", tmp_path / "copy #1.sqlite3").exit_code == 0
    return tmp_path / "copy #1.sqlite3"


def test_a_restore_shows_at_once_in_a_workspace_that_is_open(workspace, dataset, queue_fit, tmp_path):
    kept, running = save_result(workspace, small_result()), queue_fit()
    claim_next(workspace.database)
    assert run("backup", tmp_path).exit_code == 0
    (backup,) = tmp_path.glob("iopl-*.sqlite3")
    assert os.name != "posix" or backup.stat().st_mode & 0o777 == 0o600
    workspace.delete(kept.dataset_id)
    workspace.add_dataset("later-secret", workspace.table(dataset.id), b"later-secret" * 50_000)

    assert run("restore", backup, "--yes").exit_code == 0
    assert {each.id for each in workspace.datasets()} == {dataset.id, kept.dataset_id}
    assert workspace.result(kept.id).policy == small_result().policy
    assert workspace.job(running.job.id).status == "interrupted"
    assert b"later-secret" not in workspace.database.path.read_bytes()


def test_a_backup_made_amid_writes_is_whole(workspace, queue_fit, tmp_path):
    writer = threading.Thread(target=lambda: [queue_fit() for _ in range(40)])
    writer.start()
    for n in range(5):
        folder = tmp_path / str(n)
        folder.mkdir()
        assert run("backup", folder / "workspace.sqlite3").exit_code == 0
        copy = Workspace(Database(folder))
        assert len(copy.analyses()) == len(copy.jobs("fit"))
    writer.join()
    assert len(workspace.analyses()) == 40


def test_saved_work_is_replaced_only_on_request(workspace, dataset, backup, monkeypatch, tmp_path):
    workspace.rename(dataset.id, "Newer")
    refused = run("restore", backup)
    assert (refused.exit_code, "--yes" in refused.output) == (2, True)
    assert workspace.dataset(dataset.id).name == "Newer"
    monkeypatch.setenv("IOPL_HOME", str(tmp_path / "new machine"))
    assert run("restore", backup).exit_code == 0
    assert Workspace().dataset(dataset.id).name == "trial.csv"


def test_a_damaged_workspace_is_set_aside(workspace, dataset, backup, private_home):
    workspace.database.path.write_bytes(b"rubble" * 1000)
    assert run("restore", backup).exit_code == 0
    assert workspace.dataset(dataset.id).name == "trial.csv"
    assert [path.read_bytes() for path in private_home.glob("damaged-*")] == [b"rubble" * 1000]


@pytest.mark.parametrize(
    ("fault", "told"),
    [
        ("absent", "no file"),
        ("empty", "not a sound"),
        ("cut", "damaged"),
        ("text", "damaged"),
        ("newer", "newer"),
    ],
)
def test_a_bad_backup_changes_nothing(workspace, backup, fault, told):
    if fault == "absent":
        backup.unlink()
    elif fault == "newer":
        with closing(sqlite3.connect(backup)) as db:
            db.execute(f"PRAGMA user_version = {schema.latest() + 1}")
    else:
        backup.write_bytes({"empty": b"", "cut": backup.read_bytes()[:20_000], "text": b"a,b\n" * 500}[fault])
    before = workspace.database.path.read_bytes()
    refused = run("restore", backup, "--yes")
    assert (refused.exit_code, told in refused.output) == (2, True)
    assert workspace.database.path.read_bytes() == before


def test_a_backup_overwrites_nothing_and_names_what_is_missing(backup, tmp_path, monkeypatch):
    assert "already exists" in run("backup", backup).output
    assert run("backup", tmp_path / "no such folder" / "copy").exit_code == 2
    monkeypatch.setenv("IOPL_HOME", str(tmp_path / "elsewhere"))
    assert "no workspace" in run("backup", tmp_path / "copy").output


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\share\a b.sqlite3", "file:////server/share/a%20b.sqlite3"),
        (r"\\?\UNC\server\share\a.sqlite3", "file:////server/share/a.sqlite3"),
        (r"C:\backups\50%#1.sqlite3", "file:///C:/backups/50%25%231.sqlite3"),
        (r"\\?\C:\a.sqlite3", "file:///C:/a.sqlite3"),
    ],
)
def test_a_windows_path_becomes_an_address_without_a_host(path, uri):
    assert read_only_uri(PureWindowsPath(path)) == f"{uri}?mode=ro"


@pytest.mark.skipif(os.name != "posix", reason="It would need a real share.")
def test_sqlite_opens_the_address_of_a_share(backup):
    # POSIX reads //tmp/folder/file as /tmp/folder/file, so a local file can stand in for one on a share.
    on_a_share = PureWindowsPath(f"/{backup}")
    with pytest.raises(sqlite3.OperationalError, match="invalid uri authority"):
        sqlite3.connect(on_a_share.as_uri(), uri=True)
    with closing(sqlite3.connect(read_only_uri(on_a_share), uri=True)) as db:
        assert db.execute("SELECT name FROM items").fetchall() == [("trial.csv",)]


def test_a_folder_that_denies_writing_is_tried_once(dataset, tmp_path, monkeypatch):
    tries = []

    def deny(path, **_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "touch", deny)
    refused = run("backup", tmp_path / "copy")
    assert (refused.exit_code, "cannot write" in refused.output, len(tries)) == (2, True, 1)
