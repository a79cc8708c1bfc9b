"""Runs the search's tasks on every core, while the calling thread watches the clock and the Stop button."""

import math
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from iopl.progress import SILENT, Monitor

POLL_SECONDS = 0.05


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class StopCondition:
    """A time limit, counted from now, and the monitor's request to stop."""

    def __init__(self, time_limit: float | None = None, monitor: Monitor = SILENT) -> None:
        self._began = time.perf_counter()
        self._monitor = monitor
        self.limit = math.inf if time_limit is None else time_limit
        self.reason = ""
        """Why the search must end: "stopped" or "time_limit"."""
        self.halt = np.zeros(1, dtype=np.uint8)
        """The flag that the kernels read."""

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.seconds)

    @property
    def halted(self) -> bool:
        return bool(self.halt[0])

    def run(self, tasks: Sequence[Callable[[], Any]]) -> list[Any]:
        """The tasks' results, in order. Each must return soon after `halt` is set."""
        with ThreadPoolExecutor(cores(), thread_name_prefix="iopl-search") as pool:
            futures = [pool.submit(task) for task in tasks]
            try:
                while wait(futures, POLL_SECONDS).not_done:
                    self.look()
                self.look()
            except BaseException:
                # Ctrl-C would otherwise wait for the kernels.
                self.halt[0] = 1
                raise
        return [future.result() for future in futures]

    def share(self, fraction: float) -> "StopCondition":
        """For a step that may use this fraction of the time that is left."""
        return StopCondition(self.remaining * fraction, self._monitor)

    def look(self) -> None:
        """Raise the flag if Stop has been pressed or the time is up."""
        if not self.reason:
            if self._monitor.stopped():
                self.reason = "stopped"
            elif not self.remaining:
                self.reason = "time_limit"
            self.halt[0] = bool(self.reason)
