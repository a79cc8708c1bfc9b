import time
from contextlib import ExitStack
from types import SimpleNamespace

import psutil
import pytest

from iopl.settings import Settings
from iopl.workspace import StorageError, Workspace, dispatcher
from iopl.workspace.dispatcher import Dispatcher
from iopl.workspace.job_queue import claim_next
from iopl.workspace.jobs import end_job
from tests.dashboard import Server, save_result, wait_until
from tests.trials import planted_trial, small_result


class IdleWorker:
    """Takes a job, and never finishes it."""

    def __init__(self, *_):
        self.job, self.warm, self.alive, self.jobs_run, self.since = None, True, True, 0, time.monotonic()
        self.process = SimpleNamespace(returncode=-9)

    def give(self, job_id):
        self.job = job_id

    def end(self):
        self.alive = False


@pytest.fixture
def idle_workers(monkeypatch):
    monkeypatch.setattr(dispatcher, "Worker", IdleWorker)


def statuses(workspace):
    return [job.status for job in reversed(workspace.jobs("fit"))]


def worker_of(running, analysis):
    return wait_until(lambda: next((w for w in running.workers if w.job == analysis.job.id), None))


def test_no_more_fits_run_than_there_are_cores(workspace, queue_fit, idle_workers):
    first, *_ = [queue_fit() for _ in range(4)]
    with Dispatcher(workspace.database, slots=2).running() as running:
        wait_until(lambda: statuses(workspace) == ["running", "running", "queued", "queued"])
        worker = worker_of(running, first)
        with workspace.database.write() as db:
            end_job(db, first.job.id, "done")
        worker.job = None
        wait_until(lambda: statuses(workspace) == ["done", "running", "running", "queued"])
        assert len(running.workers) == 2
    assert statuses(workspace) == ["done", "interrupted", "interrupted", "queued"]


@pytest.mark.parametrize("slots", [1, 2])
def test_a_user_with_nothing_running_starts_at_once_up_to_twice_the_slots(workspace, idle_workers, slots):
    def queue(name, count):
        user = Workspace(workspace.database, f"{name}@a.example")
        jobs = [user.start_job("simulate", {}).id for _ in range(count)]
        return lambda: sum(user.job(job).status == "running" for job in jobs)

    anns = queue("ann", 5)
    with Dispatcher(workspace.database, slots=slots).running() as running:
        wait_until(lambda: anns() == slots)
        others = [queue(name, 2) for name in ("bob", "cy", "di")]
        wait_until(lambda: others[slots - 1]())
        wait_until(lambda: not running._has_room_for_next())
        assert [count() for count in (anns, *others)] == [slots, 1, slots - 1, 0]


def test_deleting_an_analysis_ends_its_worker(workspace, queue_fit, idle_workers):
    analysis = queue_fit()
    with Dispatcher(workspace.database).running() as running:
        worker = worker_of(running, analysis)
        workspace.delete(analysis.id)
        wait_until(lambda: not worker.alive)


def test_a_worker_that_ignores_stop_is_ended(workspace, queue_fit, idle_workers, monkeypatch):
    monkeypatch.setattr(dispatcher, "_STOP_GRACE", 0.1)
    analysis = queue_fit()
    with Dispatcher(workspace.database).running() as running:
        worker = worker_of(running, analysis)
        workspace.stop(analysis.job.id)
        wait_until(lambda: statuses(workspace) == ["stopped"])
        assert not worker.alive


def test_a_second_server_leaves_the_first_one_s_fits_alone_and_then_takes_over(
    workspace, queue_fit, idle_workers, monkeypatch
):
    attempts, acquire = [], dispatcher._acquire
    monkeypatch.setattr(dispatcher, "_acquire", lambda lock: attempts.append(acquire(lock)) or attempts[-1])
    analysis = queue_fit()
    with ExitStack() as first:
        worker_of(first.enter_context(Dispatcher(workspace.database).running()), analysis)
        with Dispatcher(workspace.database).running() as second:
            wait_until(lambda: len(attempts) > 1)
            assert (attempts[:2], second.workers, statuses(workspace)) == ([True, False], [], ["running"])
            first.close()
            worker_of(second, queue_fit())


def test_a_full_disk_is_reported_until_there_is_room(workspace, queue_fit, idle_workers, monkeypatch):
    def full(_):
        raise StorageError("The disk is full.")

    monkeypatch.setattr(dispatcher, "claim_next", full)
    queue_fit()
    with Dispatcher(workspace.database).running():
        wait_until(lambda: Dispatcher.trouble == "The disk is full.")
        monkeypatch.setattr(dispatcher, "claim_next", claim_next)
        wait_until(lambda: Dispatcher.trouble is None and statuses(workspace) == ["running"])


def test_stability_that_lost_its_server_starts_again_by_itself(workspace, idle_workers):
    job = workspace.start_job("stability", {}, save_result(workspace, small_result()).id)
    claim_next(workspace.database)
    with Dispatcher(workspace.database).running() as running:
        wait_until(lambda: [worker.job for worker in running.workers] == [job.id])


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_killing_the_worker_or_the_server_loses_nothing_and_leaves_no_process(workspace, private_home):
    kept = save_result(workspace, small_result())
    # Noise in many patients, and a long time limit: this fit cannot end before it is killed.
    dataset = workspace.add_dataset("noise", planted_trial(3000, effect=0))
    job = workspace.start_analysis(dataset.id, kept.setup, Settings(rules=8, time_limit=600), "Long").job

    def becomes(status):
        wait_until(lambda: workspace.job(job.id).status == status)

    with Server(private_home) as server:
        becomes("running")
        for worker in psutil.Process(server.process.pid).children():
            worker.kill()
        becomes("interrupted")
        workspace.run_again(job.id)
        wait_until(lambda: workspace.job(job.id).progress.policy)
        family = psutil.Process(server.process.pid).children(recursive=True)
        server.process.kill()
        assert family
        wait_until(lambda: all(map(has_ended, family)))
    assert workspace.job(job.id).status == "running"
    with Dispatcher(workspace.database).running():
        becomes("interrupted")
    assert "Your data and choices are safe" in workspace.job(job.id).message
    assert workspace.result(kept.id).policy == small_result().policy
