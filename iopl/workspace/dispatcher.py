"""The server's thread that hands queued jobs to workers, and accounts for those that break."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from iopl.workspace.database import Database, StorageError, plain_faults
from iopl.workspace.faults import log_fault
from iopl.workspace.job_queue import claim_next, waiting
from iopl.workspace.jobs import INTERRUPTED, STOPPED, end_job
from iopl.workspace.worker import Worker

_TICK = 0.1
_HEAD_START = 6
"""Seconds for which a new job has the cores to itself, before a spare worker starts its imports."""
_IDLE_LIFE = 300
_JOBS_PER_WORKER = 25
"""Compiled libraries keep memory that only a fresh process gives back."""
_STOP_GRACE = 120


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Dispatcher:
    trouble: str | None = None
    """Why this process cannot move the queue on. A full disk cannot hold that news, so it is kept here."""

    def __init__(self, database: Database, scheduler: str | None = None, slots: int | None = None) -> None:
        self.workers: list[Worker] = []
        self._database, self._scheduler = database, scheduler
        self._slots = slots or cores()
        self._closing = threading.Event()
        self._stops: dict[str, float] = {}
        self._next_spare = 0.0

    @contextmanager
    def running(self) -> Iterator["Dispatcher"]:
        thread = threading.Thread(target=self._serve, name="dispatcher", daemon=True)
        thread.start()
        try:
            yield self
        finally:
            self._closing.set()
            thread.join()

    def _serve(self) -> None:
        while not self._closing.is_set():
            with self._surviving(), plain_faults(self._database.folder), closing(self._open_lock()) as lock:
                if _acquire(lock):
                    self._dispatch()
            self._closing.wait(1)

    def _dispatch(self) -> None:
        self._resume_stability()
        while not self._closing.wait(_TICK):
            with self._surviving():
                self._tick()
        for worker in list(self.workers):
            self._dismiss(worker)
        self._resume_stability()
        self._account_for(self._jobs("running"))

    def _resume_stability(self) -> None:
        """Nobody asked for it, so nobody would know to ask again once the server has been closed."""
        for job, row in self._jobs("running").items():
            if row["task"] == "stability" and not row["stop_asked"]:
                with self._database.write() as db:
                    db.execute("UPDATE jobs SET status = 'queued', progress = '{}' WHERE id = ?", (job,))

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except StorageError as error:
            Dispatcher.trouble = str(error)
        except Exception as error:
            Dispatcher.trouble = log_fault(self._database.folder, "dispatcher", error)
            self._closing.wait(5)
        else:
            Dispatcher.trouble = None

    def _open_lock(self) -> sqlite3.Connection:
        """Of several servers on one workspace, one runs the jobs. SQLite's lock works on every system, and
        is released however its holder ends."""
        path = self._database.folder / "dispatcher.lock"
        if not path.exists():
            path.touch(mode=0o600)
        return sqlite3.connect(path, timeout=0, isolation_level=None)

    def _tick(self) -> None:
        running = self._jobs("running")
        now = time.monotonic()
        self._stops = {job: self._stops.get(job, now) for job, row in running.items() if row["stop_asked"]}
        for worker in list(self.workers):
            if self._is_spent(worker, now):
                self._dismiss(worker)
        self._account_for(running)
        self._hand_out()
        self._keep_a_spare(now)

    def _jobs(self, status: str) -> dict[str, sqlite3.Row]:
        with self._database.read() as db:
            rows = db.execute("SELECT id, task, stop_asked FROM jobs WHERE status = ?", (status,))
            return {row["id"]: row for row in rows}

    def _is_spent(self, worker: Worker, now: float) -> bool:
        job = worker.job
        if not worker.alive:
            if job:
                log_fault(self._database.folder, f"job {job}: exit code {worker.process.returncode}", None)
            return True
        if job is None:
            is_extra = sum(other.job is None for other in self.workers) > 1
            return worker.jobs_run >= _JOBS_PER_WORKER or (is_extra and now - worker.since > _IDLE_LIFE)
        with self._database.read() as db:
            row = db.execute("SELECT status FROM jobs WHERE id = ?", (job,)).fetchone()
        deleted_or_restored = row is None or row["status"] in ("queued", "interrupted")
        return deleted_or_restored or now - self._stops.get(job, now) > _STOP_GRACE

    def _dismiss(self, worker: Worker) -> None:
        worker.end()
        self.workers.remove(worker)

    def _account_for(self, running: dict[str, sqlite3.Row]) -> None:
        """A job that is marked as running, and that no worker has, has lost its worker or its server."""
        for job in running.keys() - {worker.job for worker in self.workers}:
            with self._database.write() as db:
                if running[job]["stop_asked"]:
                    end_job(db, job, "stopped", STOPPED)
                else:
                    end_job(db, job, "interrupted", INTERRUPTED)

    def _hand_out(self) -> None:
        while self._has_room_for_next():
            free = [worker for worker in self.workers if worker.job is None]
            worker = max(free, key=lambda each: each.warm) if free else self._hire()
            if job := claim_next(self._database):
                worker.give(job)

    def _has_room_for_next(self) -> bool:
        """One job runs for each slot. A user with none running may go beyond that, up to twice as many."""
        if not self._jobs("queued"):
            return False
        with self._database.read() as db:
            queue = waiting(db)
        busy = sum(worker.job is not None for worker in self.workers)
        return bool(queue) and busy < self._slots * (2 if queue[0].is_owners_first else 1)

    def _keep_a_spare(self, now: float) -> None:
        """A worker that has done its imports and loaded its kernels gives the next fit a flying start."""
        settled = all(w.job is not None and w.warm and now - w.since > _HEAD_START for w in self.workers)
        if settled and len(self.workers) < self._slots and now >= self._next_spare:
            self._next_spare = now + _HEAD_START
            self._hire()

    def _hire(self) -> Worker:
        self.workers.append(Worker(self._database.folder, self._scheduler))
        return self.workers[-1]


def _acquire(lock: sqlite3.Connection) -> bool:
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            return False
        raise
    return True
