from iopl.workspace import Database, Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.jobs import end_job


class Queue:
    """Jobs are known by their owner's initial and a number, as in "a1"."""

    def __init__(self, names, task="simulate"):
        self.database, self.jobs = Database(), {}
        self.add(names, task)

    def add(self, names, task="simulate"):
        for name in names.split():
            self.jobs[name] = Workspace(self.database, name[0]).start_job(task, {}).id

    def start(self):
        return {job: name for name, job in self.jobs.items()}[claim_next(self.database)]

    def run(self, count):
        """One after another, as on a single core."""
        names = []
        for _ in range(count):
            names.append(self.start())
            with self.database.write() as db:
                end_job(db, self.jobs[names[-1]], "done")
        return " ".join(names)

    def place(self, name):
        return Workspace(self.database, name[0]).job(self.jobs[name]).place


def test_users_take_turns_and_each_keeps_their_own_order():
    queue = Queue("a1 a2 a3 a4 b1 b2 c1")
    order = "a1 b1 c1 a2 b2 a3 a4"
    assert [queue.place(name) for name in order.split()] == [1, 2, 3, 4, 5, 6, 7]
    assert queue.run(7) == order
    assert claim_next(queue.database) is None


def test_a_latecomer_waits_for_one_turn_of_each_other_user_at_most():
    queue = Queue("a1 a2 a3 a4 b1 b2 b3 b4")
    assert queue.run(2) == "a1 b1"
    queue.add("c1")
    assert queue.run(3) == "a2 b2 c1"


def test_whoever_has_fewest_running_is_next():
    queue = Queue("a1 a2 a3")
    assert [queue.start(), queue.start()] == ["a1", "a2"]
    queue.add("b1 b2 b3")
    assert [queue.start() for _ in range(4)] == ["b1", "b2", "a3", "b3"]


def test_stability_comes_last_and_costs_its_owner_no_turn():
    queue = Queue("a1 a2", task="stability")
    assert queue.start() == "a1"
    queue.add("a3 b1 b2")
    assert queue.run(4) == "a3 b1 b2 a2"
