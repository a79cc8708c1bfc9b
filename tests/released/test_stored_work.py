"""A backup made by release 0.1.0 restores whole: every item opens, and the pages show it where they did."""

import json
import re

import pytest
import streamlit as st

from iopl.codec import from_plain
from iopl.io import ReadOptions, read_bytes
from iopl.workspace import Database, NotFound, Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.running import run_job
from iopl.workspace.studies import Studies
from tests.dashboard import app_test
from tests.released.backups import assert_holds, backup, expected, initials, restore, shown

EXPECTED = expected("0.1.0")
ANALYSES, DATASETS = EXPECTED["analyses"], EXPECTED["datasets"]
FINISHED = [name for name, facts in ANALYSES.items() if "json" in facts]
FIRST = ANALYSES["Measurement"]["id"]
ADDRESSES = "data fit results saved lookup many editor compare simulation studies participate"


@pytest.fixture(autouse=True)
def workspace(private_home):
    return restore("0.1.0", private_home)


def test_every_item_is_there(workspace):
    assert {each.name: each.id for each in workspace.datasets()} == DATASETS
    statuses = {name: facts["status"].replace("running", "interrupted") for name, facts in ANALYSES.items()}
    assert {each.name: each.job.status for each in workspace.analyses()} == statuses
    dataset = workspace.dataset(DATASETS["simulated.csv"])
    options = from_plain(dataset.options, ReadOptions)
    again = read_bytes(workspace.content(dataset.id), dataset.file_name, options)
    assert again.equals(workspace.table(dataset.id))
    (variant,) = workspace.variants(FIRST)
    assert initials(variant.policy, again) == EXPECTED["variant"]["arms"]


def test_a_workspace_that_was_never_backed_up_opens_too(tmp_path):
    (tmp_path / "workspace.sqlite3").write_bytes(backup("0.1.0"))
    workspace = Workspace(Database(tmp_path))
    running = workspace.analysis(ANALYSES["Running"]["id"]).job
    assert (
        running.progress.policy.rules
        == workspace.result(ANALYSES["Stopped before its check"]["id"]).policy.rules
    )


@pytest.mark.parametrize("name", FINISHED)
def test_an_analysis_keeps_its_numbers_and_its_rules(workspace, name):
    result = workspace.result(ANALYSES[name]["id"])
    assert_holds(json.loads(json.dumps(result.to_dict())), ANALYSES[name]["json"], {"sentence"})
    assert initials(result.policy, workspace.table(DATASETS["simulated.csv"])) == ANALYSES[name]["arms"]


def test_shares_still_hold(workspace):
    (analysis,) = Workspace(user="owner@a.example").analyses()
    assert Workspace(user="reader@a.example").result(analysis.id).verdict == "tailoring_helps"
    with pytest.raises(NotFound):
        workspace.result(analysis.id)


def test_queued_jobs_run(workspace):
    """First a fit with the stored set-up and settings, then the stability of a stored result."""
    for name, has_stability in (("Queued", False), ("Yes or no", True)):
        job = claim_next(workspace.database)
        run_job(workspace.database, job)
        assert workspace.job(job).status == "done", workspace.job(job).message
        assert workspace.job(job).parent == ANALYSES[name]["id"]
        assert (workspace.result(ANALYSES[name]["id"]).stability is not None) == has_stability
    assert workspace.result(ANALYSES["Queued"]["id"]).verdict == "tailoring_helps"


def test_the_released_addresses_still_name_pages(monkeypatch):
    served, navigation = set(), st.navigation

    def spy(sections, **options):
        served.update(page.url_path for pages in sections.values() for page in pages)
        return navigation(sections, **options)

    monkeypatch.setattr(st, "navigation", spy)
    shown("home")
    assert served >= {"", *ADDRESSES.split()}


@pytest.mark.parametrize("name", FINISHED)
@pytest.mark.parametrize("page", ["results", "lookup", "editor"])
def test_a_page_shows_a_stored_analysis(page, name):
    text = shown(page, analysis=ANALYSES[name]["id"])
    assert re.search(r"\b(drug|placebo|age)\b", text)


@pytest.mark.parametrize("policy", [EXPECTED["variant"]["id"], "size-1"])
@pytest.mark.parametrize("page", ["results", "lookup", "many", "editor"])
def test_an_address_opens_a_variant_or_another_size(page, policy):
    app = app_test(page, analysis=FIRST, policy=policy)
    assert not app.exception
    assert policy in [each.value for each in app.selectbox]


@pytest.mark.parametrize("name", DATASETS)
def test_the_data_page_takes_up_its_drafts(workspace, name):
    before = workspace.draft(DATASETS[name], "setup")
    assert "Data" in shown("data", data=DATASETS[name])
    after = workspace.draft(DATASETS[name], "setup")
    for choice in ("treatment", "outcome", "better", "covariates", "units"):
        assert after.get(choice) == before.get(choice)


def test_the_fit_page_takes_up_its_draft(workspace):
    shown("fit", data=DATASETS["simulated.csv"])
    draft = workspace.draft(DATASETS["simulated.csv"], "fit")
    assert (draft["method"], draft["rules"], draft["seed"]) == ("dm", 4, 7)


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("fit", {"analysis": ANALYSES["Stopped"]["id"]}, "It was stopped"),
        ("fit", {"analysis": ANALYSES["Running"]["id"]}, "It was interrupted"),
        ("fit", {"analysis": ANALYSES["Queued"]["id"]}, "queue"),
        ("saved", {}, "Stopped before its check"),
        ("compare", {"analysis": FIRST, "tab": "models", "method": "policy_tree"}, "Policy tree"),
        ("simulation", {}, "Policy tree"),
        ("studies", {"study": EXPECTED["study"]["id"]}, "Scripted study"),
        ("participate", {"study": EXPECTED["study"]["token"]}, "withdraw"),
    ],
)
def test_a_page_shows_the_other_stored_items(page, query, words):
    assert words.lower() in shown(page, **query).lower()


def test_the_study_keeps_its_scripted_answers(workspace):
    studies = Studies(workspace)
    (response,) = studies.responses(EXPECTED["study"]["id"])
    assert set(response.order) == set(studies.design(EXPECTED["study"]["id"]).systems)
    assert [answer.value for answer in response.answers.values()].count(5) == len(response.order)
