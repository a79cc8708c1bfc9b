import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from iopl.errors import InputError
from iopl.experiments.reader_study.questionnaire import Answer, Step, next_step, steps
from iopl.workspace import Database, NotFound, Workspace
from iopl.workspace.participation import ABANDONED_AFTER, Participation
from iopl.workspace.studies import Studies
from tests.experiments.reader_study.designs import scripted, small_design, take_part

FIRST_PATIENT = Step("patient", "flowchart", 0)


class Running:
    """A study with both of its sides, and a clock that is set by hand."""

    def __init__(self, user="local"):
        self.now = 1000.0
        self.workspace = Workspace(Database(), user)
        self.studies = Studies(self.workspace)
        self.study = self.studies.create("Ward 3", small_design())
        self.link = Participation(Database(), self.study.token, lambda: self.now)

    def responses(self):
        return self.studies.responses(self.study.id)


@pytest.fixture
def run():
    return Running()


def test_twenty_participants_at_once_lose_nothing_and_stay_balanced(run):
    start = threading.Barrier(20)

    def participate(n):
        link = Participation(Database(), run.study.token)
        start.wait()
        take_part(link, f"ticket {n}", rating=n % 11, comment=str(n))

    with ThreadPoolExecutor(20) as threads:
        list(threads.map(participate, range(20)))
    responses = run.responses()
    assert [response.number for response in responses] == list(range(1, 21))
    assert sorted(Counter(response.order for response in responses).values()) == [3, 3, 3, 3, 4, 4]
    assert {int(response.value(Step("comment"))) for response in responses} == set(range(20))
    for response in responses:
        assert len(response.answers) == 15
        own = int(response.value(Step("comment"))) % 11
        assert [response.value(Step("rating", system)) for system in response.order] == [own] * 3


def test_a_repeated_start_or_answer_counts_once_and_a_step_cannot_be_skipped(run):
    take_part(run.link, "a", most=2)
    run.link.begin("a")
    run.link.answer("a", Step("rating", "tree"), 9)
    run.link.answer("a", FIRST_PATIENT, "treated")
    run.link.answer("a", FIRST_PATIENT, "control")
    (response,) = run.responses()
    assert (len(response.answers), response.value(FIRST_PATIENT)) == (3, "treated")
    assert run.studies.study(run.study.id).enrolled == 1


@pytest.mark.parametrize(("event", "seconds"), [("redrawn", 12), ("refreshed", None), ("closed", None)])
def test_time_runs_from_first_sight_unless_interrupted(run, event, seconds):
    take_part(run.link, "a", most=2)
    run.link.show("a", FIRST_PATIENT, "tab")
    run.now += 10
    if event == "closed":
        run.studies.set_open(run.study.id, False)
        run.studies.set_open(run.study.id, True)
    for _ in range(2):
        run.link.show("a", FIRST_PATIENT, "new tab" if event == "refreshed" else "tab")
    run.now += 2
    run.link.answer("a", FIRST_PATIENT, "control")
    take_part(run.link, "a", most=1)
    answers = run.link.response("a").answers
    assert answers["flowchart_patient_1"] == Answer("control", seconds)
    assert answers["flowchart_patient_2"].seconds == 0


def test_withdrawal_leaves_no_bytes_and_frees_the_order_but_not_the_number(run):
    for ticket in "abc":
        take_part(run.link, ticket, comment=f"remark of {ticket}")
    order = run.link.response("b").order
    assert b"remark of b" in run.workspace.database.path.read_bytes()
    run.link.withdraw("b")
    assert not any(b"remark of b" in path.read_bytes() for path in run.workspace.database.folder.iterdir())
    run.link.begin("d")
    assert [response.number for response in run.responses()] == [1, 3, 4]
    assert run.link.response("d").order == order


def test_someone_who_walks_away_gives_up_their_order_and_someone_who_finished_does_not(run):
    take_part(run.link, "finished")
    take_part(run.link, "left", most=3)
    run.now += ABANDONED_AFTER + 1
    run.link.begin("next")
    finished, left, following = (response.order for response in run.responses())
    assert finished != left == following


def test_after_a_hand_over_the_old_ticket_opens_and_changes_nothing(run):
    take_part(run.link, "a", most=2)
    run.link.hand_over("a")
    run.link.answer("a", FIRST_PATIENT, "treated")
    run.link.withdraw("a")
    run.link.begin("a")
    assert run.link.response("a") is None
    assert [len(response.answers) for response in run.responses()] == [2]
    run.studies.withdraw(run.study.id, 1)
    assert run.responses() == []
    with pytest.raises(InputError, match="no participant 1"):
        run.studies.withdraw(run.study.id, 1)


def test_a_closed_study_takes_withdrawals_only_and_resumes_when_reopened(run):
    take_part(run.link, "a", most=2)
    take_part(run.link, "b")
    run.studies.set_open(run.study.id, False)
    for attempt in (lambda: run.link.begin("c"), lambda: run.link.answer("a", FIRST_PATIENT, "treated")):
        with pytest.raises(InputError, match="closed"):
            attempt()
    run.link.withdraw("b")
    run.studies.set_open(run.study.id, True)
    (response,) = run.responses()
    assert next_step(run.link.design, response) == FIRST_PATIENT


def test_deleting_a_study_erases_its_answers_and_ends_its_link(run):
    take_part(run.link, "a", comment="a remark")
    run.workspace.delete(run.study.id)
    assert b"a remark" not in run.workspace.database.path.read_bytes()
    with pytest.raises(InputError, match="leads to no study"):
        run.link.begin("b")


def test_a_link_opens_its_own_study_and_nothing_else(run):
    other = Running()
    take_part(other.link, "theirs")
    assert run.link.response("theirs") is None
    run.link.withdraw("theirs")
    run.link.hand_over("theirs")
    assert other.link.response("theirs").number == 1
    with pytest.raises(NotFound):
        run.studies.responses(run.study.token)
    for token in ("", run.study.id):
        with pytest.raises(InputError, match="leads to no study"):
            Participation(Database(), token)


def test_a_study_belongs_to_its_owner_and_sharing_only_lets_others_read():
    run = Running("owner@example.org")
    take_part(run.link, "a")
    study_id, others = run.study.id, Studies(Workspace(Database(), "other@example.org"))
    reads = (others.study, others.design, others.responses)
    changes = (
        lambda study_id: others.set_open(study_id, False),
        lambda study_id: others.withdraw(study_id, 1),
    )
    assert others.visible() == []
    for attempt in reads + changes:
        with pytest.raises(NotFound):
            attempt(study_id)
    run.workspace.share(study_id, ["other@example.org"])
    assert others.responses(study_id) == run.responses()
    for attempt in changes:
        with pytest.raises(InputError, match="Only its owner"):
            attempt(study_id)


WRITER = """
import itertools, sys
from iopl.experiments.reader_study.questionnaire import steps
from iopl.workspace import Database
from iopl.workspace.participation import Participation
from tests.experiments.reader_study.designs import scripted

link = Participation(Database(), sys.argv[1])
for ticket in map(str, itertools.count()):
    link.begin(ticket)
    for step in steps(link.design, link.response(ticket).order):
        link.answer(ticket, step, scripted(step, comment="x" * 4000))
        print("saved", flush=True)
"""


def test_a_kill_loses_no_acknowledged_answer_and_leaves_none_in_part(run):
    command = [sys.executable, "-c", WRITER, run.study.token]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]) as writer:
        acknowledged = [writer.stdout.readline() for _ in range(40)]
        writer.kill()
        acknowledged += writer.stdout.readlines()
    assert set(acknowledged) == {b"saved\n"}
    responses = run.responses()
    assert sum(len(response.answers) for response in responses) - len(acknowledged) in (0, 1)
    for response in responses:
        for step in steps(run.link.design, response.order)[1 : len(response.answers)]:
            assert response.value(step) == scripted(step, comment="x" * 4000)
    take_part(run.link, str(len(responses) - 1))
    assert len(run.responses()[-1].answers) == 15
