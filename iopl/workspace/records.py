"""The immutable records that the workspace returns."""

from dataclasses import dataclass
from typing import Any, Literal

from iopl.cohort.setup import Setup
from iopl.policy import Policy
from iopl.settings import Settings
from iopl.workspace.items import Item

Status = Literal["queued", "running", "done", "stopped", "failed", "interrupted"]
Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Dataset(Item):
    file_name: str
    example: str | None
    options: dict[str, Any]
    """How the file was read."""
    rows: int
    columns: int
    revision: str
    """Changes whenever the table does."""


@dataclass(frozen=True)
class Progress:
    stage: str = "Starting"
    fraction: float = 0.0
    seconds: float = 0.0
    curve: Curve = ()
    """Seconds, and the best training value by then."""
    policy: Policy | None = None
    """The best so far. It has not been checked."""
    bounds: Curve = ()
    """Seconds, and the proven limit on the training value by then."""


@dataclass(frozen=True)
class Job(Item):
    task: str
    parameters: dict[str, Any]
    status: Status
    """A job that was stopped but had something to keep is "done", with `stop_asked`."""
    stop_asked: bool
    place: int | None
    """In the queue, from 1."""
    message: str
    """Why it ended without a result, in words for the user."""
    field: str | None
    """The setting that the message is about, if any."""
    progress: Progress

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")


@dataclass(frozen=True)
class Analysis(Item):
    dataset_id: str
    setup: Setup
    settings: Settings
    job: Job
    """The fit."""
    revision: str | None
    """Changes whenever the result does. None, like the next two, until there is one."""
    verdict: str | None
    rules: int | None
    headline: str = ""
    """The answer in a few words. Empty until there is a result, and for results of the first release."""

    @property
    def has_result(self) -> bool:
        return self.revision is not None


@dataclass(frozen=True)
class Variant(Item):
    policy: Policy
