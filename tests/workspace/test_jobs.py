"""Jobs run in this process, with stand-ins for their tasks where the task is not the point."""

from contextlib import nullcontext
from dataclasses import replace

import pytest

from iopl.errors import InputError
from iopl.progress import Stopped, Update
from iopl.workspace import running
from iopl.workspace.faults import LOG_NAME
from iopl.workspace.job_queue import claim_next
from iopl.workspace.tasks import TASKS
from tests.dashboard import wait_until
from tests.trials import planted_trial, small_result


def test_a_fit_gives_the_result_of_analyze_and_then_adds_stability(workspace, run_next):
    expected = small_result()
    dataset = workspace.add_dataset("trial", planted_trial())
    analysis = workspace.start_analysis(dataset.id, expected.setup, expected.settings, "Fit")
    assert run_next().status == "done"
    first = workspace.result(analysis.id)
    assert (first.policy, first.check, first.stability) == (expected.policy, expected.check, None)
    assert run_next().task == "stability"
    assert workspace.analysis(analysis.id).headline == expected.policy.provenance.headline != ""
    assert workspace.result(analysis.id).stability.usage["age"] > 0.9


def test_the_queue_is_first_come_first_served_with_stability_last(
    workspace, queue_fit, run_next, monkeypatch
):
    monkeypatch.setitem(TASKS, "fit", lambda *_: small_result())
    first, second, third = (queue_fit().job.id for _ in range(3))
    assert [workspace.job(job).place for job in (first, second, third)] == [1, 2, 3]
    assert run_next().id == first
    workspace.stop(second)
    assert (workspace.job(second).status, workspace.job(third).place) == ("stopped", 1)
    workspace.run_again(second)
    assert [job.place for job in (workspace.job(second), *workspace.jobs("stability"))] == [2, 3]
    assert [run_next().id, run_next().id] == [third, second]


def test_progress_is_seen_from_outside_and_stop_keeps_the_result(workspace, queue_fit, run_next, monkeypatch):
    unchecked = replace(small_result(), check=None)
    seen = []

    def fit(_, job, monitor):
        monitor.report(Update("Searching", 0.2, 1.0, unchecked.policy))
        monitor.report(Update("Checking", 0.5, 2.0))
        wait_until(lambda: workspace.job(job.id).progress.stage == "Checking")
        seen.append(workspace.job(job.id).progress)
        workspace.stop(job.id)
        wait_until(monitor.stopped)
        return unchecked

    monkeypatch.setitem(TASKS, "fit", fit)
    analysis = queue_fit()
    job = run_next()
    assert (seen[0].fraction, seen[0].policy) == (0.5, unchecked.policy)
    assert [best for _, best in seen[0].curve] == [1.0, 2.0]
    assert (job.status, job.stop_asked, workspace.jobs("stability")) == ("done", True, [])
    assert workspace.result(analysis.id).policy == unchecked.policy


@pytest.mark.parametrize(
    ("error", "status", "told"),
    [
        (Stopped(), "stopped", "stopped before"),
        (InputError("Choose another.", "solver"), "failed", "Choose another."),
        (MemoryError(), "failed", "out of memory"),
        (KeyError("x"), "failed", "Something went wrong"),
    ],
)
def test_a_job_that_leaves_nothing_says_why_and_can_run_again(
    workspace, run_next, monkeypatch, error, status, told
):
    def fail(*_):
        raise error

    monkeypatch.setitem(TASKS, "simulate", fail)
    workspace.start_job("simulate", {"repeats": 2})
    job = run_next()
    assert (job.status, job.field) == (status, getattr(error, "field", None))
    assert told in job.message
    monkeypatch.setitem(TASKS, "simulate", lambda _, job, __: [job.parameters])
    workspace.run_again(job.id)
    assert (run_next().message, workspace.output(job.id)) == ("", [{"repeats": 2}])


def test_the_log_says_where_a_fit_failed_and_holds_no_values(queue_fit, run_next, monkeypatch, private_home):
    value = "-".join(["patient", "4711"])

    def read_a_number(*_):
        try:
            float(value)
        except ValueError as error:
            error.add_note(value)
            raise RuntimeError(value) from error

    monkeypatch.setitem(TASKS, "fit", read_a_number)
    queue_fit()
    job = run_next()
    log = (private_home / LOG_NAME).read_text()
    assert all(word in log for word in (job.id, "read_a_number", "ValueError", "RuntimeError"))
    assert value not in log + job.message


def test_a_job_runs_on_the_server_s_cluster(workspace, monkeypatch):
    addresses = []
    monkeypatch.setattr(running, "cluster", lambda address: nullcontext(addresses.append(address)))
    monkeypatch.setitem(TASKS, "simulate", lambda *_: addresses)
    job = workspace.start_job("simulate", {})
    running.run_job(workspace.database, claim_next(workspace.database), "the cluster")
    assert workspace.output(job.id) == ["the cluster"]


def test_a_result_that_arrives_after_its_data_was_deleted_is_dropped(workspace, dataset, queue_fit):
    job = queue_fit().job
    workspace.delete(dataset.id)
    workspace.finish_with_result(job, small_result())
    with workspace.database.read() as db:
        assert db.execute("SELECT count(*) FROM results").fetchone()[0] == 0
