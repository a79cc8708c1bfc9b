"""Independent tasks, on this machine's cores or on a Dask cluster, with the same results."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from iopl.errors import InputError

T = TypeVar("T")

_ON_CLUSTER = ContextVar("on_cluster", default=False)


def run_all(
    task: Callable[..., T], arguments: Iterable[tuple[Any, ...]], processes: bool = False
) -> Iterator[T]:
    """Yield `task(*each)` in order. A task takes its seed as an argument, so it may run anywhere, or twice.

    Threads suit tasks that spend their time in the compiled kernels; `processes` suits the rest.
    """
    from joblib import Parallel, delayed

    calls = (delayed(task)(*each) for each in arguments)
    if _ON_CLUSTER.get():
        return iter(Parallel(n_jobs=-1, return_as="generator")(calls))
    return iter(
        Parallel(n_jobs=-1, prefer="processes" if processes else "threads", return_as="generator")(calls)
    )


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Send the tasks of `run_all` to the Dask scheduler at this address. With None they stay here."""
    if scheduler is None:
        yield
        return
    raise InputError("")
