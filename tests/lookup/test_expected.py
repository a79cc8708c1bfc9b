import csv
import io
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

import iopl
from iopl import cli
from iopl.evidence.findings import Estimate
from iopl.lookup import expected_wording, wording
from iopl.lookup.expected import Figures, expected_for, further_columns
from iopl.lookup.observed import observed_among
from iopl.lookup.outcome_chart import outcomes_svg
from iopl.lookup.steadiness import steadiness
from iopl.lookup.whatif import WhatIf
from iopl.outcome import YesNo
from iopl.policy import Arm, Provenance, editing
from tests.lookup.results import LIGHT, OLD, three_arm_result, with_rules
from tests.trials import planted_trial, small_result

ARMS = (Arm(0, "placebo"), Arm(1, "drug"))


def figures_for(result, **patient):
    return expected_for(result.policy.model, patient).figures[0]


def risks(control, treated, margin=0.02):
    control, treated, gap = (
        Estimate(x, x - margin, x + margin) for x in (control, treated, treated - control)
    )
    return Figures(YesNo("Death", "lower"), (control, treated), (gap,), (0.1, 0.2))


def test_with_nothing_entered_the_outcomes_are_those_of_the_whole_trial():
    for result in (small_result(effect=0), three_arm_result()):
        shown = [each.estimate for each in figures_for(result).by_arm]
        assert shown == pytest.approx(result.scores.by_arm.mean(axis=0), abs=1e-3)


def test_the_ranges_hold_the_true_outcomes():
    result, held = small_result(effect=0), []
    for patient in planted_trial(effect=0)[["age", "weight"]].head(40).to_dict("records"):
        truth = 10 - 0.02 * (patient["age"] - 58)
        held += [each.low < truth < each.high for each in figures_for(result, **patient).by_arm]
    assert np.mean(held) > 0.85


def test_the_lookup_asks_first_for_what_predicts_the_outcome_and_never_for_what_was_entered():
    policy = small_result(effect=0).policy
    assert further_columns(policy)[0].name == "age"
    assert {column.name for column in further_columns(policy)} == {column.name for column in policy.columns}
    assert expected_for(policy.model, {}).most_telling.name == "age"
    unrecorded = expected_for(policy.model, {"age": None}).most_telling
    assert unrecorded is None or unrecorded.name != "age"


@pytest.mark.parametrize(
    ("figures", "counts", "gap"),
    [
        (risks(0.584, 0.556), "In 100 such", "2 fewer in 100 (1 fewer to 5 fewer)"),
        (risks(0.073, 0.063, 0.012), "about 63 with drug and 73", "10 fewer in 1,000 (2 more to 22 fewer)"),
        (risks(0.301, 0.299, 0.03), "30 with drug and 30", "about the same (3 fewer to 3 more)"),
        (risks(0.002, 0.0003, 0.0003), "in under 1 with drug and 2", "2 fewer in 1,000 (1 fewer to 2 fewer)"),
    ],
)
def test_counts_are_whole_and_the_difference_is_that_of_the_counts_shown(figures, counts, gap):
    assert counts in expected_wording.expectation(figures, ARMS)
    assert expected_wording.differences(figures, ARMS) == f"With drug that is {gap}."


def test_a_yes_no_outcome_is_a_count_in_100_in_the_sentence_and_the_picture():
    result = small_result("binary")
    figures, arms = figures_for(result, age=75, weight=70), result.policy.arms
    picture = ElementTree.fromstring(outcomes_svg(figures, arms, 320))
    drug, placebo = (int(group.get("data-events")) for group in picture.findall(".//*[@data-events]"))
    assert [placebo, drug] == [round(100 * e.estimate) for e in figures.by_arm]
    assert drug < placebo
    assert all(0 <= e.low < e.estimate < e.high <= 1 for e in figures.by_arm)
    assert f"{drug} with drug and {placebo} with placebo" in expected_wording.expectation(figures, arms)


@pytest.mark.parametrize(
    ("options", "reason"),
    [({}, "on average"), ({"min_benefit": 2}, "least worthwhile"), ({"max_share": 0.2}, "limited share")],
)
def test_figures_that_favour_another_arm_than_the_rules_are_explained(options, reason):
    result = with_rules(OLD)
    about = result.policy.provenance
    policy = replace(result.policy, provenance=replace(about, outcome={**about.outcome, **options}))
    figures, placebo = figures_for(result, age=35), policy.arms[0]
    assert expected_wording.disagreement(figures, policy, placebo) == ""
    drug_ahead = replace(figures, by_arm=(Estimate(10, 9, 11), Estimate(11, 10, 12)))
    assert reason in expected_wording.disagreement(drug_ahead, policy, placebo)
    assert expected_wording.disagreement(drug_ahead, policy, None) == ""


def test_a_model_that_is_weak_off_or_unchecked_gets_a_sentence():
    model = small_result().policy.model
    good = replace(model.calibration, r_squared=0.4, miscalibrated=False)
    checks = {
        "poorly": replace(good, r_squared=0.0),
        "off by": replace(good, miscalibrated=True),
        "small": None,
    }
    for words, calibration in checks.items():
        assert words in expected_wording.reliability(replace(model, calibration=calibration))
    assert expected_wording.reliability(replace(model, calibration=good)) == ""


@pytest.mark.parametrize(
    ("patient", "query", "traits"),
    [
        ({"age": 60.0}, "{} <= age <= {}", None),
        ({"age": ">60", "smoker": "no"}, "age > 60 and smoker == 'no'", ("age >60", "smoker no")),
        ({"bmi": None}, "bmi != bmi", ("bmi not recorded",)),
    ],
)
def test_what_happened_is_the_plain_mean_of_those_who_share_the_stated_values(patient, query, traits):
    observed = observed_among(small_result(), patient)
    if traits:
        assert observed.traits == traits
    alike = planted_trial().query(query.format(*observed.traits[0].split()[1::2]))
    scores = [alike["score"][alike["arm"] == arm] for arm in ("placebo", "drug")]
    assert [each.patients for each in observed.by_arm] == list(map(len, scores))
    assert [each.mean.estimate for each in observed.by_arm] == pytest.approx([s.mean() for s in scores])


def test_a_handful_of_patients_is_not_reported():
    assert observed_among(small_result(), {"age": 60.0, "weight": 70.0, "site": "A", "smoker": "yes"}) is None
    assert observed_among(small_result(), {}) is None


def steadiness_for(result, policy, patient):
    return steadiness(result, policy, patient, WhatIf(policy, patient).answer.arm)


def test_only_the_fitted_policy_is_called_steady_and_that_is_not_passed_off_as_benefit():
    result, patient = small_result(stability=True), {"age": 80, "weight": 50}
    fitted = steadiness_for(result, result.policy, patient)
    assert fitted.startswith("Steady.")
    assert "does not show" not in fitted
    edited = steadiness_for(result, editing.with_rules(result.policy, (LIGHT,), 0), patient)
    assert edited.startswith("Not checked for these rules.")
    unconfirmed = replace(result.policy, provenance=Provenance(verdict="not_shown"))
    assert steadiness_for(result, unconfirmed, patient).endswith("That does not show that the rules help.")


@cache
def of_non_smokers():
    options = {"outcome": "score", "better": "higher", "covariates": ["age", "weight"], "rules": 1}
    arms = ["placebo", "drug"]
    return iopl.analyze(planted_trial(), treatment="arm", arms=arms, where="smoker=no", **options).policy


def applied(tmp_path, policy, text, *options):
    policy.save(tmp_path / "policy.json")
    (tmp_path / "list.csv").write_text(text)
    run = CliRunner().invoke(
        cli.iopl, ["apply", *(str(tmp_path / n) for n in ("policy.json", "list.csv")), *options]
    )
    assert run.exit_code == 0, run.output
    return list(csv.DictReader(io.StringIO(run.stdout), delimiter=";" if ";" in text else ",")), run.stderr


def test_rows_outside_the_population_are_counted_and_noted(tmp_path):
    policy = of_non_smokers()
    rows, said = applied(tmp_path, policy, "age,weight,smoker\n60,70,no\n60,70,yes\n50,70,yes\n")
    assert "2 of 3 rows are outside the analysis" in said
    for column in ("note", "expected_note"):
        assert [row[column].count("Outside the analysis") for row in rows] == [0, 1, 1]
    assert "Outside the analysis" in wording.doubts(policy, {"smoker": "yes"}, None)


def test_a_list_keeps_its_own_columns_and_decimal_commas_and_is_told_why_a_row_has_no_figure(tmp_path):
    policy = with_rules(LIGHT).policy
    text = "years;weight;expected_note\n70,5;60,5;mine\n400;60,5;mine\n"
    (usual, far), said = applied(tmp_path, policy, text, "--column", "age=years")
    mean = policy.expected({"age": 70.5, "weight": 60.5})["drug"][0]
    assert "," in usual["expected with drug (score)"]
    assert float(usual["expected with drug (score)"].replace(",", ".")) == pytest.approx(mean, abs=0.006)
    assert (far["recommendation"], far["expected with drug (score)"]) == ("placebo", "")
    assert "age of 400 is far outside" in far["iopl_expected_note"]
    assert far["expected_note"] == "mine"
    assert "No outcome is given for 1 row" in said
