"""The record of who opened, shared, exported or deleted what. It names items, and holds no content."""

import sqlite3
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

Action = Literal["opened", "shared", "unshared", "exported", "deleted"]

VISIT = timedelta(minutes=30)
"""A page reads its item again on every click, so an opening is recorded once in this time."""


@dataclass(frozen=True)
class Event:
    at: datetime
    user: str
    """Who acted."""
    action: Action
    item: str
    kind: str
    name: str
    """The item's name at the time."""
    detail: str
    """With whom it was shared, or what was exported."""


def record_event(db: sqlite3.Connection, user: str, action: Action, item_id: str, detail: str = "") -> None:
    """Add an event for the item's owner to see. The item must still exist."""
    db.execute(
        "INSERT INTO activity (at, user, action, detail, owner, item, kind, name) "
        "SELECT ?, ?, ?, ?, owner, id, kind, name FROM items WHERE id = ?",
        (_stamp(datetime.now(UTC)), user, action, detail, item_id),
    )


def opened_lately(db: sqlite3.Connection, user: str, item_id: str) -> bool:
    found = db.execute(
        "SELECT 1 FROM activity WHERE (item, user, action) = (?, ?, 'opened') AND at > ?",
        (item_id, user, _stamp(datetime.now(UTC) - VISIT)),
    )
    return found.fetchone() is not None


def events_for(db: sqlite3.Connection, owner: str) -> list[Event]:
    """The events on whatever `owner` owns or once owned, the newest first."""
    rows = db.execute(
        "SELECT at, user, action, item, kind, name, detail FROM activity WHERE owner = ? ORDER BY id DESC",
        (owner,),
    )
    return [Event(datetime.fromisoformat(at), *rest) for at, *rest in rows]


def _stamp(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")
