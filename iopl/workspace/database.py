"""The workspace's one SQLite file: private, changed all at once or not at all, and plain about its faults."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from iopl.errors import InputError
from iopl.places import home
from iopl.workspace import schema

FILE_NAME = "workspace.sqlite3"
_PATIENCE = 60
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
def plain_faults(path: Path) -> Iterator[None]:
    """Turn the faults of a disk into messages. A fault of the program stays what it is."""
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
    """The default rollback journal is kept: unlike a write-ahead log, it holds no copy of deleted rows
    after a commit, and a workspace on a read-only disk still opens."""
    db = sqlite3.connect(path, timeout=_PATIENCE, isolation_level=None)
    db.row_factory = sqlite3.Row
    db.executescript("PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY")
    return db


def make_current(db: sqlite3.Connection, path: Path) -> None:
    """Create or migrate the tables. A file from a newer release, or another program, is left untouched."""
    if check_format(db, path) < schema.latest():
        with db:
            db.execute("BEGIN IMMEDIATE")
            schema.upgrade(db)


def check_format(db: sqlite3.Connection, path: Path) -> int:
    """The format's number, which is 0 for an empty file."""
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
        with plain_faults(self.folder):
            if not self.path.exists():
                self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.path.touch(mode=0o600)
        with plain_faults(self.path), closing(connect(self.path)) as db:
            make_current(db, self.path)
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
        """SQLite overwrites deleted rows, but not the scraps left when it once moved them. This does, and
        gives the space back. On a disk too full for that, the rows are still gone."""
        with suppress(StorageError), plain_faults(self.path), closing(connect(self.path)) as db:
            db.execute("VACUUM")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with plain_faults(self.path), closing(connect(self.path)) as db, db:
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
