import re

import numpy as np
import pytest

from iopl.lookup.observed import observed_among
from iopl.policy import Policy
from iopl.workspace import Workspace
from tests.combinations import claims
from tests.combinations.cases import POPULATION
from tests.combinations.screen import Screen
from tests.released.backups import RELEASES, expected, restore


def test_a_patient_of_the_trial_gets_their_arm_in_words_that_suit_the_verdict(case, journey):
    page = journey.open("lookup")
    for row in (journey.patients["age"].idxmin(), journey.patients["age"].idxmax()):
        page.set("Start from this row", int(row) + 1)
        assert page.verdicts == [journey.verdict]
        assert "What to expect for patients like this one" in page.text
        assert ("The rules recommend" in page.text) == (journey.verdict == "tailoring_helps")
        if journey.policy["rules"]:
            (position,) = re.findall(r'data-answer="(\w+)"', " ".join(page.html))
            assert [case.arm_names[int(position)]] == journey.arms_for(journey.trial.loc[[row]])
    claims.assert_states_question(case, page.text)


def assert_shows(page, policy, patient):
    """The page's sentence gives each arm Python's figure, to its last digit."""
    (sentence,) = re.findall("data-expected>(.*?)<", " ".join(page.html))
    counted = re.match(r"In ([\d,]+) such", sentence)
    factor = int(counted[1].replace(",", "")) if counted else policy.provenance.outcome.get("per", 1)
    means, figures = policy.expected(patient).iloc[0], re.sub(r" per 100 \w+", "", sentence)
    for arm in policy.arms:
        shown = re.search(rf"(−?\d[\d,]*\.?(\d*))[^\d]*? with {re.escape(arm.title)}(,|\.| and)", figures)
        number = float(shown[1].replace(",", "").replace("−", "-"))
        assert number == round(factor * means[arm.name], len(shown[2])), sentence


def test_the_question_and_the_expected_outcomes_agree_on_the_page_from_the_file_and_in_python(case, journey):
    fitted = Policy.from_dict(journey.fit["policy"])
    for page in (journey.open("lookup"), Screen("lookup").upload("Policy file", journey.policy_file)):
        assert page.verdicts == [journey.verdict]
        claims.assert_states_question(case, page.text)
        assert_shows(page, fitted, {})
        if case.filtered:
            assert f"What to expect for patients whose region is {POPULATION}" in page.text
            assert "patients overall" not in page.text
        page.set("age", "66,5")
        assert_shows(page, fitted, {"age": 66.5})
        is_free = case.outcome == "time" and case.variant != "competing"  # The dead are not free of it.
        assert ("Still free of the event at 300" in page.text) == is_free


def test_what_happened_to_all_ages_is_the_trials_own_result_whatever_the_design(case, journey):
    result = Workspace().result(journey.analysis)
    observed = observed_among(result, {"age": ">0"})
    assert tuple(each.patients for each in observed.by_arm) == result.cohort.arm_sizes
    for name, found, value in zip(case.arm_names, observed.by_arm, result.arms.values, strict=True):
        if case.outcome in ("time", "count") or case.design in ("observational", "strata"):
            assert found.mean.estimate == pytest.approx(value.estimate)
            continue
        rows = journey.patients[journey.patients["arm"] == name]
        weights = rows["sampling_weight"] if case.design == "weights" else None
        if case.design in ("imputations", "repeats"):
            weights = 1 / rows.groupby("id")["id"].transform("size")
        if case.missing:
            weights = result.cohort.design.recording[result.cohort.arm == case.arm_names.index(name)] * (
                1 if weights is None else weights
            )
        assert found.mean.estimate == pytest.approx(np.average(rows[case.setup["outcome"]], weights=weights))


def test_a_list_gets_pythons_expected_outcomes_after_the_released_columns(case, journey):
    means = Policy.from_dict(journey.fit["policy"]).expected(journey.patient_list)
    for table in journey.answered_lists:
        assert list(table.columns[3:7]) == ["recommendation", "rule", "note", "evidence"]
        for name in means.columns:
            (found,) = (each for each in table.columns if each.startswith(f"expected with {name} ("))
            digits = max(len(f"{value:g}".partition(".")[2]) for value in table[found])
            assert list(table[found]) == pytest.approx(list(case.factor * means[name]), abs=0.51 / 10**digits)
        state = "has not had the event" if case.variant == "competing" else "event-free"
        assert any(name.startswith(state) for name in table.columns) == (case.outcome == "time")
    assert ("The list does not show whether" in journey.list_page.text) == case.filtered


@pytest.mark.parametrize("release", RELEASES)
def test_an_earlier_releases_analyses_and_edits_have_expected_outcomes(release, private_home):
    workspace = restore(release, private_home)
    finished = [each["id"] for each in expected(release)["analyses"].values() if each.get("json")]
    assert finished
    for analysis in finished:
        policy = workspace.result(analysis).policy
        for key in ("", *(edit.id for edit in workspace.variants(analysis))):
            assert_shows(Screen("lookup", analysis=analysis, policy=key), policy, {})
