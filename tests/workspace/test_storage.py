import errno
import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from iopl.codec import to_plain
from iopl.errors import InputError
from iopl.workspace import Database, StorageError, Workspace, database, schema
from tests.trials import planted_trial, small_result

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and limits")


def everything_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_new_process_finds_what_was_saved(workspace):
    table, result = planted_trial(), small_result()
    table.attrs = {"labels": {"age": "Âge"}}
    dataset = workspace.add_dataset("t.csv", table, b"\x00\xff", {"encoding": "cp1252"})
    workspace.save_draft(dataset.id, "data", {"outcome": "score"})
    analysis = workspace.add_result(dataset.id, result, "First")
    workspace.add_variant(analysis.id, "Guideline", result.policy)

    again = Workspace()
    pd.testing.assert_frame_equal(again.table(dataset.id), table)
    assert again.table(dataset.id).attrs == table.attrs
    assert again.content(dataset.id) == b"\x00\xff"
    assert again.dataset(dataset.id).options == {"encoding": "cp1252"}
    assert again.draft(dataset.id, "data") == {"outcome": "score"}
    assert to_plain(again.result(analysis.id)) == to_plain(result)
    assert (analysis.setup, analysis.settings) == (result.setup, result.settings)
    assert [(v.name, v.policy) for v in again.variants(analysis.id)] == [("Guideline", result.policy)]


def test_changing_a_table_does_not_change_the_next_reader_s(workspace, dataset):
    table = workspace.table(dataset.id)
    table.loc[0, "age"] = 1
    assert workspace.table(dataset.id)["age"].tolist() == [50, 60]


def test_rereading_a_file_spares_the_table_of_an_analysis(workspace, dataset, queue_fit):
    workspace.table(dataset.id)
    assert workspace.reread(dataset.id, pd.DataFrame({"second": [1]}), {}).id == dataset.id
    assert list(workspace.table(dataset.id)) == ["second"]
    queue_fit()
    copy = workspace.reread(dataset.id, pd.DataFrame({"third": [1]}), {})
    assert (list(workspace.table(dataset.id)), list(workspace.table(copy.id))) == (["second"], ["third"])
    assert workspace.content(copy.id) == workspace.content(dataset.id)


def test_names_are_tidied_and_never_empty(workspace, dataset):
    workspace.rename(dataset.id, "  '; --\n x ")
    with pytest.raises(InputError, match="name"):
        workspace.rename(dataset.id, " ")
    assert workspace.dataset(dataset.id).name == "'; -- x"


@pytest.mark.parametrize("seed", range(2))
def test_deleting_a_data_set_leaves_none_of_its_bytes(workspace, seed):
    """Interleaved writes of many sizes make SQLite move rows between pages, where copies could stay."""
    rng, result = random.Random(seed), small_result()
    ids = {}
    for n in range(12):
        mark = f"secret{n:02}"
        table = pd.DataFrame({mark: [1]})
        ids[mark] = workspace.add_dataset(mark, table, mark.encode() * rng.randrange(1, 9000)).id
        workspace.add_variant(workspace.add_result(ids[mark], result, mark).id, mark, result.policy)
        for other in rng.sample(list(ids), min(3, len(ids))):
            workspace.save_draft(ids[other], "data", {"note": other * rng.randrange(1, 300)})
            workspace.rename(ids[other], other * rng.randrange(1, 20))
    for mark in rng.sample(list(ids), len(ids)):
        assert mark.encode() in workspace.database.path.read_bytes()
        workspace.delete(ids[mark])
        assert mark.encode() not in b"".join(everything_in(workspace.database.folder).values())
    assert workspace.database.path.stat().st_size < 300_000


@posix
def test_only_the_owner_can_read_the_workspace(private_home):
    path = Database().path
    assert (private_home.stat().st_mode & 0o777, path.stat().st_mode & 0o777) == (0o700, 0o600)
    private_home.chmod(0o755)
    path.chmod(0o644)
    Database()
    assert (private_home.stat().st_mode & 0o777, path.stat().st_mode & 0o777) == (0o700, 0o600)


def test_a_newer_workspace_is_refused_untouched(workspace, dataset, private_home):
    with closing(sqlite3.connect(workspace.database.path)) as db:
        db.execute(f"PRAGMA user_version = {schema.latest() + 1}")
    before = everything_in(private_home)
    with pytest.raises(StorageError, match="newer IOPL"):
        Database()
    with pytest.raises(StorageError, match="newer IOPL"):
        workspace.delete(dataset.id)
    assert everything_in(private_home) == before


@pytest.mark.parametrize("is_sqlite", [True, False])
def test_another_program_s_file_is_refused_untouched(private_home, is_sqlite):
    private_home.mkdir()
    path = private_home / database.FILE_NAME
    if is_sqlite:
        with closing(sqlite3.connect(path)) as db:
            db.execute("CREATE TABLE theirs (x)")
    else:
        path.write_text("not a database\n" * 100)
    before = everything_in(private_home)
    with pytest.raises(StorageError, match="not written by IOPL"):
        Database()
    assert everything_in(private_home) == before


def test_migrations_run_once_in_order_and_all_or_none(dataset, monkeypatch):
    def append(letter):
        return lambda db: db.execute("UPDATE items SET name = name || ?", (letter,))

    released = list(schema.MIGRATIONS)
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, append("x"), lambda db: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        Database()
    monkeypatch.setattr(schema, "MIGRATIONS", [*released, append("a"), append("b")])
    Database()
    assert Workspace().dataset(dataset.id).name == "trial.csvab"


def in_a_child(code):
    prelude = "import os, pandas as pd\nfrom iopl.workspace import *\nworkspace = Workspace()\n"
    return subprocess.run([sys.executable, "-c", prelude + code], capture_output=True, text=True, check=False)


def test_dying_in_the_middle_of_a_write_loses_only_that_write(workspace, dataset):
    before = workspace.database.path.read_bytes()
    in_a_child(
        "with workspace.database.write() as db:\n"
        "    db.execute('UPDATE datasets SET content = randomblob(9000000)')\n"
        "    os._exit(1)"
    )
    assert workspace.database.path.read_bytes() != before
    assert Workspace().content(dataset.id).startswith(b"arm,y,age")
    assert workspace.database.path.read_bytes() == before


@pytest.fixture
def disk(monkeypatch):
    """Makes SQLite itself find the disk "full" or "read-only". Permissions would not stop root."""
    connect = database.connect

    def make(state):
        def limited(path):
            db = connect(path)
            db.execute({"full": "PRAGMA max_page_count = 1", "read-only": "PRAGMA query_only = 1"}[state])
            return db

        monkeypatch.setattr(database, "connect", limited)

    return make


@pytest.mark.parametrize("state", ["full", "read-only"])
def test_a_bad_disk_is_named_and_damages_nothing(workspace, dataset, disk, private_home, state):
    before = everything_in(private_home)
    disk(state)
    with pytest.raises(StorageError, match=f"is {state}. Nothing already saved is harmed"):
        workspace.add_dataset("large.csv", pd.DataFrame({"x": [1]}), bytes(100_000))
    assert [each.id for each in Workspace().datasets()] == [dataset.id]
    assert everything_in(private_home) == before


@posix
def test_a_write_that_the_system_cuts_short_damages_nothing(workspace, dataset):
    before = workspace.database.path.read_bytes()
    child = in_a_child(
        "import resource\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))\n"
        "workspace.add_dataset('large.csv', pd.DataFrame({'x': [1]}), os.urandom(5_000_000))"
    )
    assert "StorageError: The disk that holds" in child.stderr
    assert [each.id for each in workspace.datasets()] == [dataset.id]
    assert workspace.database.path.read_bytes() == before


def test_a_folder_that_cannot_be_made_is_named(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "mkdir", refuse)
    with pytest.raises(StorageError, match="IOPL_HOME"):
        Database()
