"""A participant's access to a study, by its link. It needs no sign-in, and reaches only their answers."""

import json
import secrets
import sqlite3
import time
from collections.abc import Callable
from typing import Any

from iopl.errors import InputError
from iopl.experiments.reader_study.questionnaire import Response, Step, accepted, next_order, next_step
from iopl.workspace.database import Database
from iopl.workspace.studies import read_design, read_response

ABANDONED_AFTER = 30 * 60
"""Seconds of silence after which an unfinished participant gives up their place in the counterbalancing."""


def new_ticket() -> str:
    """A participant's secret. It is made before they begin, so that beginning twice enrols them once."""
    return secrets.token_hex(16)


class Participation:
    def __init__(self, database: Database, token: str, clock: Callable[[], float] = time.time) -> None:
        self._database, self._token, self._clock = database, token, clock
        with database.read() as db:
            study = self._study(db)
            self._id, self.is_open = study["id"], bool(study["is_open"])
            self.design = read_design(db, self._id)

    def begin(self, ticket: str) -> None:
        """Record consent. The order is chosen under the write lock, so simultaneous starts stay balanced."""
        with self._database.write() as db:
            number = self._open_study(db)["enrolled"] + 1
            now = self._clock()
            taken = db.execute(
                "SELECT systems FROM participants WHERE study = ? "
                "AND (has_rated_all OR (NOT handed_over AND last_seen > ?))",
                (self._id, now - ABANDONED_AFTER),
            )
            order = next_order([tuple(systems.split()) for (systems,) in taken], self.design.systems)
            added = db.execute(
                "INSERT INTO participants (study, number, ticket, systems, last_seen) VALUES (?, ?, ?, ?, ?) "
                "ON CONFLICT DO NOTHING",
                (self._id, number, ticket, " ".join(order), now),
            )
            if added.rowcount:
                db.execute("UPDATE studies SET enrolled = ? WHERE id = ?", (number, self._id))

    def response(self, ticket: str) -> Response | None:
        """None before consent, after withdrawal, and once the device has been handed over."""
        with self._database.read() as db:
            participant = self._participant(db, ticket)
            return read_response(db, participant) if participant else None

    def show(self, ticket: str, step: Step, tab: str) -> None:
        """Start timing a step.

        If it is shown again in another `tab`, as after a refresh, it stays untimed: a new start would make
        the time too short, and the old one would count the break.
        """
        with self._database.write() as db:
            participant = self._participant_at(db, ticket, step)
            if participant is None:
                return
            if participant["shown_at"] is None:
                db.execute(
                    "UPDATE participants SET shown_at = ?, shown_in = ? WHERE id = ?",
                    (self._clock(), tab, participant["id"]),
                )
            elif participant["shown_in"] != tab:
                db.execute("UPDATE participants SET shown_in = NULL WHERE id = ?", (participant["id"],))

    def answer(self, ticket: str, step: Step, value: Any) -> None:
        """Save an answer if its step is the one due, so a double click or a stale tab changes nothing."""
        now, value = self._clock(), accepted(step, value, self.design.arms)
        with self._database.write() as db:
            self._open_study(db)
            participant = self._participant_at(db, ticket, step)
            if participant is None:
                return
            is_timed = participant["shown_in"] is not None and now >= participant["shown_at"]
            seconds = now - participant["shown_at"] if is_timed else None
            db.execute(
                "INSERT INTO answers VALUES (?, ?, ?, ?)",
                (participant["id"], step.key, json.dumps(value), seconds),
            )
            db.execute(
                "UPDATE participants SET last_seen = ?, shown_at = NULL, shown_in = NULL, "
                "has_rated_all = has_rated_all OR ? WHERE id = ?",
                (now, step == Step("rating", participant["systems"].split()[-1]), participant["id"]),
            )

    def withdraw(self, ticket: str) -> None:
        """Delete the participant and every answer. This works in a closed study too."""
        with self._database.write() as db:
            if participant := self._participant(db, ticket):
                db.execute("DELETE FROM participants WHERE id = ?", (participant["id"],))

    def hand_over(self, ticket: str) -> None:
        """Keep the answers, but void the ticket, which stays in the browser's history for the next person."""
        with self._database.write() as db:
            db.execute(
                "UPDATE participants SET handed_over = 1 WHERE study = ? AND ticket = ?", (self._id, ticket)
            )

    def _study(self, db: sqlite3.Connection) -> sqlite3.Row:
        study = db.execute(
            "SELECT id, is_open, enrolled FROM studies WHERE token = ?", (self._token,)
        ).fetchone()
        if study is None:
            raise InputError(
                "This link leads to no study. It may be incomplete, or the study may have been deleted. "
                "Ask the person who invited you."
            )
        return study

    def _open_study(self, db: sqlite3.Connection) -> sqlite3.Row:
        study = self._study(db)
        if not study["is_open"]:
            raise InputError("The study has just been closed, so that was not saved.")
        return study

    def _participant(self, db: sqlite3.Connection, ticket: str) -> sqlite3.Row | None:
        return db.execute(
            "SELECT * FROM participants WHERE study = ? AND ticket = ? AND NOT handed_over",
            (self._id, ticket),
        ).fetchone()

    def _participant_at(self, db: sqlite3.Connection, ticket: str, step: Step) -> sqlite3.Row | None:
        participant = self._participant(db, ticket)
        is_due = participant and next_step(self.design, read_response(db, participant)) == step
        return participant if is_due else None
