import threading

import pytest

from iopl.parallel import checkpoint, run_all
from iopl.progress import Stopped


def test_results_come_in_order():
    assert list(run_all(pow, [(n, 2) for n in range(20)])) == [n * n for n in range(20)]


def test_a_stop_ends_a_task_at_its_next_checkpoint():
    stop, finished = threading.Event(), []

    def task(number):
        stop.set()
        checkpoint()
        finished.append(number)

    with pytest.raises(Stopped):
        list(run_all(task, [(n,) for n in range(20)], stopped=stop.is_set))
    assert finished == []
    checkpoint()
