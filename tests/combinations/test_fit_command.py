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
    best, main = claims.best_arm(case, fit), fit["outcome"]["label"]
    false = [
        opposite,
        f"Overall, {worst} did better than the rest",
        f"It is a trade-off: {worst} did better on {main}, but worse on bleed",
        f"It is a trade-off: {best} did better on {main}, but worse on {main}",
    ]
    if case.truth == "lethal" or (case.truth == "all" and case.shown):
        false.append(f"Overall, {best} did better than {worst}")
    if case.variant != "competing":
        false.append(
            f"No arm can be called better: the lead of {best} comes with more of the competing event"
        )
    for headline in false:
        policy = fit["policy"] | {"headline": headline}
        doctored = fit | {"policy": policy, "answer": f"{headline}. {fit['sentence']}"}
        with pytest.raises(AssertionError, match="contradicts"):
            claims.assert_answer_follows(case, doctored, 0)


def test_a_drug_that_causes_harm_or_death_unweighed_is_not_called_better(case, journey):
    headline = journey.fit["policy"]["headline"].lower()
    assert ("no arm can be called better" in headline) == (case.truth == "lethal")
    assert ("it is a trade-off" in headline) == (case.truth == "all" and bool(case.shown))


def test_the_differences_are_net_of_the_weights_and_the_least_benefit(case, journey):
    claims.assert_differences_are_net(case, journey.fit)


def test_the_json_states_its_question_and_counts_its_patients(case, journey):
    fit, patients = journey.fit, journey.patients.drop_duplicates("id")
    claims.assert_states_question(case, fit["policy"]["provenance"]["question"])
    assert all(word in fit["policy"]["provenance"]["question"] for word in case.further_words)
    assert (fit["patients"]["read"], fit["patients"]["analyzed"]) == (len(journey.trial), len(patients))
    assert sum(fit["policy"]["counts"]) == len(patients)
    assert json.loads((journey.folder / "fitted.json").read_bytes()) == fit["policy"]


def test_the_text_has_the_answer_and_the_values_of_the_json(case, journey):
    text = journey.printed
    assert journey.fit["answer"] in text
    claims.assert_states_question(case, text)
    claims.assert_shows_arms(case, text, journey.fit)
    claims.assert_shows_outcomes(case, text, journey.fit, bool(journey.fit["policy"]["rules"]))
    claims.assert_shows(case, text, ", on held-out patients", claims.net_policy(case, journey.fit))
