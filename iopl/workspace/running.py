"""Running one job in this process: saving its progress, passing on Stop, and saving how it ended."""

import json
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from iopl.codec import to_plain
from iopl.errors import InputError
from iopl.parallel import cluster
from iopl.progress import Monitor, Stopped, Update
from iopl.result import Result
from iopl.workspace.database import Database, StorageError
from iopl.workspace.faults import log_fault
from iopl.workspace.jobs import STOPPED, end_job
from iopl.workspace.records import Curve, Progress
from iopl.workspace.tasks import TASKS
from iopl.workspace.workspace import Workspace

_SYNC_INTERVAL = 0.3
"""Seconds between saves of progress."""
_CURVE_POINTS = 200


def run_job(database: Database, job_id: str, scheduler: str | None = None) -> None:
    """Run a claimed job with its owner's rights."""
    try:
        _run(database, job_id, scheduler)
    except Stopped:
        with database.write() as db:
            end_job(db, job_id, "stopped", STOPPED)
    except Exception as error:
        message, field = log_fault(database.folder, f"job {job_id}", error), None
        if isinstance(error, InputError):
            message, field = str(error), error.field
        elif isinstance(error, MemoryError):
            message = "The computer ran out of memory. Close other programs, or use less data."
        with database.write() as db:
            end_job(db, job_id, "failed", message, field)


def _run(database: Database, job_id: str, scheduler: str | None) -> None:
    with database.read() as db:
        row = db.execute("SELECT owner FROM items WHERE id = ?", (job_id,)).fetchone()
    if row is None:
        return
    workspace = Workspace(database, row["owner"])
    job = workspace.job(job_id)
    with _ProgressRecorder(database, job_id).recording() as monitor, cluster(scheduler):
        output = TASKS[job.task](workspace, job, monitor)
    if isinstance(output, Result):
        workspace.finish_with_result(job, output)
    else:
        with database.write() as db:
            end_job(db, job_id, "done", output=output)


class _ProgressRecorder:
    """Holds progress in memory. A thread saves it and checks for Stop, so the job never waits."""

    def __init__(self, database: Database, job_id: str) -> None:
        self._database, self._job_id = database, job_id
        self._started = time.monotonic()
        self._progress = self._saved = Progress()
        self._lock = threading.Lock()
        self._stop, self._over = threading.Event(), threading.Event()

    @contextmanager
    def recording(self) -> Iterator[Monitor]:
        thread = threading.Thread(target=self._keep_in_sync, daemon=True)
        thread.start()
        try:
            yield Monitor(self._report, self._stop.is_set)
        finally:
            self._over.set()
            thread.join()

    def _report(self, update: Update) -> None:
        with self._lock:
            before, seconds = self._progress, time.monotonic() - self._started
            self._progress = Progress(
                stage=update.stage,
                fraction=min(max(update.fraction, before.fraction), 1.0),
                seconds=seconds,
                curve=_extended(before.curve, seconds, update.best),
                policy=update.policy or before.policy,
                bounds=_extended(before.bounds, seconds, update.bound),
            )

    def _keep_in_sync(self) -> None:
        while not self._over.wait(_SYNC_INTERVAL):
            # If the disk is at fault, that is told when the result cannot be saved.
            with suppress(StorageError):
                self._sync()

    def _sync(self) -> None:
        with self._database.read() as db:
            row = db.execute("SELECT stop_asked FROM jobs WHERE id = ?", (self._job_id,)).fetchone()
        if row is None or row["stop_asked"]:
            self._stop.set()
        progress = replace(self._progress, seconds=float(int(time.monotonic() - self._started)))
        if progress != self._saved:
            text = json.dumps(to_plain(progress))
            with self._database.write() as db:
                db.execute(
                    "UPDATE jobs SET progress = ? WHERE id = ? AND status = 'running'", (text, self._job_id)
                )
            self._saved = progress


def _extended(curve: Curve, seconds: float, value: float | None) -> Curve:
    """Add a point if the value is finite and has changed. A long curve first loses every other point."""
    if value is None or not math.isfinite(value) or (curve and curve[-1][1] == value):
        return curve
    return (*(curve[::2] if len(curve) > _CURVE_POINTS else curve), (seconds, value))
