"""Uploaded files, the tables read from them, and the choices a user has made about each so far."""

import io
import json
import sqlite3
from functools import lru_cache
from typing import Any

import pandas as pd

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
    ) -> Dataset:
        """`name` is the file's, or the example's title. An example needs no `content`."""
        stored = _stored(table, options or {})
        with self.database.write() as db:
            dataset_id = self.create(db, "dataset", name)
            db.execute(
                "INSERT INTO datasets VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (dataset_id, name, example, *stored, content),
            )
        return self.dataset(dataset_id)

    def reread(self, dataset_id: str, table: pd.DataFrame, options: dict[str, Any]) -> Dataset:
        """Keep another reading of the same file. It is a new data set if anyone relies on the old table."""
        stored = _stored(table, options)
        with self.database.write() as db:
            old = _dataset(db, self.readable(db, dataset_id, "dataset"))
            in_use = db.execute("SELECT 1 FROM items WHERE parent = ?", (dataset_id,)).fetchone()
            self.owned(db, dataset_id)
            if not in_use:
                db.execute(
                    "UPDATE datasets SET (options, rows, columns, revision, parquet) = (?, ?, ?, ?, ?) "
                    "WHERE id = ?",
                    (*stored, dataset_id),
                )
        if in_use:
            return self.add_dataset(old.file_name, table, self.content(dataset_id), options, old.example)
        return self.dataset(dataset_id)

    def dataset(self, dataset_id: str) -> Dataset:
        with self.database.read() as db:
            return _dataset(db, self.readable(db, dataset_id, "dataset"))

    def datasets(self) -> list[Dataset]:
        with self.database.read() as db:
            return [_dataset(db, item) for item in self.visible(db, "dataset")]

    def table(self, dataset_id: str) -> pd.DataFrame:
        revision = self.dataset(dataset_id).revision
        return cached_table(self.database, dataset_id, revision).copy(deep=False)

    def content(self, dataset_id: str) -> bytes:
        with self.database.read() as db:
            self.readable(db, dataset_id, "dataset")
            return db.execute("SELECT content FROM datasets WHERE id = ?", (dataset_id,)).fetchone()[0]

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
        """Writes only a change, so a page may call it on every run."""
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
