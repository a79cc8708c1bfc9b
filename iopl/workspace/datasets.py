"""Uploaded files, the tables read from them, and the choices a user has made about each so far."""

import io
import json
import sqlite3
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pandas as pd

from iopl.codec import from_plain, to_plain
from iopl.io.attachments import Attachment
from iopl.workspace.database import Database
from iopl.workspace.items import Item, Items, NotFound, new_id
from iopl.workspace.records import Dataset


class Datasets(Items):
    def add_dataset(
        self,
        name: str,
        table: pd.DataFrame,
        content: bytes = b"",
        options: dict[str, Any] | None = None,
        example: str | None = None,
        attachments: Sequence[Attachment] = (),
    ) -> Dataset:
        """Save a file and its table. For an example, `name` is its title and there is no `content`."""
        stored = _stored(table, options or {})
        with self.database.write() as db:
            dataset_id = self.create(db, "dataset", name)
            db.execute(
                "INSERT INTO datasets VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (dataset_id, name, example, *stored, content),
            )
            _put_attachments(db, dataset_id, attachments)
        return self.dataset(dataset_id)

    def reread(
        self,
        dataset_id: str,
        table: pd.DataFrame,
        options: dict[str, Any],
        attachments: Sequence[Attachment] | None = None,
    ) -> Dataset:
        """Keep another reading of the file, with other `attachments` if they are given.

        It is a new data set if an analysis relies on the old table.
        """
        stored = _stored(table, options)
        with self.database.write() as db:
            old = _dataset(db, self.owned(db, dataset_id, "dataset"))
            before = _attachments(db, dataset_id)
            attachments = before if attachments is None else attachments
            in_use = db.execute("SELECT 1 FROM items WHERE parent = ?", (dataset_id,)).fetchone()
            if not in_use:
                db.execute(
                    "UPDATE datasets SET (options, rows, columns, revision, parquet) = (?, ?, ?, ?, ?) "
                    "WHERE id = ?",
                    (*stored, dataset_id),
                )
                _put_attachments(db, dataset_id, attachments)
        if in_use:
            content = self.content(dataset_id)
            return self.add_dataset(old.file_name, table, content, options, old.example, attachments)
        if {each.content for each in before} - {each.content for each in attachments} - {b""}:
            # A file that was taken out leaves nothing behind, on the disk or in memory.
            cached_table.cache_clear()
            self.database.compact()
        return self.dataset(dataset_id)

    def dataset(self, dataset_id: str) -> Dataset:
        with self.database.read() as db:
            return _dataset(db, self.readable(db, dataset_id, "dataset"))

    def datasets(self) -> list[Dataset]:
        with self.database.read() as db:
            return [_dataset(db, item) for item in self.visible(db, "dataset")]

    def table(self, dataset_id: str) -> pd.DataFrame:
        revision = self.dataset(dataset_id).revision
        self.record_opening(dataset_id)
        return cached_table(self.database, dataset_id, revision).copy(deep=False)

    def content(self, dataset_id: str) -> bytes:
        self.record_opening(dataset_id)
        with self.database.read() as db:
            self.readable(db, dataset_id, "dataset")
            return db.execute("SELECT content FROM datasets WHERE id = ?", (dataset_id,)).fetchone()[0]

    def attachments(self, dataset_id: str) -> list[Attachment]:
        """The data set's further files and sheets, in the order in which they were added."""
        self.record_opening(dataset_id)
        with self.database.read() as db:
            self.readable(db, dataset_id, "dataset")
            return _attachments(db, dataset_id)

    def draft(self, dataset_id: str, page: str) -> dict[str, Any]:
        """This user's latest choices on a page, or nothing."""
        with self.database.read() as db:
            self.readable(db, dataset_id, "dataset")
            row = db.execute(
                "SELECT choices FROM drafts WHERE (dataset, user, page) = (?, ?, ?)",
                (dataset_id, self.user, page),
            ).fetchone()
        return json.loads(row[0]) if row else {}

    def save_draft(self, dataset_id: str, page: str, choices: dict[str, Any]) -> None:
        """Save the choices if they have changed. A page may call this on every run."""
        text = json.dumps(choices)
        if json.loads(text) == self.draft(dataset_id, page):
            return
        with self.database.write() as db:
            self.readable(db, dataset_id, "dataset")
            db.execute("REPLACE INTO drafts VALUES (?, ?, ?, ?)", (dataset_id, self.user, page, text))


@lru_cache(maxsize=4)
def cached_table(database: Database, dataset_id: str, revision: str) -> pd.DataFrame:
    with database.read() as db:
        row = db.execute("SELECT parquet FROM datasets WHERE id = ?", (dataset_id,)).fetchone()
    if row is None:
        raise NotFound("dataset")
    return pd.read_parquet(io.BytesIO(row[0]))


def _stored(table: pd.DataFrame, options: dict[str, Any]) -> tuple[Any, ...]:
    return json.dumps(options), *table.shape, new_id(), table.to_parquet(compression="zstd")


def _dataset(db: sqlite3.Connection, item: Item) -> Dataset:
    row = db.execute(
        "SELECT file_name, example, options, rows, columns, revision FROM datasets WHERE id = ?", (item.id,)
    ).fetchone()
    return Dataset(**vars(item), **{**dict(row), "options": json.loads(row["options"])})


def _attachments(db: sqlite3.Connection, dataset_id: str) -> list[Attachment]:
    rows = db.execute(
        "SELECT file_name, options, content FROM attachments WHERE dataset = ? ORDER BY position",
        (dataset_id,),
    )
    return [
        replace(from_plain({"name": name, **json.loads(options)}, Attachment), content=content)
        for name, options, content in rows
    ]


def _put_attachments(db: sqlite3.Connection, dataset_id: str, attachments: Sequence[Attachment]) -> None:
    db.execute("DELETE FROM attachments WHERE dataset = ?", (dataset_id,))
    for position, attachment in enumerate(attachments):
        options = to_plain(replace(attachment, content=b""))
        del options["name"], options["content"]
        db.execute(
            "INSERT INTO attachments VALUES (?, ?, ?, ?, ?)",
            (dataset_id, position, attachment.name, json.dumps(options), attachment.content),
        )
