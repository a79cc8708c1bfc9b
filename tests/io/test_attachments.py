from dataclasses import replace

import pytest

from iopl.io import ReadOptions, read_bytes
from iopl.io.attachments import Attachment, attach
from iopl.workspace import Database, NotFound, Workspace
from iopl.workspace.backup import back_up, restore

FIRST = b"id,arm\n7,drug\n8,placebo\n"
SECRET = b"a-value-from-the-second-file"
SECOND = Attachment(
    "end.csv", b"id;note\n007;" + SECRET + b"\n", ReadOptions(separator=";"), leading_zeros="ignore"
)


@pytest.fixture
def joined():
    ann = Workspace(Database(), "ann@a.example")
    table = read_bytes(FIRST, "entry.csv")
    dataset = ann.add_dataset("entry.csv", table, FIRST)
    return ann, ann.reread(dataset.id, attach(table, FIRST, [SECOND]), {}, [SECOND])


def test_every_file_is_shared_and_backed_up_with_the_data_set(joined, tmp_path):
    ann, dataset = joined
    bob = Workspace(ann.database, "bob@a.example")
    with pytest.raises(NotFound):
        bob.attachments(dataset.id)
    ann.share(dataset.id, [bob.user])
    assert bob.attachments(dataset.id) == [SECOND]
    back_up(ann.database.folder, tmp_path / "backup")
    restore(tmp_path / "elsewhere", tmp_path / "backup")
    restored = Workspace(Database(tmp_path / "elsewhere"), ann.user)
    assert restored.attachments(dataset.id) == [SECOND]
    assert restored.table(dataset.id).attrs["source"] == "entry.csv + end.csv"


@pytest.mark.parametrize("how", ["deleted", "taken out"])
def test_nothing_is_left_of_a_file(joined, how):
    ann, dataset = joined
    assert SECRET in ann.database.path.read_bytes()
    if how == "deleted":
        ann.delete(dataset.id)
    else:
        ann.reread(dataset.id, read_bytes(FIRST, "entry.csv"), {}, [])
    assert SECRET not in ann.database.path.read_bytes()


def test_a_table_that_is_in_use_is_kept_with_its_files(joined):
    ann, dataset = joined
    with ann.database.write() as db:
        ann.create(db, "analysis", "In use", dataset.id)
    other = replace(SECOND, name="other.csv")
    assert ann.attachments(ann.reread(dataset.id, ann.table(dataset.id), {}).id) == [SECOND]
    assert ann.attachments(ann.reread(dataset.id, ann.table(dataset.id), {}, [other]).id) == [other]
    assert ann.attachments(dataset.id) == [SECOND]
