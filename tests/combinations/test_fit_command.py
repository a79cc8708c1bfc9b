"""`iopl fit`, as JSON and as text."""

import json

import pytest

from tests.combinations import claims


def test_the_answer_follows_from_the_numbers(case, journey):
    share = journey.costly_share(journey.patients, journey.fitted_arms_for(journey.patients))
    assert share <= (case.budget or 1) + 1e-9
    claims.assert_answer_follows(case, journey.fit, share)


def test_an_answer_that_the_numbers_do_not_bear_out_would_be_caught(case, journey):
    fit = journey.fit
    worst = min(case.arm_names, key=lambda arm: case.sign * claims.net_arm(case, fit, arm)["estimate"])
    opposite = "The rules did worse" if fit["verdict"] == "tailoring_helps" else "Tailoring helps"
    for headline in (opposite, f"Overall, {worst} did better than the rest"):
        policy = fit["policy"] | {"headline": headline}
        doctored = fit | {"policy": policy, "answer": f"{headline}. {fit['sentence']}"}
        with pytest.raises(AssertionError, match="contradicts"):
            claims.assert_answer_follows(case, doctored, 0)


def test_the_json_states_its_question_and_counts_its_patients(case, journey):
    fit, patients = journey.fit, journey.patients.drop_duplicates("id")
    claims.assert_states_question(case, fit["policy"]["provenance"]["question"])
    assert (fit["patients"]["read"], fit["patients"]["analyzed"]) == (len(journey.trial), len(patients))
    assert sum(fit["policy"]["counts"]) == len(patients)
    assert json.loads((journey.folder / "fitted.json").read_bytes()) == fit["policy"]


def test_the_text_has_the_answer_and_the_values_of_the_json(case, journey):
    text = journey.printed
    assert journey.fit["answer"] in text
    claims.assert_states_question(case, text)
    claims.assert_shows_arms(case, text, journey.fit)
    claims.assert_shows(case, text, ", on held-out patients", claims.net_policy(case, journey.fit))
