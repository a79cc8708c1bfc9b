import pandas as pd
import pytest

from iopl.cohort.setup import Setup
from iopl.settings import Settings
from iopl.workspace import Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.running import run_job


@pytest.fixture
def workspace():
    return Workspace()


@pytest.fixture
def dataset(workspace):
    table = pd.DataFrame({"arm": ["a", "b"], "y": [1.5, 2.5], "age": [50, 60]})
    return workspace.add_dataset("trial.csv", table, b"arm,y,age\na,1.5,50\nb,2.5,60\n")


@pytest.fixture
def queue_fit(workspace, dataset):
    """Queues an analysis that is not meant to be fitted for real."""
    setup = Setup("arm", ("a",), ("b",), "y", "higher", ("age",))
    return lambda name="Fit": workspace.start_analysis(dataset.id, setup, Settings(), name)


@pytest.fixture
def run_next(workspace):
    """Runs the job at the head of the queue in this process, and returns it as it ended."""

    def run():
        job_id = claim_next(workspace.database)
        run_job(workspace.database, job_id)
        return workspace.job(job_id)

    return run
