"""The workspace's tables, and its format number. `migrations` holds what changed after format 1."""

import sqlite3

from iopl.workspace.migrations import MIGRATIONS

APPLICATION_ID = int.from_bytes(b"IOPL")

# Large values come last in their row, or in a table of their own, so that lists never read them.
_TABLES = """
CREATE TABLE items (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    owner TEXT NOT NULL,
    created TEXT NOT NULL,
    parent TEXT REFERENCES items ON DELETE CASCADE
);
CREATE INDEX items_by_parent ON items (parent);
CREATE TABLE shares (
    item TEXT NOT NULL REFERENCES items ON DELETE CASCADE,
    user TEXT NOT NULL,
    PRIMARY KEY (item, user)
);
CREATE TABLE datasets (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    file_name TEXT NOT NULL,
    example TEXT,
    options TEXT NOT NULL,
    rows INTEGER NOT NULL,
    columns INTEGER NOT NULL,
    revision TEXT NOT NULL,
    parquet BLOB NOT NULL,
    content BLOB NOT NULL
);
CREATE TABLE drafts (
    dataset TEXT NOT NULL REFERENCES items ON DELETE CASCADE,
    user TEXT NOT NULL,
    page TEXT NOT NULL,
    choices TEXT NOT NULL,
    PRIMARY KEY (dataset, user, page)
);
CREATE TABLE analyses (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    setup TEXT NOT NULL,
    settings TEXT NOT NULL
);
CREATE TABLE results (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    revision TEXT NOT NULL,
    verdict TEXT NOT NULL,
    rules INTEGER NOT NULL,
    result TEXT NOT NULL
);
CREATE TABLE variants (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    policy TEXT NOT NULL
);
CREATE TABLE jobs (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    task TEXT NOT NULL,
    parameters TEXT NOT NULL,
    ticket INTEGER NOT NULL,
    status TEXT NOT NULL,
    stop_asked INTEGER NOT NULL DEFAULT 0,
    message TEXT NOT NULL DEFAULT '',
    field TEXT,
    progress TEXT NOT NULL DEFAULT '{}',
    output TEXT
);
CREATE INDEX jobs_by_status ON jobs (status, ticket);
"""

# A study names no analysis: it holds no patient's data, and its answers must outlive the trial's file.
_STUDY_TABLES = """
CREATE TABLE studies (
    id TEXT PRIMARY KEY REFERENCES items ON DELETE CASCADE,
    token TEXT NOT NULL UNIQUE,
    is_open INTEGER NOT NULL DEFAULT 1,
    enrolled INTEGER NOT NULL DEFAULT 0,
    source TEXT NOT NULL,
    design TEXT NOT NULL
);
CREATE TABLE participants (
    id INTEGER PRIMARY KEY,
    study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
    number INTEGER NOT NULL,
    ticket TEXT NOT NULL,
    systems TEXT NOT NULL,
    has_rated_all INTEGER NOT NULL DEFAULT 0,
    handed_over INTEGER NOT NULL DEFAULT 0,
    last_seen REAL NOT NULL,
    shown_at REAL,
    shown_in TEXT,
    UNIQUE (study, ticket)
);
CREATE TABLE answers (
    participant INTEGER NOT NULL REFERENCES participants ON DELETE CASCADE,
    step TEXT NOT NULL,
    value TEXT NOT NULL,
    seconds REAL,
    PRIMARY KEY (participant, step)
);
"""


def latest() -> int:
    return len(MIGRATIONS) + 1


def version_of(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def upgrade(db: sqlite3.Connection) -> None:
    """Bring an empty or older workspace up to date, inside the caller's transaction."""
    version = version_of(db)
    if version == 0:
        _create_format_1(db)
    for migrate in MIGRATIONS[max(version, 1) - 1 :]:
        migrate(db)
    db.execute(f"PRAGMA user_version = {latest()}")


def _create_format_1(db: sqlite3.Connection) -> None:
    # One at a time, because `executescript` would commit the transaction.
    for statement in (_TABLES + _STUDY_TABLES).split(";"):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
