from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.evidence.wording import amount, decimals
from iopl.plots.hundred import in_hundred
from iopl.plots.style import DARK, LIGHT, percent
from iopl.policy import Interval, Rule
from iopl.report.sections import methods, robustness, rules, values
from iopl.report.showing import Showing
from iopl.report.trade_off import trade_off_figure
from tests.plots.samples import parse, words
from tests.trials import small_result


def text(section):
    return words(parse(section.pictures[0]))


def test_the_held_out_value_leads_and_the_training_value_is_marked():
    result = small_result()
    shown, outcome = text(values.values(Showing.fitted(result))), result.cohort.outcome
    numbers = (result.check.value, result.arms.treated, result.arms.control)
    digits = decimals(numbers, outcome)
    places = [shown.index(amount(number.estimate, outcome, digits=digits)) for number in numbers]
    assert places == sorted(places)
    assert f"no evidence{amount(result.training, outcome, digits=digits)}" in shown


def test_an_edited_policy_shows_no_held_out_value():
    result = small_result()
    edited = Showing(result, replace(result.policy, rules=(Rule((Interval("age", low=70),)),)), None)
    assert "on held-out patientsNot checked" in text(values.values(edited))
    assert values.differences(edited) is None
    assert "does not apply" in edited.caveat


@pytest.mark.parametrize(("kind", "left"), [("continuous", "placebo"), ("binary", "drug")])
def test_the_sides_of_zero_follow_the_direction_of_the_outcome(kind, left):
    showing = Showing.fitted(small_result(kind))
    assert f"← Favours {left}" in text(rules.rule_by_rule(showing)[0])
    assert ("← Tailoring is better" in text(values.differences(showing))) == (kind == "binary")


def test_counts_in_100_agree_in_sentence_and_picture():
    result = small_result("binary")
    section = values.hundred(Showing.fitted(result))
    counts = [round(100 * e.estimate) for e in (result.check.value, result.arms.treated, result.arms.control)]
    squares = parse(section.pictures[0]).findall(".//*[@data-events]")
    assert [len(square) for square in squares] == [100] * 3
    assert [sum(mark.get("fill") != LIGHT.line for mark in square) for square in squares] == counts
    assert f"about {counts[1]} if everyone gets drug" in section.lead
    assert (in_hundred(-0.02), in_hundred(1.03)) == (0, 100)


def test_the_table_of_rules_agrees_with_a_plain_count():
    result = small_result()
    cohort, (forest, by_arm) = result.cohort, rules.rule_by_rule(Showing.fitted(result))
    mask = (result.policy.branch(cohort.covariates) == 0) & cohort.is_treated
    assert by_arm.table.loc[0, "Patients on drug"] == str(mask.sum())
    assert by_arm.table.loc[0, "Outcome on drug"] == amount(cohort.y[mask].mean(), cohort.outcome)
    assert "Rule 1 (flattered)" in text(forest)
    assert "All patients (flattered)" not in text(forest)


def test_a_rule_of_very_few_patients_gives_no_outcome_away():
    result = small_result()
    heaviest = Rule((Interval("weight", low=float(result.cohort.covariates["weight"].nlargest(3).min())),))
    forest, by_arm = rules.rule_by_rule(Showing(result, replace(result.policy, rules=(heaviest,)), None))
    assert by_arm.table.iloc[0, -2:].tolist() == ["too few", "too few"]
    assert "Too few patients" in text(forest)


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_up_is_better_on_the_trade_off_chart(kind):
    result = small_result(kind)
    held_out, training = trade_off_figure(result, None).data
    best = getattr(result.arms, result.arms.better).estimate
    factor = -100 if kind == "binary" else 1
    assert np.allclose(held_out.y, [factor * (p.check.value.estimate - best) for p in result.sizes])
    assert np.allclose(training.y, [factor * (p.training - best) for p in result.sizes])


def test_shares_are_those_of_each_group():
    showing = Showing.fitted(small_result())
    groups = pd.Series(np.where(showing.treats, "helped", "others"))
    shown = text(rules.who_gets_what(showing, groups, "group"))
    assert f"helped{showing.treats.sum()} patients100%0%" in shown
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]


def test_survival_has_a_curve_for_each_arm_inside_and_outside_the_rules():
    picture = parse(rules.survival(Showing.fitted(small_result("survival"))).pictures[0])
    lines = [line.get("points").split() for line in picture.findall(".//{*}polyline")]
    curves = [[float(point.split(",")[1]) for point in line] for line in lines if len(line) > 2]
    assert len(curves) == 4
    assert all(heights == sorted(heights) for heights in curves)
    assert curves[0][-1] < curves[1][-1], "Inside the rules, fewer should have died on the drug."
    assert rules.survival(Showing.fitted(small_result())) is None


def test_poor_overlap_is_said_in_words():
    result = small_result(observational=True)
    poor = replace(result, overlap=replace(result.overlap, poor=True, extreme_share=0.3))
    assert robustness.overlap(Showing.fitted(result))[0].lead.startswith("Overlap is adequate")
    assert robustness.overlap(Showing.fitted(poor))[0].lead.startswith("Overlap is poor. 30%")


@pytest.mark.parametrize(
    "status", ["optimal", "work_limit", "node_limit", "time_limit", "stopped", "no_rule"]
)
def test_only_a_proof_is_called_one_and_never_a_benefit(status):
    result = small_result()
    section = methods.search(replace(result, search=replace(result.search, status=status)))
    assert ("proved that" in section.lead) == (status == "optimal")
    assert "Only the held-out check" in section.note


@pytest.mark.parametrize("colors", [LIGHT, DARK])
def test_text_can_be_read_on_its_background(colors):
    def luminance(color):
        parts = np.array(list(bytes.fromhex(color[1:]))) / 255
        return np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4) @ [
            0.2126,
            0.7152,
            0.0722,
        ]

    inks = (colors.ink, colors.muted, colors.caution, colors.treated.color, colors.control.color)
    pairs = [(ink, paper) for ink in inks for paper in (colors.paper, colors.card)]
    for pair in [*pairs, (colors.muted, colors.treated.tint), (colors.muted, colors.control.tint)]:
        low, high = sorted(luminance(color) + 0.05 for color in pair)
        assert high / low >= 4.5, pair


def test_a_covariate_that_noise_puts_in_most_resamples_is_not_said_to_matter():
    result = small_result(effect=0, rules=5, stability=True)
    assert result.stability.usage["weight"] > 0.9
    agreement, usage, _ = robustness.stability(Showing.fitted(result))
    assert agreement.lead.startswith("New rules were fitted in each of 100 resamples")
    assert "does not show that a covariate matters" in usage.lead
