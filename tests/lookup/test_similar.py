from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from iopl.evidence.findings import Estimate
from iopl.lookup import similar_wording
from iopl.lookup.neighbours import Neighbours
from iopl.lookup.outcome_chart import outcomes_svg
from iopl.lookup.similar import similar_patients, worth_asking
from iopl.lookup.whatif import WhatIf
from iopl.policy import Provenance, editing
from tests.lookup.results import LIGHT, OLD, three_arm_result, with_rules
from tests.trials import benefits, planted_trial, small_result


def similar_to(result, **patient):
    return similar_patients(result, result.policy, patient, WhatIf(result.policy, patient).answer.arm)


def test_the_nearest_patients_are_nearer_than_all_the_rest():
    result = with_rules(OLD, LIGHT)
    near = Neighbours.of(result).nearest(result.policy, {"weight": 90}, 25).rows
    gaps = (planted_trial()["weight"] - 90).abs()
    assert 25 <= near.sum() < 35
    assert gaps[near].max() <= gaps[~near].min()


def test_with_nothing_entered_the_outcomes_are_those_of_the_whole_trial():
    for result in (small_result(effect=0), three_arm_result()):
        similar = similar_to(result)
        assert similar.is_everyone
        assert [e.estimate for e in similar.outcomes] == pytest.approx(result.scores.by_arm.mean(axis=0))


@pytest.mark.parametrize("effect", [0, 1.5])
def test_the_ranges_hold_the_true_outcomes_of_the_similar_patients(effect):
    result, table, held = small_result(effect=effect), planted_trial(effect=effect), []
    prognosis, benefit = 10 - 0.02 * (table["age"] - 58), effect * np.where(benefits(table), 1, -1)
    for patient in table[["age", "weight"]].head(40).to_dict("records"):
        similar = similar_to(result, **patient)
        for arm, estimate in enumerate(similar.outcomes):
            held.append(
                estimate.low < (prognosis + (arm - 0.5) * benefit)[similar.rows].mean() < estimate.high
            )
    assert np.mean(held) > 0.85


def test_chance_differences_between_groups_are_shrunk_away():
    result, shown, raw = small_result(effect=0), [], []
    for patient in planted_trial(effect=0)[["age", "weight"]].head(40).to_dict("records"):
        similar = similar_to(result, **patient)
        shown.append(similar.outcomes[1].estimate - similar.outcomes[0].estimate)
        raw.append(np.diff(result.scores.by_arm[similar.rows].mean(axis=0))[0])
    assert np.std(shown) < np.std(raw) / 2


def test_rules_that_were_not_shown_to_help_do_not_choose_who_is_similar():
    unconfirmed = Provenance(verdict="not_shown")
    ages = planted_trial()["age"]
    assert ages[similar_to(with_rules(OLD), age=56).rows].min() == 56
    assert ages[similar_to(with_rules(OLD, about=unconfirmed), age=56).rows].min() < 56


def test_an_analysis_without_shrunken_estimates_gives_the_whole_trials_difference():
    result = replace(small_result(effect=0), estimates=None, heterogeneity=None)
    control, treated = similar_to(result, age=80).outcomes
    assert treated.estimate - control.estimate == pytest.approx(np.diff(result.scores.by_arm.mean(axis=0))[0])


def test_the_lookup_asks_first_for_what_predicts_the_outcome():
    result = small_result(effect=0)
    assert worth_asking(result, result.policy)[0].name == "age"


def test_a_yes_no_outcome_is_a_count_in_100_in_the_sentence_and_the_picture():
    result = small_result("binary")
    similar = similar_to(result, age=75, weight=70)
    picture = ElementTree.fromstring(outcomes_svg(similar, result.cohort, 320))
    drug, placebo = (int(group.get("data-events")) for group in picture.findall(".//*[@data-events]"))
    assert [placebo, drug] == [round(100 * e.estimate) for e in similar.outcomes]
    assert drug < placebo
    assert all(0 <= e.low < e.estimate < e.high <= 1 for e in similar.outcomes)
    assert f"{drug} with drug and {placebo} with placebo" in similar_wording.expectation(
        similar, result.cohort
    )


@pytest.mark.parametrize(
    ("options", "reason"),
    [({}, "on average"), ({"min_benefit": 2}, "least worthwhile"), ({"max_share": 0.2}, "limited share")],
)
def test_figures_that_favour_another_arm_than_the_rules_are_explained(options, reason):
    result = with_rules(OLD)
    result = replace(result, settings=replace(result.settings, **options))
    similar = similar_to(result, age=35)
    assert similar_wording.disagreement(similar, result) == ""
    drug_ahead = replace(similar, outcomes=(Estimate(10, 9, 11), Estimate(11, 10, 12)))
    assert reason in similar_wording.disagreement(drug_ahead, result)


def steadiness(result, policy, patient):
    return similar_wording.steadiness(result, policy, patient, WhatIf(policy, patient).answer.arm)


def test_only_the_fitted_policy_is_called_steady_and_that_is_not_passed_off_as_benefit():
    result, patient = small_result(stability=True), {"age": 80, "weight": 50}
    fitted = steadiness(result, result.policy, patient)
    assert fitted.startswith("Steady.")
    assert "does not show" not in fitted
    edited = steadiness(result, editing.with_rules(result.policy, (LIGHT,), 0), patient)
    assert edited.startswith("Not checked for these rules.")
    unconfirmed = replace(result.policy, provenance=Provenance(verdict="not_shown"))
    assert steadiness(result, unconfirmed, patient).endswith("That does not show that the rules help.")
