"""How long work reports where it is, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from iopl.policy import Policy


@dataclass(frozen=True)
class Update:
    stage: str
    """In plain words, for the user."""
    fraction: float
    """Of the whole job, from 0 to 1."""
    best: float | None = None
    """The best value so far on the training patients. From an analysis it is in outcome units."""
    policy: Policy | None = None
    """The best policy so far, when it has changed. It has not been checked."""
    bound: float | None = None
    """A proven limit on `best`, in the same units."""


@dataclass(frozen=True)
class Monitor:
    report: Callable[[Update], None] = lambda update: None
    stopped: Callable[[], bool] = lambda: False

    def part(self, start: float, end: float) -> "Monitor":
        """For a step that fills this job from `start` to `end`."""

        def report(update: Update) -> None:
            self.report(replace(update, fraction=start + (end - start) * update.fraction))

        return Monitor(report, self.stopped)


SILENT = Monitor()


class Stopped(Exception):
    """Raised by work that was asked to stop and has nothing to keep."""
