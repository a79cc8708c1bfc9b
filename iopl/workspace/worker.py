"""A process that runs jobs one after another, and the server's handle on it.

The server writes a job's id to its standard input, and it writes a line back whenever it becomes free. When
that input closes, because the server has ended or been killed, it ends at once, with its own children.
"""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TextIO

import iopl
from iopl.workspace.database import Database
from iopl.workspace.running import run_job

# A checkout need not be installed, so the worker is told where the package is.
_LAUNCH = """
import sys
if sys.argv[1] not in sys.path:
    sys.path.insert(0, sys.argv[1])
from iopl.workspace.worker import serve
serve(*sys.argv[2:])
"""


class Worker:
    def __init__(self, folder: Path, scheduler: str | None) -> None:
        self.job: str | None = None
        self.warm = False
        self.jobs_run = 0
        self.since = time.monotonic()
        """When it last took or finished a job."""
        packages = str(Path(iopl.__file__).parent.parent)
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, packages, str(folder), scheduler or ""],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,  # A library's warning may quote patients' values.
            bufsize=0,
            # A session of its own would get a full share of the processor from Linux, however nice.
            process_group=0,
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def give(self, job_id: str) -> None:
        assert self.process.stdin
        self.job, self.since = job_id, time.monotonic()
        self.jobs_run += 1
        with suppress(OSError):  # If it has just died, the dispatcher's next look finds that out.
            self.process.stdin.write(f"{job_id}\n".encode())

    def end(self) -> None:
        assert self.process.stdin
        _end_process_group(self.process.pid)
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()
        self._listener.join(5)

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                self.warm = True
                if line.decode().strip() == self.job:
                    self.job, self.since = None, time.monotonic()


def serve(folder: str, scheduler: str) -> None:
    requests, replies = _private_streams()
    jobs: queue.SimpleQueue[str] = queue.SimpleQueue()
    threading.Thread(target=_read_job_ids, args=(requests, jobs), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)  # So that pages stay quick while jobs run.
    database = Database(Path(folder))
    # Whatever goes wrong here goes wrong again in the first job, which can report it.
    with suppress(Exception):
        import_module("iopl.analysis")
        import_module("iopl.search").warm_up()
    print(file=replies, flush=True)
    while True:
        job_id = jobs.get()
        run_job(database, job_id, scheduler or None)
        print(job_id, file=replies, flush=True)


def _private_streams() -> tuple[TextIO, TextIO]:
    """Move the pipes out of reach of solvers that print, and of children that would hold them open."""
    requests, replies = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


def _read_job_ids(requests: TextIO, jobs: "queue.SimpleQueue[str]") -> None:
    for line in requests:
        jobs.put(line.strip())
    _end_process_group(os.getpid())
    os._exit(0)


def _end_process_group(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)
    else:
        # Not SIGKILL: joblib's resource tracker outlives this signal just long enough to remove its files.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGTERM)
