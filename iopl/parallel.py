"""Independent tasks, on this machine's cores or on a Dask cluster, with the same results."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import takewhile
from typing import Any, TypeVar

from iopl.errors import InputError
from iopl.progress import Stopped

T = TypeVar("T")

_ON_CLUSTER = ContextVar("on_cluster", default=False)
_PATIENCE = 15
"""Seconds to wait for a scheduler, and then for its first worker."""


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
    from joblib import Parallel, delayed

    # Bound into the task, the arguments can be sent again if a worker dies. Passed apart, joblib would
    # scatter them to one worker, and they would be lost with it.
    tasks = [partial(task, *each) for each in arguments]
    calls = (delayed(each)() for each in takewhile(lambda _: not stopped(), tasks))
    backend = None if _ON_CLUSTER.get() else "loky" if processes else "threading"
    done = 0
    for result in Parallel(n_jobs=-1, backend=backend, batch_size=1, return_as="generator")(calls):
        done += 1
        yield result
    if done < len(tasks):
        raise Stopped


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Send the tasks of `run_all` to the Dask scheduler at this address. With None they stay here."""
    if scheduler is None:
        yield
        return
    from joblib import parallel_config

    with _connect(scheduler) as client, parallel_config(backend="dask", client=client):
        token = _ON_CLUSTER.set(True)
        try:
            yield
        finally:
            _ON_CLUSTER.reset(token)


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
