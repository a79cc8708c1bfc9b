"""The server's thread that hands queued jobs to workers, and marks those that lose theirs."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from joblib import cpu_count

from iopl.workspace.database import Database, StorageError, storage_errors
from iopl.workspace.faults import log_fault
from iopl.workspace.job_queue import claim_next, waiting
from iopl.workspace.jobs import INTERRUPTED, STOPPED, end_job
from iopl.workspace.worker import Worker

_TICK = 0.1
_HEAD_START = 6
"""Seconds for which a new job has the cores to itself, before a spare worker starts its imports."""
_IDLE_TIMEOUT = 300
_JOBS_PER_WORKER = 25
"""A worker is then replaced, because compiled libraries do not give their memory back."""
_STOP_GRACE = 120


class Dispatcher:
    trouble: str | None = None
    """Why queued jobs are not starting. It is kept in memory, because the cause may be a full disk."""

    def __init__(self, database: Database, scheduler: str | None = None, slots: int | None = None) -> None:
        self.workers: list[Worker] = []
        self._database, self._scheduler = database, scheduler
        self._slots = slots or cpu_count()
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
            with (
                self._reporting_errors(),
                storage_errors(self._database.folder),
                closing(self._open_lock()) as lock,
            ):
                if _acquire(lock):
                    self._dispatch()
            self._closing.wait(1)

    def _dispatch(self) -> None:
        self._resume_stability()
        while not self._closing.wait(_TICK):
            with self._reporting_errors():
                self._tick()
        for worker in list(self.workers):
            self._end_worker(worker)
        self._resume_stability()
        self._close_orphans(self._jobs("running"))

    def _resume_stability(self) -> None:
        """Queue interrupted stability jobs again. They start by themselves, so no user would restart them."""
        for job, row in self._jobs("running").items():
            if row["task"] == "stability" and not row["stop_asked"]:
                with self._database.write() as db:
                    db.execute("UPDATE jobs SET status = 'queued', progress = '{}' WHERE id = ?", (job,))

    @contextmanager
    def _reporting_errors(self) -> Iterator[None]:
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
        """Open the file whose lock decides which of several servers runs the jobs.

        SQLite's lock works on every system, and is released however its holder ends.
        """
        path = self._database.folder / "dispatcher.lock"
        if not path.exists():
            path.touch(mode=0o600)
        return sqlite3.connect(path, timeout=0, isolation_level=None)

    def _tick(self) -> None:
        running = self._jobs("running")
        now = time.monotonic()
        self._stops = {job: self._stops.get(job, now) for job, row in running.items() if row["stop_asked"]}
        for worker in list(self.workers):
            if self._should_end(worker, now):
                self._end_worker(worker)
        self._close_orphans(running)
        self._assign_jobs()
        self._keep_a_spare(now)

    def _jobs(self, status: str) -> dict[str, sqlite3.Row]:
        with self._database.read() as db:
            rows = db.execute("SELECT id, task, stop_asked FROM jobs WHERE status = ?", (status,))
            return {row["id"]: row for row in rows}

    def _should_end(self, worker: Worker, now: float) -> bool:
        job = worker.job
        if not worker.alive:
            if job:
                log_fault(self._database.folder, f"job {job}: exit code {worker.process.returncode}", None)
            return True
        if job is None:
            is_extra = sum(other.job is None for other in self.workers) > 1
            return worker.jobs_run >= _JOBS_PER_WORKER or (is_extra and now - worker.since > _IDLE_TIMEOUT)
        with self._database.read() as db:
            row = db.execute("SELECT status FROM jobs WHERE id = ?", (job,)).fetchone()
        deleted_or_restored = row is None or row["status"] in ("queued", "interrupted")
        return deleted_or_restored or now - self._stops.get(job, now) > _STOP_GRACE

    def _end_worker(self, worker: Worker) -> None:
        worker.end()
        self.workers.remove(worker)

    def _close_orphans(self, running: dict[str, sqlite3.Row]) -> None:
        """End the jobs that are marked as running, but have lost their worker or their server."""
        for job in running.keys() - {worker.job for worker in self.workers}:
            with self._database.write() as db:
                if running[job]["stop_asked"]:
                    end_job(db, job, "stopped", STOPPED)
                else:
                    end_job(db, job, "interrupted", INTERRUPTED)

    def _assign_jobs(self) -> None:
        while self._has_room_for_next():
            free = [worker for worker in self.workers if worker.job is None]
            worker = max(free, key=lambda each: each.warm) if free else self._start_worker()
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
        """Start an idle worker, so that the next fit need not wait for imports and compiled kernels."""
        settled = all(w.job is not None and w.warm and now - w.since > _HEAD_START for w in self.workers)
        if settled and len(self.workers) < self._slots and now >= self._next_spare:
            self._next_spare = now + _HEAD_START
            self._start_worker()

    def _start_worker(self) -> Worker:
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
