"""Owned items, and the checks of who may read or change them, which every access goes through."""

import re
import secrets
import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from iopl.errors import InputError
from iopl.workspace.activity import Action, Event, events_for, opened_lately, record_event
from iopl.workspace.database import Database, StorageError

LOCAL_USER = "local"
"""The one user of a dashboard without sign-in. No e-mail address can equal it."""

_LONGEST_NAME = 200


def noun(kind: str) -> str:
    """What users call a kind of item."""
    return "data set" if kind == "dataset" else kind


class NotFound(InputError):
    """The item is deleted or not shared. One message serves both, so that an id reveals nothing."""

    def __init__(self, kind: str | None) -> None:
        super().__init__(f"This {noun(kind or 'item')} has been deleted, or has not been shared with you.")


@dataclass(frozen=True)
class Item:
    id: str
    kind: str
    name: str
    owner: str
    created: datetime
    parent: str | None
    """Deleting the parent deletes the item."""


def new_id() -> str:
    return secrets.token_hex(8)


def insert_item(db: sqlite3.Connection, kind: str, name: str, owner: str, parent: str | None) -> str:
    item_id = new_id()
    created = datetime.now(UTC).isoformat(timespec="seconds")
    db.execute(
        "INSERT INTO items VALUES (?, ?, ?, ?, ?, ?)",
        (item_id, kind, _clean_name(name), owner, created, parent),
    )
    return item_id


class Items:
    """One user's access. Methods that take `db` work inside the caller's transaction."""

    def __init__(self, database: Database | None = None, user: str = LOCAL_USER) -> None:
        self.database = database or Database()
        self.user = user

    def create(self, db: sqlite3.Connection, kind: str, name: str, parent: str | None = None) -> str:
        if parent is not None:
            self.readable(db, parent)
        return insert_item(db, kind, name, self.user, parent)

    def readable(self, db: sqlite3.Connection, item_id: str, kind: str | None = None) -> Item:
        item = _find(db, item_id)
        if item is None or kind not in (None, item.kind) or not self._may_read(db, item):
            raise NotFound(kind)
        return item

    def owned(self, db: sqlite3.Connection, item_id: str, kind: str | None = None) -> Item:
        item = self.readable(db, item_id, kind)
        if item.owner != self.user:
            raise InputError(f"Only its owner, {item.owner}, can change this.")
        return item

    def visible(self, db: sqlite3.Connection, kind: str, parent: str | None = None) -> list[Item]:
        """The newest first."""
        rows = db.execute(
            "SELECT * FROM items WHERE kind = :kind AND (:parent IS NULL OR parent = :parent) "
            "ORDER BY rowid DESC",
            {"kind": kind, "parent": parent},
        )
        return [item for item in map(_as_item, rows.fetchall()) if self._may_read(db, item)]

    def rename(self, item_id: str, name: str) -> None:
        with self.database.write() as db:
            self.owned(db, item_id)
            db.execute("UPDATE items SET name = ? WHERE id = ?", (_clean_name(name), item_id))

    def delete(self, item_id: str) -> None:
        """Delete an item and everything made from it."""
        with self.database.write() as db:
            item = self.owned(db, item_id)
            self.record(db, "deleted", item)
            for dependent in _dependents(db, item_id):
                self.record(db, "deleted", dependent, f"with its {noun(item.kind)}")
            db.execute("DELETE FROM items WHERE id = ?", (item_id,))
        if item.kind in ("dataset", "study"):
            self.database.compact()

    def share(self, item_id: str, users: list[str]) -> None:
        """Let exactly these e-mail addresses see a data set, an analysis or a study."""
        addresses = {user.strip().lower() for user in users} - {"", self.user}
        for address in sorted(addresses):
            if not re.fullmatch(r"[^@\s]+@[^@\s]+", address):
                raise InputError(f"“{address}” is not an e-mail address.", "share")
        with self.database.write() as db:
            item = self.owned(db, item_id)
            before = set(_shares(db, item_id))
            for address in sorted(addresses ^ before):
                self.record(db, "shared" if address in addresses else "unshared", item, address)
            db.execute("DELETE FROM shares WHERE item = ?", (item_id,))
            db.executemany("INSERT INTO shares VALUES (?, ?)", [(item_id, user) for user in addresses])

    def shared_with(self, item_id: str) -> list[str]:
        with self.database.read() as db:
            self.owned(db, item_id)
            return _shares(db, item_id)

    def activity(self) -> list[Event]:
        """What anyone has done with this user's items, the newest first."""
        with self.database.read() as db:
            return events_for(db, self.user)

    def record_opening(self, item_id: str) -> None:
        """Record that the user read an item's content. On a full disk it still opens, unrecorded."""
        if self.user == LOCAL_USER:
            return
        with self.database.read() as db:
            if opened_lately(db, self.user, item_id):
                return
        with suppress(StorageError), self.database.write() as db:
            if not opened_lately(db, self.user, item_id):
                self.record(db, "opened", self.readable(db, item_id))

    def record_export(self, item_id: str, what: str) -> None:
        """Record a download. Raises `NotFound` if the user may no longer read the item."""
        with self.database.read() as db:
            item = self.readable(db, item_id)
        if self.user != LOCAL_USER:
            with suppress(StorageError), self.database.write() as db:
                self.record(db, "exported", item, what)

    def record(self, db: sqlite3.Connection, action: Action, item: Item, detail: str = "") -> None:
        """Record an event for the item's owner and, unless it is a deletion, for its parents' owners.

        Their entries name their own item, because they may not be allowed to see this one.
        """
        if self.user == LOCAL_USER:
            return
        record_event(db, self.user, action, item.id, detail)
        if action == "deleted":
            return
        told, source = {item.owner}, item
        while source.parent and (parent := _find(db, source.parent)):
            if parent.owner not in told:
                told.add(parent.owner)
                through = f"through {item.owner}’s {noun(item.kind)}"
                record_event(db, self.user, action, parent.id, ", ".join(filter(None, (detail, through))))
            source = parent

    def _may_read(self, db: sqlite3.Connection, item: Item) -> bool:
        """Whether the user owns the item or was given it, and may also read all that it was made from."""
        parent = _find(db, item.parent) if item.parent else None
        if parent and not self._may_read(db, parent):
            return False
        if item.owner == self.user or (parent and item.kind in ("variant", "job")):
            return True
        # Sharing an analysis of one's own data set shares that data set too.
        granted = db.execute(
            "SELECT 1 FROM shares JOIN items ON items.id = shares.item WHERE user = :user AND "
            "(item = :id OR (:kind = 'dataset' AND kind = 'analysis' AND parent = :id AND owner = :owner))",
            {"user": self.user, "id": item.id, "kind": item.kind, "owner": item.owner},
        )
        return granted.fetchone() is not None


def _find(db: sqlite3.Connection, item_id: str) -> Item | None:
    row = db.execute("SELECT * FROM items WHERE id = ?", (item_id,)).fetchone()
    return _as_item(row) if row else None


def _dependents(db: sqlite3.Connection, item_id: str) -> list[Item]:
    """The analyses and variants that are deleted with an item."""
    rows = db.execute("SELECT * FROM items WHERE parent = ? AND kind <> 'job'", (item_id,)).fetchall()
    return [found for child in map(_as_item, rows) for found in (child, *_dependents(db, child.id))]


def _shares(db: sqlite3.Connection, item_id: str) -> list[str]:
    return [
        user for (user,) in db.execute("SELECT user FROM shares WHERE item = ? ORDER BY user", (item_id,))
    ]


def _as_item(row: sqlite3.Row) -> Item:
    return Item(**{**dict(row), "created": datetime.fromisoformat(row["created"])})


def _clean_name(name: str) -> str:
    name = " ".join(name.split())[:_LONGEST_NAME]
    if not name:
        raise InputError("Give it a name.", "name")
    return name
