"""The record of who opened, shared, exported or deleted what."""

import ast
from datetime import timedelta

import pandas as pd
import pytest

from iopl.workspace import Database, NotFound, Workspace, activity
from iopl.workspace.participation import Participation, new_ticket
from iopl.workspace.studies import Studies
from tests.conftest import ROOT
from tests.dashboard import save_result
from tests.experiments.reader_study.designs import small_design
from tests.trials import small_result

ANN, BOB = "ann@a.example", "bob@a.example"


@pytest.fixture
def ann():
    return Workspace(Database(), ANN)


@pytest.fixture
def bob():
    return Workspace(Database(), BOB)


def story(workspace):
    return [(event.user, event.action, event.name, event.detail) for event in reversed(workspace.activity())]


def test_the_owner_alone_sees_what_was_done_even_after_deleting_it(ann, bob):
    analysis = save_result(ann, small_result(), name="Fit")
    ann.share(analysis.id, [BOB])
    bob.result(analysis.id)
    bob.record_export(analysis.id, "Report")
    ann.share(analysis.id, [])
    with pytest.raises(NotFound):
        bob.record_export(analysis.id, "Report")
    ann.delete(analysis.dataset_id)
    assert story(ann) == [
        (ANN, "shared", "Fit", BOB),
        (BOB, "opened", "Fit", ""),
        (BOB, "exported", "Fit", "Report"),
        (ANN, "unshared", "Fit", BOB),
        (ANN, "deleted", "simulated.csv", ""),
        (ANN, "deleted", "Fit", "with its data set"),
    ]
    assert story(bob) == []


def test_a_data_set_s_owner_learns_of_what_leaves_through_another_s_analysis(ann, bob):
    dataset = ann.add_dataset("trial", small_result().cohort.covariates)
    ann.share(dataset.id, [BOB])
    bobs = bob.add_result(dataset.id, small_result(), "Bob's own name for it")
    bob.record_export(bobs.id, "Report")
    assert story(ann)[1:] == [(BOB, "exported", "trial", f"Report, through {BOB}’s analysis")]
    assert story(bob) == [(BOB, "exported", "Bob's own name for it", "Report")]


@pytest.mark.parametrize("read", ["table", "content", "attachments"])
def test_each_way_to_read_a_file_is_an_opening_recorded_once_a_visit(ann, monkeypatch, read):
    dataset = ann.add_dataset("trial", pd.DataFrame({"name": ["Patient 4711"]}), b"name\nPatient 4711")
    for _ in range(3):
        getattr(ann, read)(dataset.id)
    assert story(ann) == [(ANN, "opened", "trial", "")]
    monkeypatch.setattr(activity, "VISIT", timedelta(0))
    getattr(ann, read)(dataset.id)
    assert len(story(ann)) == 2
    ann.delete(dataset.id)
    assert b"4711" not in ann.database.path.read_bytes().replace(dataset.id.encode(), b"")


def test_a_study_s_answers(ann):
    studies = Studies(ann)
    study = studies.create("Study", small_design())
    Participation(ann.database, study.token).begin(new_ticket())
    studies.responses(study.id)
    studies.withdraw(study.id, 1)
    assert story(ann) == [
        (ANN, "opened", "Study", ""),
        (ANN, "deleted", "Study", "one participant’s answers"),
    ]


def test_without_sign_in_nothing_is_recorded(workspace, dataset):
    workspace.table(dataset.id)
    workspace.record_export(dataset.id, "Report")
    workspace.delete(dataset.id)
    assert story(workspace) == []


def test_no_page_has_a_download_button_of_its_own():
    def has_one(path):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        return any(isinstance(node, ast.Attribute) and node.attr == "download_button" for node in nodes)

    assert [path.name for path in (ROOT / "iopl").rglob("*.py") if has_one(path)] == ["exports.py"]
