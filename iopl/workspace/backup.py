"""Copies of the whole workspace, made and put back while it is in use."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

from iopl.errors import InputError
from iopl.places import create_scratch_file
from iopl.workspace.database import FILE_NAME, Database, check_format, connect, migrate, storage_errors
from iopl.workspace.items import new_id
from iopl.workspace.jobs import INTERRUPTED


def back_up(folder: Path, target: Path) -> None:
    """Copy the workspace to a new file that only its owner can read. A failure leaves no file."""
    source = folder / FILE_NAME
    if not source.is_file():
        raise InputError(f"There is no workspace in “{folder}”. If yours is elsewhere, set IOPL_HOME.")
    if target.exists():
        raise InputError(f"“{target}” already exists. Choose a new name, so that no backup is lost.")
    with _scratch_file(target) as scratch:
        with storage_errors(source), closing(connect(source)) as db:
            check_format(db, source)
            with storage_errors(target), closing(connect(scratch)) as copy:
                db.backup(copy)
        with storage_errors(target):
            scratch.replace(target)


def restore(folder: Path, backup: Path, confirm: Callable[[], None] = lambda: None) -> None:
    """Replace the workspace's content in one transaction, once the backup has proved sound.

    If there is work to lose, `confirm` is called first, and may raise. A damaged workspace is set aside.
    """
    if not backup.is_file():
        raise InputError(f"There is no file “{backup}”. Check its name.")
    path = folder / FILE_NAME
    # In memory, so that neither the backup nor the workspace is touched if anything fails.
    with closing(connect(Path(":memory:"))) as copy:
        _load(backup, copy)
        if _is_damaged(path):
            with storage_errors(path):
                path.replace(path.with_name(f"damaged-{new_id()}.sqlite3"))
        if _holds_anything(Database(folder)):
            confirm()
        with storage_errors(path), closing(connect(path)) as db:
            copy.backup(db)


def _holds_anything(database: Database) -> bool:
    with database.read() as db:
        return db.execute("SELECT 1 FROM items").fetchone() is not None


def read_only_uri(path: PurePath) -> str:
    r"""SQLite's address for an absolute path.

    `as_uri` would put the server of \\server\share where a host goes, and SQLite refuses any host.
    """
    text = path.as_posix().replace("//?/UNC/", "//", 1).removeprefix("//?/")
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}?mode=ro"


def _load(backup: Path, copy: sqlite3.Connection) -> None:
    address = read_only_uri(backup.absolute())
    with storage_errors(backup), closing(sqlite3.connect(address, uri=True)) as db:
        if check_format(db, backup) == 0 or db.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
            raise InputError(f"“{backup}” is not a sound IOPL backup. The workspace has not been changed.")
        db.backup(copy)
        migrate(copy, backup)
    copy.execute(
        "UPDATE jobs SET status = 'interrupted', message = ? WHERE status = 'running'", (INTERRUPTED,)
    )


def _is_damaged(path: Path) -> bool:
    if not path.exists():
        return False
    with storage_errors(path):
        try:
            with closing(connect(path)) as db:
                return db.execute("PRAGMA quick_check").fetchone()[0] != "ok"
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise
            return True


@contextmanager
def _scratch_file(target: Path) -> Iterator[Path]:
    with storage_errors(target):
        scratch = create_scratch_file(target.parent)
    try:
        yield scratch
    finally:
        scratch.unlink(missing_ok=True)
