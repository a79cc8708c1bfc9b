"""Studies as their facilitator sees them. `participation` is the participants' side."""

import json
import secrets
import sqlite3
from dataclasses import dataclass

from iopl.errors import InputError
from iopl.experiments.reader_study.design import Design
from iopl.experiments.reader_study.questionnaire import Answer, Response
from iopl.workspace.items import Item, Items


@dataclass(frozen=True)
class Study(Item):
    token: str
    """The secret in the participants' link. It is not the id, and opens nothing but the questionnaire."""
    is_open: bool
    enrolled: int
    """Everyone who ever began, including those who withdrew."""
    source: str
    """What it was made from, in words."""


class Studies:
    """Those a study is shared with may read it. Only its owner may change it."""

    def __init__(self, access: Items) -> None:
        self._access, self._database = access, access.database

    def create(self, name: str, design: Design, source: str = "") -> Study:
        with self._database.write() as db:
            study_id = self._access.create(db, "study", name)
            db.execute(
                "INSERT INTO studies (id, token, source, design) VALUES (?, ?, ?, ?)",
                (study_id, secrets.token_hex(16), source, json.dumps(design.to_dict())),
            )
        return self.study(study_id)

    def study(self, study_id: str) -> Study:
        with self._database.read() as db:
            return _study(db, self._access.readable(db, study_id, "study"))

    def visible(self) -> list[Study]:
        with self._database.read() as db:
            return [_study(db, item) for item in self._access.visible(db, "study")]

    def design(self, study_id: str) -> Design:
        with self._database.read() as db:
            self._access.readable(db, study_id, "study")
            return read_design(db, study_id)

    def responses(self, study_id: str) -> list[Response]:
        self._access.record_opening(study_id)
        with self._database.read() as db:
            self._access.readable(db, study_id, "study")
            rows = db.execute("SELECT * FROM participants WHERE study = ? ORDER BY number", (study_id,))
            return [read_response(db, row) for row in rows.fetchall()]

    def set_open(self, study_id: str, is_open: bool) -> None:
        with self._database.write() as db:
            self._access.owned(db, study_id, "study")
            db.execute("UPDATE studies SET is_open = ? WHERE id = ?", (is_open, study_id))
            if not is_open:
                db.execute("UPDATE participants SET shown_in = NULL WHERE study = ?", (study_id,))

    def withdraw(self, study_id: str, number: int) -> None:
        """Delete a participant and their answers, for one who asks after handing the device on."""
        with self._database.write() as db:
            study = self._access.owned(db, study_id, "study")
            gone = db.execute("DELETE FROM participants WHERE study = ? AND number = ?", (study_id, number))
            if not gone.rowcount:
                raise InputError(f"This study has no participant {number}. They may have withdrawn already.")
            self._access.record(db, "deleted", study, "one participant’s answers")


def _study(db: sqlite3.Connection, item: Item) -> Study:
    token, is_open, enrolled, source = db.execute(
        "SELECT token, is_open, enrolled, source FROM studies WHERE id = ?", (item.id,)
    ).fetchone()
    return Study(**vars(item), token=token, is_open=bool(is_open), enrolled=enrolled, source=source)


def read_design(db: sqlite3.Connection, study_id: str) -> Design:
    (saved,) = db.execute("SELECT design FROM studies WHERE id = ?", (study_id,)).fetchone()
    return Design.from_dict(json.loads(saved))


def read_response(db: sqlite3.Connection, participant: sqlite3.Row) -> Response:
    rows = db.execute("SELECT step, value, seconds FROM answers WHERE participant = ?", (participant["id"],))
    answers = {step: Answer(json.loads(value), seconds) for step, value, seconds in rows}
    return Response(participant["number"], tuple(participant["systems"].split()), answers)
