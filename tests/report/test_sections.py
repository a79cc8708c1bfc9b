from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.evidence.confirmation import confirmation_sentence
from iopl.evidence.findings import Estimate
from iopl.evidence.wording import amount, decimals, tried, with_span
from iopl.plots.chart import Line, Points
from iopl.plots.forest import forest_svg
from iopl.plots.intervals import Row
from iopl.plots.style import percent
from iopl.policy import Column, Interval, Rule
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import arms, robustness, rules, search, sizes, values, variation, worth
from iopl.report.sections.confirmation import confirmation
from tests.plots.hostile import hostile_result
from tests.plots.samples import parse, words
from tests.report.results import six_arms
from tests.trials import small_result


def text(section, figure=0):
    return words(parse(section.figures[figure].svg()))


def with_rule(result, condition):
    return EvaluatedPolicy(result, replace(result.policy, rules=(Rule((condition,), 1),), default=0), None)


def test_the_held_out_value_leads_and_the_training_value_is_marked():
    result = small_result()
    held_out, drug, placebo, training = values.value_rows(EvaluatedPolicy.fitted(result))
    assert (held_out.value, (placebo.value, drug.value)) == (result.check.value, result.arms.values)
    assert (training.value, training.note, training.in_sample) == (
        pytest.approx(result.training),
        "not evidence; empirical policy value, doubly robust",
        True,
    )


def test_with_a_least_benefit_the_values_are_net_of_it_and_the_outcome_alone_is_given():
    result = small_result("binary", min_benefit=0.05)
    evaluated, outcome = EvaluatedPolicy.fitted(result), result.cohort.outcome
    held_out, drug, placebo, training = values.value_rows(evaluated)
    assert held_out.value.estimate == pytest.approx(
        result.check.value.estimate + 0.05 * result.check.shares[1]
    )
    assert drug.value.estimate == pytest.approx(result.arms.values[1].estimate + 0.05)
    assert drug.note == f"outcome alone: {amount(result.arms.values[1].estimate, outcome, digits=1)}"
    assert (placebo.value, placebo.note) == (result.arms.values[0], "")
    assert training.value == pytest.approx(result.training + 0.05 * evaluated.assigned.mean())


def test_under_a_budget_the_rivals_are_chance_and_the_other_arm():
    section = values.differences(EvaluatedPolicy.fitted(small_result(max_share=0.2)))
    shown = section.figures[0].chart.description
    assert "at random" in shown
    assert "everyone placebo" in shown
    assert "everyone drug" not in shown


def test_an_edited_policy_shows_no_held_out_value():
    edited = with_rule(small_result(), Interval("age", low=70))
    assert "on held-out patientsNot checked" in text(values.values(edited))
    assert values.differences(edited) is None
    assert "does not apply" in edited.caveat


def test_with_no_rule_no_narrow_interval_seems_to_rule_tailoring_out():
    evaluated = EvaluatedPolicy.fitted(small_result(effect=0))
    assert values.differences(evaluated) is None
    assert "does not rule out" in values.without_rules(evaluated).lead
    assert values.values(evaluated) is None


@pytest.mark.parametrize("kind", ["continuous", "binary"])
def test_further_right_is_better_whichever_way_the_outcome_runs(kind):
    helped = with_rule(small_result(kind), Interval("age", high=55))
    shown = text(rules.rule_by_rule(helped)[0])
    assert "← Favours placeboFavours drug →" in shown
    assert "age is at most 55−" in shown, "The drug harms the young."


def test_a_hundred_patients_show_each_arms_outcome():
    result = small_result("binary")
    crowds = parse(arms.side_by_side(result).svg()).findall(".//*[@data-events]")
    counts = [round(100 * result.arms.values[arm].estimate) for arm in (1, 0)]
    assert [len(crowd) - 1 for crowd in crowds] == counts
    assert [crowd[-1].get("d").count("M") for crowd in crowds] == [100 - events for events in counts]


def test_survival_has_a_curve_numbers_at_risk_and_a_share_at_the_horizon_for_each_arm():
    result = six_arms()
    section = arms.which_arm(result)
    chart = section.figures[1].chart
    assert {row.arm: int(row.texts[0]) for row in chart.rows} == dict(enumerate(result.cohort.arm_sizes))
    assert sum(isinstance(mark, Line) for mark in chart.marks) == section.lead.count("% on ") == 6
    assert "At 300 days" in section.lead


def test_the_table_of_rules_agrees_with_a_plain_count():
    evaluated = with_rule(small_result(), Interval("age", low=70))
    cohort, (_, by_arm) = evaluated.cohort, rules.rule_by_rule(evaluated)
    own = cohort.y[(cohort.covariates["age"] > 70) & (cohort.arm == 1)]
    digits = decimals(evaluated.result.arms.values, cohort.outcome)
    assert by_arm.table.loc[0, "On drug"] == f"{own.mean():.{digits}f} (n = {len(own)})"


def test_a_rule_of_very_few_patients_gives_no_outcome_away():
    result = small_result()
    heaviest = Interval("weight", low=float(result.cohort.covariates["weight"].nlargest(3).min()))
    forest, by_arm = rules.rule_by_rule(with_rule(result, heaviest))
    assert all(cell.startswith("too few") for cell in by_arm.table.iloc[0, -2:])
    assert "Too few patients" in text(forest)


@pytest.mark.parametrize("options", [{}, {"min_benefit": 0.05}])
def test_up_is_better_on_the_trade_off_chart(options):
    result = small_result("binary", **options)
    chart = sizes.how_many_rules(result).figures[0].chart
    low, high = chart.y_limits
    pixels = chart.height / (high - low)
    training, held_out = (pixels * np.array(mark.y) for mark in chart.marks if isinstance(mark, Points))
    fitted = [point.chosen for point in result.sizes].index(True)
    assert training[fitted] > training[0] + 50
    assert held_out[fitted] > held_out[0] + 50


def test_shares_are_those_of_each_group():
    evaluated = EvaluatedPolicy.fitted(small_result())
    groups = pd.Series(np.where(evaluated.assigned, "helped", "others"))
    shown = text(rules.who_gets_what(evaluated, Column("group", "category"), groups))
    assert f"helped{evaluated.assigned.sum()} patients● 100%others" in shown
    assert [percent(share) for share in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]


def test_variation_is_reported_apart_from_the_verdict():
    found, none = small_result(), small_result(effect=0)
    assert "seems to vary" in variation.does_benefit_vary(found).lead
    assert "no clear sign" in variation.does_benefit_vary(none).lead
    assert "alone does not show" in variation.variation_sentence(
        replace(none, heterogeneity=found.heterogeneity)
    )
    assert variation.could_it_have_shown(found) is None
    assert "may well exist" in variation.could_it_have_shown(none).lead


def test_shrinkage_pulls_chance_subgroups_together():
    picture = parse(variation.forest(small_result(effect=0)).figures[0].svg())
    shrunken = [float(mark.get("data-shrunken")) for mark in picture.findall(".//*[@data-shrunken]")]
    assert len(shrunken) > 12
    assert np.ptp(shrunken) < 0.2


def test_a_threshold_picks_out_those_who_gain():
    result = small_result()
    lead = worth.who_gains_enough(result, (1, 0), 0.2).lead
    assert 25 <= int(lead.partition("%")[0]) <= 45, "The drug helps 37% of these simulated patients."
    assert "their benefit was +1." in lead
    assert "the rest −1." in lead
    assert "keeps about" not in lead, "There is no benefit overall to keep a share of."
    nobody = worth.who_gains_enough(result, (1, 0), 50).lead
    assert nobody.startswith("No kind of patient")
    assert with_span(result.arms.differences[1][0], result.cohort.outcome, signed=True)[:5] in nobody


def test_poor_overlap_is_said_in_words():
    result = hostile_result()
    poor = replace(result, overlap=replace(result.overlap, poor=True, extreme_share=0.3))
    assert robustness.overlap(result)[0].lead.startswith("Overlap is adequate")
    assert robustness.overlap(poor)[0].lead.startswith("Overlap is poor. 30%")


@pytest.mark.parametrize(
    "status", ["optimal", "work_limit", "node_limit", "time_limit", "stopped", "rounded", "no_rule"]
)
def test_only_a_proof_is_called_one_and_never_a_benefit(status):
    result = small_result()
    section = search.how_it_ended(replace(result, search=replace(result.search, status=status)))
    assert ("proved that" in section.lead) == (status == "optimal")
    assert "only the held-out check" in section.note


@pytest.mark.parametrize(
    ("certified", "said"), [(0.926, "more than 8% above"), (0.2, "did not prove"), (None, "did not prove")]
)
def test_the_certificate_is_given_where_it_says_something(certified, said):
    result = small_result()
    ended = replace(result.search, status="work_limit", certified=certified, columns=1234, nodes=7)
    section = search.how_it_ended(replace(result, search=ended))
    assert said in section.lead
    assert {"1,234", "7"} <= set(section.table["Value"])


def test_stability_is_not_said_to_show_anything():
    agreement, usage, *_ = robustness.stability(hostile_result())
    assert "not thereby shown to help" in agreement.note
    assert "does not show that a characteristic matters" in usage.lead


def test_the_size_of_a_confirming_trial_is_given_for_the_fitted_rules_alone():
    result = small_result()
    assert (
        f"about {result.confirming_patients:,} patients" in confirmation(EvaluatedPolicy.fitted(result)).lead
    )
    assert confirmation(with_rule(result, Interval("age", low=70))) is None
    assert confirmation(EvaluatedPolicy.fitted(small_result(effect=0))) is None


def test_a_budget_is_marked_on_the_curve_and_set_beside_chance():
    result = small_result(max_share=0.2)
    section = worth.who_gains_enough(result, (1, 0), 0)
    assert "the budget went to the 20%" in section.lead
    assert "Your budget" in text(section)
    at_random, drug, placebo = (row.value for row in values.value_rows(EvaluatedPolicy.fitted(result))[1:4])
    share = result.check.shares[1]
    assert at_random == pytest.approx(share * drug.estimate + (1 - share) * placebo.estimate, abs=0.01)


def test_among_several_arms_a_threshold_is_set_against_the_best_of_the_others():
    result = six_arms()
    best, second, *_ = np.argsort([-value.estimate for value in result.arms.values])
    assert [worth.contrast_for(result, arm)[1] for arm in (best, second)] == [second, best]
    all_costly = replace(result, settings=replace(result.settings, min_benefit=5))
    assert worth.contrast_for(all_costly, 3) == (3, 0)


def test_a_tiny_subgroup_does_not_squash_the_forest():
    rows = [Row(f"Group {k}", "", Estimate(1, 0.5, 1.5)) for k in range(12)]
    rows.append(Row("Tiny", "", Estimate(2, -98, 102)))
    picture = parse(forest_svg(rows, small_result().cohort.outcome, "Benefit", sides=("worse", "better")))
    assert "(−98.0 to +102.0)" in words(picture)
    assert "1.5" in [each.text for each in picture.findall(".//{*}text")], "A tick of the axis."


def test_sizes_are_left_out_when_none_finds_a_rule():
    result = small_result()
    assert sizes.how_many_rules(replace(result, sizes=(result.sizes[0],) * 3)) is None


def test_a_tailoring_that_helps_is_not_contradicted_by_the_test_of_variation():
    result = replace(small_result(), heterogeneity=small_result(effect=0).heterogeneity)
    assert "no clear sign" not in variation.variation_sentence(result)
    assert "separate check" in variation.variation_sentence(result)


def test_columns_that_were_not_tried_are_counted():
    cohort = replace(small_result().cohort, untried=tuple("abcdefghijkl"))
    assert tried(cohort).endswith(
        "grade and smoker. Not tried: 12 other columns that may have been known at baseline "
        "(a, b, c, d, e, f, g, h and 4 more)."
    )


def test_no_size_is_given_for_a_trial_that_nobody_could_run():
    assert "about 4,000 patients" in confirmation_sentence(4000)
    assert not any(character.isdigit() for character in confirmation_sentence(150_000))
