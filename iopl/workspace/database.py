"""The workspace's SQLite file: connections, transactions, permissions and messages for disk errors."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from iopl.errors import InputError
from iopl.places import home
from iopl.workspace import schema

FILE_NAME = "workspace.sqlite3"
_BUSY_TIMEOUT = 60
"""Seconds to wait for another writer."""

_FULL = "The disk that holds “{}” is full. Nothing already saved is harmed. Free some space and try again."
_READ_ONLY = (
    "IOPL cannot write to “{}”: the disk or folder is read-only. Nothing already saved is harmed. "
    "Allow writing there, or choose another folder (IOPL_HOME moves the workspace)."
)
_DAMAGED = "“{}” is damaged, or was not written by IOPL. Use a sound backup: see “iopl restore --help”."
_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_IOERR: "The disk that holds “{}” is full or failing. Nothing already saved is harmed. "
    "Free some space and try again.",
    sqlite3.SQLITE_BUSY: "“{}” is in use by another program. Try again in a minute.",
    sqlite3.SQLITE_TOOBIG: "This is too large to keep in “{}”. Remove the columns you do not need.",
}


class StorageError(InputError):
    """The disk, or the file on it, is at fault."""


@contextmanager
def storage_errors(path: Path) -> Iterator[None]:
    """Raise disk and file errors as `StorageError`, with a remedy. Other errors pass unchanged."""
    try:
        yield
    except sqlite3.Error as error:
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if cause is None:
            raise
        raise StorageError(cause.format(path)) from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StorageError(_FULL.format(path)) from error
        if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
            raise StorageError(_READ_ONLY.format(path)) from error
        raise StorageError(f"IOPL cannot use “{path}”: {error.strerror}. Check its name.") from error


def connect(path: Path) -> sqlite3.Connection:
    """Open a connection with SQLite's default rollback journal.

    Unlike a write-ahead log, that keeps no copy of deleted rows, and works on a read-only disk.
    """
    db = sqlite3.connect(path, timeout=_BUSY_TIMEOUT, isolation_level=None)
    db.row_factory = sqlite3.Row
    db.executescript("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY")
    return db


def migrate(db: sqlite3.Connection, path: Path) -> None:
    """Create or migrate the tables. A file from a newer release, or another program, is left untouched."""
    if check_format(db, path) < schema.latest():
        with db:
            db.execute("BEGIN IMMEDIATE")
            schema.upgrade(db)


def check_format(db: sqlite3.Connection, path: Path) -> int:
    """Return the format's number, 0 for an empty file. Refuse a newer release's or another program's."""
    version, application, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if version > schema.latest():
        raise StorageError(
            f"“{path}” was written by a newer IOPL (format {version}; this one reads up to "
            f"{schema.latest()}). It has not been changed. Upgrade IOPL to open it."
        )
    if (version or tables) and application != schema.APPLICATION_ID:
        raise StorageError(_DAMAGED.format(path))
    return version


class Database:
    """Each transaction has its own connection, so one `Database` serves every thread."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or home()
        self.path = self.folder / FILE_NAME
        with storage_errors(self.folder):
            if not self.path.exists():
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.path.touch(mode=0o600)
        with storage_errors(self.path), closing(connect(self.path)) as db:
            migrate(db, self.path)
            # A copied workspace may have lost its permissions. SQLite gives its journal the same ones.
            for path in (self.folder, self.path):
                _keep_private(path)

    @contextmanager
    def read(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as db:
            yield db

    @contextmanager
    def write(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN IMMEDIATE") as db:
            yield db

    def compact(self) -> None:
        """Rewrite the file, which frees space and erases old copies of rows that SQLite had moved.

        It is skipped if the disk is too full. Deleted rows themselves have been overwritten by then.
        """
        with suppress(StorageError), storage_errors(self.path), closing(connect(self.path)) as db:
            db.execute("VACUUM")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with storage_errors(self.path), closing(connect(self.path)) as db, db:
            db.execute(begin)
            # A newer release may have migrated the file since this one opened it.
            if schema.version_of(db) != schema.latest():
                check_format(db, self.path)
                raise StorageError(f"“{self.path}” was removed or replaced. Start IOPL again.")
            yield db


def _keep_private(path: Path) -> None:
    mode = path.stat().st_mode
    is_common_folder = mode & 0o1000  # Such as /tmp, which is not ours to close.
    if mode & 0o077 and not is_common_folder:
        with suppress(OSError):
            path.chmod(mode & 0o700)
