"""A Dask scheduler and its workers, each a process of its own on loopback."""

import json
import os
import subprocess
import sys

import pytest

from iopl import InputError, parallel
from iopl.analysis import run, with_stability
from iopl.progress import Monitor
from tests.dashboard import wait_until
from tests.trials import planted_trial, small_result


@pytest.fixture
def start(tmp_path):
    processes = []

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (tmp_path / "dask.log").open("a") as log:
            processes.append(subprocess.Popen(command, stderr=log, cwd=tmp_path))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def address(start, tmp_path):
    file = tmp_path / "scheduler.json"
    start("scheduler", "--port", "0", "--scheduler-file", str(file))
    wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    return json.loads(file.read_text())["address"]


def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(start, address, tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "_SILENCE", 120)
    workers = [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
    wait_until(lambda: (tmp_path / "dask.log").read_text().count("Registered to") == 2)
    local = small_result(stability=True)

    def kill_in_mid_check(update):
        if update.stage.startswith("Checking on held-out") and update.fraction > 0.2:
            workers[0].kill()

    with parallel.cluster(address):
        remote = with_stability(run(planted_trial(), local.setup, local.settings, Monitor(kill_in_mid_check)))
        assert workers[0].poll() is not None
        assert set(parallel.run_all(os.getpid, [()] * 3)) == {workers[1].pid}
        with pytest.raises(ZeroDivisionError):
            list(parallel.run_all(divmod, [(7, 0)]))
    assert (remote.policy, remote.stability.policies) == (local.policy, local.stability.policies)
    assert vars(remote.check.value) == pytest.approx(vars(local.check.value), rel=1e-12)


def test_a_scheduler_without_workers_is_said_plainly(address, monkeypatch):
    monkeypatch.setattr(parallel, "_PATIENCE", 3)
    with pytest.raises(InputError, match="has no workers"), parallel.cluster(address):
        pass
