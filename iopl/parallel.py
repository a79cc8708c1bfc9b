"""Independent tasks, on this machine's cores or on a Dask cluster, with the same results."""

import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, TypeVar

from joblib import Parallel, ParallelBackendBase, delayed

from iopl.errors import InputError
from iopl.progress import SILENT, Stopped

T = TypeVar("T")

_CLIENT: ContextVar[Any] = ContextVar("dask_client", default=None)
_STOPPED: ContextVar[Callable[[], bool]] = ContextVar("stopped", default=SILENT.stopped)
_PATIENCE = 15
"""Seconds to wait for a scheduler, and then for its first worker."""
_SILENCE = 600
"""Seconds to wait for a result. A cluster that has lost all its workers would otherwise wait for ever."""


def run_all(
    task: Callable[..., T],
    arguments: Iterable[tuple[Any, ...]],
    processes: bool = False,
    stopped: Callable[[], bool] = lambda: False,
) -> Iterator[T]:
    """Yield `task(*each)` in order. A task takes its seed as an argument, so it may run anywhere, or twice.

    Threads suit tasks that spend their time in the compiled kernels; `processes` suits the rest.
    Once `stopped()` is true no further task starts, and `Stopped` is raised.
    """
    client = _CLIENT.get()
    backend: _OnCluster | str
    if client:
        backend = _OnCluster(client)
    elif processes:
        backend = "loky"
    else:
        backend = "threading"
        task = partial(_watched, stopped, task)
    skipped: list[bool] = []

    def calls() -> Iterator[Any]:
        for each in arguments:
            if stopped():
                skipped.append(True)
                return
            yield delayed(task)(*each)

    timeout = _SILENCE if client else None
    parallel = Parallel(-1, backend, return_as="generator", timeout=timeout, batch_size=1)
    try:
        yield from parallel(calls())
    except (TimeoutError, multiprocessing.TimeoutError) as error:
        raise InputError("The Dask cluster stopped answering. Check its workers.", "scheduler") from error
    if skipped:
        raise Stopped


def checkpoint() -> None:
    """Lets a long task end early, if it runs in a thread of `run_all` and a stop has been asked for."""
    if _STOPPED.get()():
        raise Stopped


def _watched(stopped: Callable[[], bool], task: Callable[..., T], *arguments: Any) -> T:
    token = _STOPPED.set(stopped)
    try:
        checkpoint()
        return task(*arguments)
    finally:
        _STOPPED.reset(token)


class _OnCluster(ParallelBackendBase):
    """Sends each task whole, so that the scheduler can give it to another worker if the first dies.

    joblib's own Dask back end leaves the arguments with one worker, and never hears of a task that was lost.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, sum(self._client.nthreads().values()))  # With 1, joblib would run the tasks here.

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        future = self._client.submit(func, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        return out.result()


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Send the tasks of `run_all` to the Dask scheduler at this address. With None they stay here."""
    if scheduler is None:
        yield
        return
    with _connect(scheduler) as client:
        token = _CLIENT.set(client)
        try:
            yield
        finally:
            _CLIENT.reset(token)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask. Install IOPL with its “dask” extra.", "scheduler"
        ) from error
    try:
        client = Client(scheduler, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at “{scheduler}”. Check the address, which looks like tcp://host:8786.",
            "scheduler",
        ) from error
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError as error:
        client.close()
        raise InputError(f"The scheduler at “{scheduler}” has no workers. Start one.", "scheduler") from error
    return client
