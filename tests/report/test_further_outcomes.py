"""Harms beside benefits, weights, competing risks, counts and grades, as Results and the report show them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import iopl
from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.evidence.grades import grade_shares, grades_in
from iopl.evidence.weight_sweep import WeightSweep
from iopl.experiments.comparison.run import own_entry
from iopl.plots.chart import Line
from iopl.report.agreement import by_question
from iopl.report.document import report_html
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import arms, further, limits, methods, rules, sizes, values, weights
from iopl.report.text import summary
from iopl.report.validation import validation_html, validation_text
from iopl.workspace import Workspace
from tests.dashboard import app_test, literal_text, save_result
from tests.outcomes import simulated


@cache
def fitted(make, **options):
    trial = make(1, **options)
    return iopl.analyze(trial.table, **trial.options)


def weighted():
    return fitted(simulated.trade_off, count=4000, tailored=True)


@cache
def unweighted():
    trial = simulated.trade_off(1, tailored=True)
    return iopl.analyze(trial.table, **trial.options | {"harms": {"bleed": None}})


def sweep_of(result):
    given = [each.weight for each in result.cohort.further]
    return WeightSweep(result.cohort, result.scores, result.further, result.question.costs, given, 0)


def test_the_choice_flips_where_the_weighted_bleeds_equal_the_strokes_prevented():
    result = unweighted()
    strokes, bleeds = result.scores.difference(1, 0), result.further[0].scores.difference(1, 0)
    sweep = sweep_of(result)
    (flip,) = sweep.flips
    assert (flip.before, flip.after) == (1, 0)
    assert flip.weight == pytest.approx(-strokes.mean() / bleeds.mean())
    first, unsettled, last = sweep.stretches()
    assert (first.arm, unsettled.arm, last.arm) == (1, None, 0)
    for edge in (unsettled.start, unsettled.end):
        net = strokes + edge * bleeds
        assert abs(net.mean()) / net.std() * np.sqrt(len(net)) == pytest.approx(1.96, abs=0.01)
    on_drug = sweep.shares(result.estimates, [0, flip.weight, 1000])[:, 1]
    assert on_drug[0] > on_drug[1] > on_drug[2]


def test_at_the_users_weight_the_sweep_agrees_with_the_answer():
    result = weighted()
    expected = -result.arms.net.differences[1][0].estimate
    assert sweep_of(result).benefit(0.5, 1).estimate == pytest.approx(expected)
    chart = weights.by_weight(result, 0).figures[0].chart
    assert {"Your weight: 0.5", "The choice flips"} <= {mark.name for mark in chart.marks}


def test_every_outcome_stands_on_each_arm_and_under_the_rules():
    result = weighted()
    table = further.all_outcomes(EvaluatedPolicy.fitted(result)).table.set_index("Outcome")
    stroke, bleed, together = table.index
    assert "together" in together
    more = round(1000 * result.arms.further[0].differences[1][0].estimate)
    assert table.loc[bleed].iloc[-1].startswith(f"{more} more (")
    prevented = result.arms.differences[1][0]
    size, least, most = (round(-1000 * each) for each in (prevented.estimate, prevented.high, prevented.low))
    assert table.loc[stroke].iloc[-1].split() == f"{size} fewer ({least} to {most})".split()
    assert table.loc[bleed, "The rules, held out"].startswith(
        f"{1000 * result.check.further[0].estimate:.0f} ("
    )
    assert further.by_risk(result).table.shape == (4, 3)
    by_rule = rules.rule_by_rule(EvaluatedPolicy.fitted(result))[1].table
    assert all("more" in cell for cell in by_rule.iloc[:, 2])


@pytest.mark.parametrize(
    ("difference", "words"),
    [
        ((-0.005, -0.009, -0.001), "5 fewer (1 to 9)"),
        ((0.005, 0.001, 0.009), "5 more (1 to 9)"),
        ((-0.005, -0.013, 0.002), "5 fewer (13 fewer to 2 more)"),
        ((0.0001, -0.004, 0.004), "as many (4 fewer to 4 more)"),
        ((-0.0004, -0.0007, -0.0001), "as many (0 to 1 fewer)"),
    ],
)
def test_a_change_in_patients_is_said_without_signs(difference, words):
    table = further.changes_table(weighted().question, [("All", [Estimate(*difference), None])])
    assert table.iloc[0, 1].split() == words.split()


def test_with_weights_every_value_of_a_policy_is_net():
    result = weighted()
    assigned = result.policy.assign(result.cohort.covariates)
    net = np.mean(result.scores.under(assigned) + 0.5 * result.further[0].scores.under(assigned))
    assert values.value_rows(EvaluatedPolicy.fitted(result))[-1].value == pytest.approx(net)
    assert own_entry(result).training.estimate == pytest.approx(net)
    row = sizes.sizes_table(result).iloc[[point.chosen for point in result.sizes].index(True)]
    assert row["Training value (doubly robust), counting harms and costs"] == f"{100 * net:.1f} in 100"
    assert len(by_question({"with": result, "without": unweighted()})) == 2


def test_the_report_the_text_and_a_validation_speak_of_the_harm():
    result, second = weighted(), simulated.trade_off(2, tailored=True)
    validation = iopl.validate(result.policy, second.table, **second.options)
    for text in (
        report_html(result),
        summary(result),
        validation_html(validation),
        validation_text(validation),
    ):
        assert "The outcomes side by side" in text
        assert "were not measured" not in text
    assert "Every outcome, by rule" in validation_text(validation)
    line = next(line for line in validation_text(validation).splitlines() if line.startswith("Rule 1 ("))
    (net,) = validation.rules[0].net.values()
    assert f"by {abs(100 * net.estimate):.1f} in 100" in line
    assert line.endswith("counting harms and costs.")
    assert "the choice flips" in summary(result)
    assert "bleed" in wording.caution(result.policy)


def test_with_a_competing_event_both_incidences_rise_and_nothing_is_called_survival():
    result = fitted(simulated.competing)
    section = arms.which_arm(result)
    event, competing = (figure.chart for figure in section.figures[1:3])
    for chart in (event, competing):
        for line in (mark for mark in chart.marks if isinstance(mark, Line)):
            assert line.y[0] == 0 < line.y[-1]
    assert "competing event" in competing.title
    text = f"{section.lead} {section.note} {methods.methods(result).lead} {summary(result)}".lower()
    assert "aalen" in text
    assert not any(word in text for word in ("kaplan", "survival", "free of the event"))


def test_a_count_has_its_events_and_time_at_risk():
    totals = simulated.counts(1).table.groupby("arm").sum(numeric_only=True)
    result = fitted(simulated.counts)
    table = arms.which_arm(result).table.set_index("Arm")
    for k, arm in enumerate(result.cohort.arms):
        assert table.loc[arm.title, "Events"] == f"{totals['attacks'][k]:,}"
        assert table.loc[arm.title, "Time at risk"].startswith(f"{totals['years_at_risk'][k]:,.0f}")
    assert any("steady" in limit for limit in limits.limits(result))


def test_grades_respect_weights_and_are_found_in_an_analysis_that_stored_none():
    cohort = fitted(simulated.missing).cohort
    assert not grades_in(cohort)
    graded = replace(cohort, y=np.clip(cohort.y.round(), -1, 1))
    grades = grades_in(graded)
    assert [points for points, _ in grades] == [-1, 0, 1]
    own = graded.arm == 1
    expected = np.average(graded.y[own] == 1, weights=graded.weights[own])
    assert grade_shares(graded, grades, graded.weights)[1, 2] == pytest.approx(expected)
    assert "chance of being recorded" in methods.outcome_methods(cohort)


def test_a_click_starts_a_fit_with_the_weight_that_was_typed(monkeypatch):
    analysis = save_result(Workspace(), unweighted())
    app = app_test("results", analysis=analysis.id)
    assert "The outcomes side by side" in literal_text(app)
    assert len(app.tabs) <= 5
    app.query_params.update(tab="weights")
    app.run()
    assert "Never choose one to make a verdict pass" in literal_text(app)
    started = []

    def start(self, dataset, setup, settings, name):
        started.append(setup)
        return analysis

    monkeypatch.setattr(Workspace, "start_analysis_once", start)
    app.number_input[0].set_value(0.25).run()
    next(button for button in app.button if button.label == "Fit rules for these weights").click().run()
    assert [setup.harms for setup in started] == [{"bleed": 0.25}]
