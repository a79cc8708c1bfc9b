"""From format 1 to format 2: the record of activity, further source files, headlines and stored JSON."""

import sqlite3

from iopl.workspace.migrations import stored_json

# `attachments` holds a data set's further source files, such as joined tables and files of labels.
# `activity.item` is no foreign key, because the record of a deletion must outlive what was deleted.
_TABLES = """
CREATE TABLE activity (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    user TEXT NOT NULL,
    action TEXT NOT NULL,
    owner TEXT NOT NULL,
    item TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    detail TEXT NOT NULL
);
CREATE INDEX activity_by_owner ON activity (owner);
CREATE INDEX activity_by_item ON activity (item, user, action, at);
CREATE TABLE attachments (
    dataset TEXT NOT NULL REFERENCES items ON DELETE CASCADE,
    position INTEGER NOT NULL,
    file_name TEXT NOT NULL,
    options TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (dataset, position)
);
ALTER TABLE analyses ADD COLUMN headline TEXT NOT NULL DEFAULT '';
"""


def upgrade(db: sqlite3.Connection) -> None:
    for statement in _TABLES.split(";"):
        db.execute(statement)
    # A reading option that format 1 may hold, and that its readers ignored.
    db.execute("UPDATE datasets SET options = json_remove(options, '$.verbatim') WHERE json_valid(options)")
    stored_json.upgrade(db)
