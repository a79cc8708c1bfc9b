"""A backup made by release 0.2.0 restores whole: every item opens, with its numbers, on the pages too."""

import json
import re

import pytest

from iopl.codec import from_plain, to_plain
from iopl.experiments.comparison.run import Comparison
from iopl.experiments.reader_study.export import answer_table
from iopl.experiments.simulation.design import SimulationFindings
from iopl.io import ReadOptions, read_bytes
from iopl.workspace import Database, Workspace
from iopl.workspace.job_queue import claim_next
from iopl.workspace.participation import Participation
from iopl.workspace.running import run_job
from iopl.workspace.studies import Studies
from tests.dashboard import app_test
from tests.experiments.reader_study.designs import take_part
from tests.released.backups import assert_holds, backup, expected, initials, restore, shown

EXPECTED = expected("0.2.0")
ANALYSES, DATASET, STUDIES = EXPECTED["analyses"], EXPECTED["dataset"], EXPECTED["studies"]
WORDING = {"answer", "sentence", "headline", "question", "label", "reason", "warnings"}


@pytest.fixture(autouse=True)
def workspace(private_home):
    return restore("0.2.0", private_home)


def test_every_item_is_there(workspace):
    assert {each.name: (each.id, each.verdict) for each in workspace.analyses()} == {
        name: (facts["id"], facts["json"]["verdict"]) for name, facts in ANALYSES.items()
    }
    (dataset,) = workspace.datasets()
    table = read_bytes(
        workspace.content(DATASET), dataset.file_name, from_plain(dataset.options, ReadOptions)
    )
    assert table.equals(workspace.table(DATASET))
    (edit,) = workspace.variants(ANALYSES["Three arms"]["id"])
    assert (edit.id, initials(edit.policy, table)) == (EXPECTED["edit"]["id"], EXPECTED["edit"]["arms"])
    assert {each.id: each.token for each in Studies(workspace).visible()} == {
        each["id"]: each["token"] for each in STUDIES.values()
    }


@pytest.mark.parametrize("name", ANALYSES)
def test_an_analysis_keeps_its_numbers_and_its_rules(workspace, name):
    result, then = workspace.result(ANALYSES[name]["id"]), ANALYSES[name]["json"]
    assert_holds(json.loads(json.dumps(result.to_dict())), then, WORDING)
    assert len(result.warnings) >= len(then["warnings"])
    assert initials(result.policy, workspace.table(DATASET)) == ANALYSES[name]["arms"]


def test_the_comparison_and_the_simulation_keep_their_numbers(workspace):
    comparison, simulation = EXPECTED["comparison"], EXPECTED["simulation"]
    found = from_plain(workspace.output(comparison["id"]), Comparison)
    assert_holds(json.loads(json.dumps(to_plain(found))), comparison["output"], WORDING)
    found = from_plain(workspace.output(simulation["id"]), SimulationFindings)
    assert_holds(to_plain(found)["results"], simulation["results"])


@pytest.mark.parametrize("name", ["Time to an event", "Budget", "Clusters"])
def test_a_stored_question_is_fitted_again_on_the_same_patients(workspace, name):
    old = workspace.analysis(ANALYSES[name]["id"])
    new = workspace.start_analysis(DATASET, old.setup, old.settings, "Again")
    run_job(workspace.database, claim_next(workspace.database))
    now, then = workspace.result(new.id).to_dict(), ANALYSES[name]["json"]
    assert_holds(now, {key: then[key] for key in ("verdict", "patients", "design", "outcome")}, WORDING)
    assert (now["differences"]["policy_vs_random"] is not None) == (name == "Budget")


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize("page", ["results", "lookup", "editor"])
def test_a_page_shows_a_stored_analysis(page, name):
    text = shown(page, analysis=ANALYSES[name]["id"])
    names = ["age", *ANALYSES[name]["json"]["patients"]["arms"]]
    assert re.search(rf"\b({'|'.join(names)})\b", text)


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("Three arms", ["1.86", "1.50", "2.21"]),
        ("Least benefit", ["0.85", "0.64", "1.06"]),
        ("Budget", ["23.6", "18.2", "29.1"]),
    ],
)
def test_results_shows_the_difference_that_it_did(name, numbers):
    text = shown("results", analysis=ANALYSES[name]["id"])
    assert [number for number in numbers if number not in text] == []


@pytest.mark.parametrize("page", ["results", "lookup", "many", "editor"])
def test_an_address_opens_the_edit(page):
    app = app_test(page, analysis=ANALYSES["Three arms"]["id"], policy=EXPECTED["edit"]["id"])
    assert not app.exception
    assert EXPECTED["edit"]["id"] in [each.value for each in app.selectbox]


def test_the_data_and_fit_pages_take_up_their_drafts(workspace):
    before = workspace.draft(DATASET, "setup")
    shown("data", data=DATASET)
    after = workspace.draft(DATASET, "setup")
    for choice in ("treatment", "outcome", "event", "event_value", "horizon", "covariates", "where"):
        assert after[choice] == before[choice]
    shown("fit", data=DATASET)
    draft = workspace.draft(DATASET, "fit")
    assert (draft["rules"], draft["min_benefit"], draft["seed"]) == (2, 10, 7)


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("saved", {}, "Clusters"),
        (
            "compare",
            {"analysis": ANALYSES["Least benefit"]["id"], "tab": "models", "method": "policy_tree"},
            "Policy tree",
        ),
        ("simulation", {}, "Policy tree"),
        ("studies", {"study": STUDIES["Least benefit"]["id"]}, "1 finished · 1 not finished"),
        ("studies", {"study": STUDIES["Three arms"]["id"]}, "0 finished · 3 not finished"),
        ("participate", {"study": STUDIES["Least benefit"]["token"], "participant": "halfway"}, "System B"),
        ("participate", {"study": STUDIES["Three arms"]["token"], "participant": "second"}, "About you"),
    ],
)
def test_a_page_shows_the_other_stored_items(page, query, words):
    assert words.lower() in shown(page, **query).lower()


def test_a_study_keeps_its_scripted_answers_under_the_released_headings(workspace):
    studies, study = Studies(workspace), STUDIES["Least benefit"]["id"]
    finished, halfway = answer_table(studies.design(study), studies.responses(study)).to_dict("records")
    assert (finished["participant"], finished["finished"], halfway["finished"]) == (1, "yes", "no")
    assert (finished["order"], finished["flowchart_use"]) == ("flowchart > score > tree", "yes")
    assert finished.keys() >= {"role", "institution", "country", "comment"}
    for system in ("flowchart", "score", "tree"):
        assert (finished[f"{system}_rating"], finished[f"{system}_patient_1"]) == (5, "drug")
        assert {finished[f"{system}_patient_{n}_correct"] for n in (1, 2)} == {"yes", "no"}
        assert min(finished[f"{system}_reading_seconds"], finished[f"{system}_patient_1_seconds"]) >= 0


def test_those_enrolled_for_a_system_that_their_study_lacks_can_finish(tmp_path):
    """The workspace is opened where it lies, as after an upgrade."""
    (tmp_path / "workspace.sqlite3").write_bytes(backup("0.2.0"))
    workspace, study = Workspace(Database(tmp_path)), STUDIES["Three arms"]
    link = Participation(workspace.database, study["token"])
    for ticket in ("first", "second", "third", "newcomer"):
        take_part(link, ticket)
    table = answer_table(link.design, Studies(workspace).responses(study["id"]))
    assert table["participant"].tolist() == [1, 2, 3, 4]
    assert set(table["finished"]) == {"yes"}
    assert table["order"].value_counts().to_dict() == {"flowchart > tree": 2, "tree > flowchart": 2}
