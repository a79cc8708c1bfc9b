"""A user's background jobs: start, watch, stop and run again."""

import json
import sqlite3
from typing import Any

from iopl.codec import from_plain
from iopl.errors import InputError
from iopl.workspace.items import Item, Items
from iopl.workspace.job_queue import NEXT_TICKET, waiting
from iopl.workspace.records import Job, Progress

STOPPED = "It was stopped before it had anything to keep."
INTERRUPTED = (
    "It was interrupted: IOPL was closed, or the computer ended the work, perhaps for want of memory or "
    "disk space. Your data and choices are safe."
)


class Jobs(Items):
    def start_job(self, task: str, parameters: dict[str, Any], analysis_id: str | None = None) -> Job:
        """Queue one of `tasks.TASKS`."""
        with self.database.write() as db:
            if analysis_id is not None:
                self.readable(db, analysis_id, "analysis")
            return self._enqueue(db, task, parameters, analysis_id)

    def start_job_once(self, task: str, parameters: dict[str, Any]) -> Job:
        """As `start_job`, for a button: while the user's job of this task is active, that one is returned."""
        with self.database.write() as db:
            if active := self._active(db, task):
                return active[0]
            return self._enqueue(db, task, parameters, None)

    def job(self, job_id: str) -> Job:
        with self.database.read() as db:
            return read_job(db, self.readable(db, job_id, "job"))

    def jobs(self, task: str, analysis_id: str | None = None) -> list[Job]:
        """The newest first."""
        with self.database.read() as db:
            # A job's item is named after its task.
            return [read_job(db, item) for item in self.visible(db, "job", analysis_id) if item.name == task]

    def output(self, job_id: str) -> Any:
        """What a job that is done returned."""
        with self.database.read() as db:
            self.readable(db, job_id, "job")
            (output,) = db.execute("SELECT output FROM jobs WHERE id = ?", (job_id,)).fetchone()
        if output is None:
            raise InputError("This job has not finished.")
        return json.loads(output)

    def stop(self, job_id: str) -> None:
        with self.database.write() as db:
            self.owned(db, job_id, "job")
            db.execute("UPDATE jobs SET stop_asked = 1 WHERE id = ? AND status = 'running'", (job_id,))
            db.execute(
                "UPDATE jobs SET status = 'stopped', message = ? WHERE id = ? AND status = 'queued'",
                (STOPPED, job_id),
            )

    def run_again(self, job_id: str) -> None:
        """Queue a stopped, failed or interrupted job again."""
        with self.database.write() as db:
            self.owned(db, job_id, "job")
            db.execute(
                "UPDATE jobs SET status = 'queued', stop_asked = 0, message = '', field = NULL, "
                f"progress = '{{}}', ticket = {NEXT_TICKET} "
                "WHERE id = ? AND status IN ('stopped', 'failed', 'interrupted')",
                (job_id,),
            )

    def _active(self, db: sqlite3.Connection, task: str) -> list[Job]:
        """The user's own jobs of this task that are queued or running."""
        jobs = [read_job(db, item) for item in self.visible(db, "job") if item.name == task]
        return [job for job in jobs if job.active and job.owner == self.user]

    def _enqueue(
        self, db: sqlite3.Connection, task: str, parameters: dict[str, Any], parent: str | None
    ) -> Job:
        job_id = self.create(db, "job", task, parent)
        db.execute(
            f"INSERT INTO jobs (id, task, parameters, ticket, status) VALUES (?, ?, ?, {NEXT_TICKET}, ?)",
            (job_id, task, json.dumps(parameters), "queued"),
        )
        return read_job(db, self.readable(db, job_id))


def read_job(db: sqlite3.Connection, item: Item) -> Job:
    row = db.execute(
        "SELECT task, parameters, status, stop_asked, message, field, progress FROM jobs WHERE id = ?",
        (item.id,),
    ).fetchone()
    queue = [job.id for job in waiting(db)] if row["status"] == "queued" else None
    return Job(
        **vars(item),
        task=row["task"],
        parameters=json.loads(row["parameters"]),
        status=row["status"],
        stop_asked=bool(row["stop_asked"]),
        place=queue.index(item.id) + 1 if queue else None,
        message=row["message"],
        field=row["field"],
        progress=from_plain(json.loads(row["progress"]), Progress),
    )


def end_job(
    db: sqlite3.Connection,
    job_id: str,
    status: str,
    message: str = "",
    field: str | None = None,
    output: Any = None,
) -> bool:
    """Save how a job ended. False if it is no longer running: deleted, or replaced by a backup."""
    changed = db.execute(
        "UPDATE jobs SET status = ?, message = ?, field = ?, output = ?, progress = '{}' "
        "WHERE id = ? AND status = 'running'",
        (status, message, field, None if output is None else json.dumps(output), job_id),
    )
    return changed.rowcount == 1
