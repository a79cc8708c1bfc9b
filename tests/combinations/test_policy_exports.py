"""The policy file, the rules as text, the flowchart and SQL."""

import sqlite3
from collections import Counter
from contextlib import closing

import pytest

import iopl
from tests.combinations import claims
from tests.combinations.journey import command
from tests.combinations.screen import plain


def test_the_policy_file_gives_each_patient_their_arm(journey):
    policy = iopl.Policy.load(journey.policy_file)
    assert list(policy.predict(journey.trial)) == journey.arms_for(journey.trial)
    assert journey.policy["provenance"]["verdict"] == journey.verdict


@pytest.mark.parametrize("label", ["Policy file", "Rules as text", "Flowchart"])
def test_a_download_states_its_question_and_claims_no_more_than_was_found(case, journey, label):
    content = journey.results_page.download(label).decode()
    text = plain(content) if label == "Flowchart" else " ".join(content.split())
    claims.assert_states_question(case, text)
    assert all(word in text for word in case.further_words)
    if case.policy == "edit":
        assert "not been checked" in text or "Nobody has checked" in text
    else:
        assert journey.fit["policy"]["headline"] in text


def test_the_flowchart_counts_the_patients_of_the_policy_file(case, journey):
    text, patients = plain(journey.results_page.download("Flowchart").decode()), journey.patients
    counts = journey.policy["counts"]
    assert sum(counts) == patients["id"].nunique()
    if journey.policy["rules"]:
        assert all(f"{count} patient" in text for count in counts)
    else:
        assert " IF " not in text
    if len(counts) == 2 and case.design != "imputations":
        given = Counter(journey.arms_for(patients.drop_duplicates("id")))
        assert sorted(given.values()) == sorted(filter(None, counts))


def test_the_sql_gives_each_patient_their_arm_and_states_its_question(case, journey):
    sql = command("sql", journey.policy_file, dialect="sqlite").stdout
    if journey.policy["rules"]:
        assert journey.results_page.download("SQL for SQLite").decode() == sql
    with closing(sqlite3.connect(":memory:")) as database:
        journey.trial.to_sql("patients", database, index=False)
        rows = database.execute(f"SELECT\n{sql}\nFROM patients ORDER BY rowid").fetchall()
    assert [arm for (arm,) in rows] == journey.arms_for(journey.trial)
    claims.assert_states_question(case, sql)
