"""Further outcomes, counts and competing events, for one patient, a list, a group and an edit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.evidence.findings import Estimate
from iopl.lookup import expected_wording
from iopl.lookup.edit_effects import Edit
from iopl.lookup.expected import Figures, FurtherFigures, expected_for, further_for
from iopl.lookup.expected_columns import expected_columns
from iopl.lookup.further_wording import further_row
from iopl.lookup.group_card import group_card
from iopl.lookup.group_card_html import card_html
from iopl.lookup.observed import observed_among, observed_words
from iopl.plots.shading import benefit_of
from iopl.policy import editing
from tests.lookup.results import OLD, trial_with_further_outcomes, with_further_outcomes


@pytest.fixture
def counted():
    return with_further_outcomes("rate", 2)


@pytest.fixture
def competing():
    return with_further_outcomes("competing", 3)


def figures(outcome, *values):
    by_arm = tuple(Estimate(value, value - 0.002, value + 0.002) for value in values)
    gap = values[1] - values[0]
    return Figures(outcome, by_arm, (Estimate(gap, gap - 0.005, gap + 0.005),), (0.0, 0.0))


def test_a_further_outcome_is_near_what_happened_and_follows_the_patient(counted):
    policy, table = counted.policy, trial_with_further_outcomes(2)
    bleed = further_for(policy, {})[0]
    shares = table.groupby("arm")["bleed"].mean().tolist()
    assert [each.estimate for each in bleed.figures.by_arm] == pytest.approx(shares, abs=0.01)
    low, high = (further_for(policy, {"marker": value})[0].figures for value in (0.5, 2))
    assert high.differences[0].estimate > low.differences[0].estimate + 0.03

    row = further_row(replace(bleed, figures=figures(bleed.about.outcome, 0.009, 0.046)), policy.arms)
    assert row.differences == "37 more in 1,000 (32 more to 42 more)"
    assert row.by_arm == f"46 in 1,000 with {policy.arms[1].title} and 9 with {policy.arms[0].title}"


def test_the_figures_favour_an_arm_by_the_weights_and_never_by_ignoring_a_harm(counted):
    policy = editing.with_rules(counted.policy, (OLD,), 0)
    bleed, pain, _ = (each.about for each in further_for(policy, {}))
    fewer_falls = figures(counted.cohort.outcome, 0.04, 0.03)

    def said(arm, about, *values):
        further = [FurtherFigures(about, figures(about.outcome, *values))]
        return expected_wording.disagreement(fewer_falls, policy, policy.arms[arm], further)

    # At a weight of 0.2, the gain of 0.01 is worth 5 more bleeds in 100.
    assert "point different ways" in said(0, bleed, 0.05, 0.08)
    assert said(1, bleed, 0.05, 0.08) == said(0, bleed, 0.05, 0.12) == ""
    assert said(1, bleed, 0.05, 0.12).startswith("By the weights given")
    assert "another outcome points the other way" in said(0, pain, 5, 6)
    assert "point different ways" in said(0, pain, 6, 5)


def test_a_rate_is_shown_in_its_own_unit_and_is_never_a_mean_count(counted):
    cohort, table = counted.cohort, trial_with_further_outcomes(2)
    outcome, sums = cohort.outcome, table[table["site"] == "North"].groupby("arm")[["falls", "years"]].sum()
    rates = (sums["falls"] / sums["years"]).tolist()
    observed = observed_among(counted, {"site": "North"})
    assert [arm.mean.estimate for arm in observed.by_arm] == pytest.approx(rates, rel=0.15)
    card = group_card(counted, cohort.covariates["site"] == "North")
    assert [arm.outcome for arm in card.figures.by_arm] == pytest.approx(rates, rel=0.15)

    assert outcome.factor == 100
    sentence = expected_wording.differences(figures(outcome, 0.04, 0.03), cohort.arms)
    assert f"1.00 fewer {outcome.unit_words} (0.50 fewer to 1.50 fewer)" in sentence


def test_a_competing_event_stands_beside_those_who_have_not_had_the_event(competing):
    policy, cohort = competing.policy, competing.cohort
    expected = expected_for(policy.model, {})
    assert expected.figures[1].outcome.label.startswith("Has not had the event")
    assert expected_wording.free_of_event(expected, policy.arms).startswith("Has not had the event")
    [death] = (each for each in further_for(policy, {}) if each.about.title.startswith("Competing event"))
    shares = [each.estimate for each in death.figures.by_arm]
    assert shares == pytest.approx(competing.arms.competing_shares, abs=0.04)

    rounding = expected_wording.rounding_of(expected.figures[0])
    words = observed_words(observed_among(competing, {"site": "North"}), cohort, rounding)
    assert "Had the competing event" in words and "Free of" not in words


def test_a_list_gets_the_figures_of_the_lookup_and_none_for_a_refused_patient(competing):
    policy = competing.policy
    table = expected_columns(policy, policy.model, pd.DataFrame({"age": [70, 400]}), {})
    assert table.iloc[1, :-1].isna().all()
    assert not [name for name in table.columns if name.startswith("event-free")]
    for found in further_for(policy, {"age": 70}):
        outcome, difference = found.about.outcome, found.figures.differences[0]
        [name] = (name for name in table if name.startswith(f"expected {outcome.label} 1 minus 0 ("))
        assert table.loc[0, name] == pytest.approx(outcome.factor * difference.estimate, abs=0.01)


def test_the_card_gives_each_outcome_inside_and_outside_the_group(counted):
    table = trial_with_further_outcomes(2)
    rows = (table["marker"] > 1).to_numpy()
    card = group_card(counted, rows)
    bleed, pain, _ = card.further
    for by_arm, among in ((bleed.figures.by_arm, rows), (bleed.elsewhere, ~rows)):
        assert [arm.outcome for arm in by_arm] == pytest.approx(
            table[among].groupby("arm")["bleed"].mean().tolist()
        )
    recorded = table[rows].groupby("arm")["pain"].mean().tolist()
    assert [arm.outcome for arm in pain.figures.by_arm] == pytest.approx(recorded, abs=0.2)

    falls, bleeds = (each.figures.effects[0].inside.estimate for each in (card, bleed))
    assert card.net[0].inside.estimate == pytest.approx(falls + 0.2 * bleeds)
    assert falls > 0 > card.net[0].inside.estimate and card.leading_arm == 0
    html = card_html(card)
    assert f"{-100 * bleeds:.1f}&nbsp;more" in html and "nan" not in html


def test_an_edit_and_the_shading_are_net_of_the_weights(counted):
    start = editing.with_rules(counted.policy, (), 0)
    edit = Edit(counted, start, editing.with_rules(start, (), 1), "before your edit")
    values = {row.label: row.value for row in edit.rows(None)}
    net = counted.arms.values[1].estimate + 0.2 * counted.arms.further[0].values[1].estimate
    assert values["Your rules"] == pytest.approx(net, rel=0.02)
    bleeds = round(1000 * counted.further[0].scores.difference(1, 0).mean())
    assert f"{bleeds} more" in edit.by_outcome()

    gain = -counted.scores.difference(1, 0) - 0.2 * counted.further[0].scores.difference(1, 0)
    assert np.mean(benefit_of(counted).values) == pytest.approx(gain.mean())
