"""The kinds of background job. Each imports what it needs when it runs, so that the server does not."""

from collections.abc import Callable
from typing import Any

from iopl.progress import Monitor
from iopl.result import Result
from iopl.workspace.records import Job
from iopl.workspace.workspace import Workspace


def _fit(workspace: Workspace, job: Job, monitor: Monitor) -> Result:
    from iopl.analysis import run

    analysis = workspace.analysis(str(job.parent))
    return run(workspace.table(analysis.dataset_id), analysis.setup, analysis.settings, monitor)


def _stability(workspace: Workspace, job: Job, monitor: Monitor) -> Result:
    from iopl.analysis import with_stability

    return with_stability(workspace.result(str(job.parent)), monitor)


def _compare(workspace: Workspace, job: Job, monitor: Monitor) -> Any:
    from iopl.experiments.comparison.run import compare

    return compare(workspace.result(str(job.parent)), job.parameters, monitor)


def _simulate(workspace: Workspace, job: Job, monitor: Monitor) -> Any:
    from iopl.experiments.simulation.run import run_job

    return run_job(job.parameters, monitor)


TASKS: dict[str, Callable[[Workspace, Job, Monitor], Any]] = {
    "fit": _fit,
    "stability": _stability,
    "compare": _compare,
    "simulate": _simulate,
}
"""A `Result` becomes the result of the job's analysis. Anything else is the job's output, as JSON."""
