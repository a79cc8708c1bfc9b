from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from iopl.cohort.trial_design import TrialDesign
from iopl.evidence.group_effects import Chance, chance_of, outcome_figures
from iopl.lookup.group_card import group_card
from iopl.lookup.group_card_html import card_html, chance_words
from iopl.outcome import YesNo
from iopl.scores.scores import scores_by
from tests.lookup.results import three_arm_result
from tests.plots import samples
from tests.trials import small_result


def older(result, age=55):
    return (result.cohort.covariates["age"] > age).to_numpy()


@pytest.mark.parametrize("make", [small_result, lambda: small_result("binary"), three_arm_result])
def test_the_figures_agree_with_pandas(make):
    result = make()
    cohort, rows = result.cohort, older(result)
    card = group_card(result, rows)
    by_arm = pd.DataFrame({"arm": cohort.arm, "y": cohort.y})[rows].groupby("arm")["y"]
    assert [arm.patients for arm in card.figures.by_arm] == by_arm.size().tolist()
    assert [arm.outcome for arm in card.figures.by_arm] == pytest.approx(by_arm.mean().tolist())
    scores, smoothed = pd.DataFrame(result.scores.by_arm), pd.DataFrame(result.estimates.expected)
    for effect in card.figures.effects:
        benefit = cohort.outcome.sign * (scores[effect.arm] - scores[0])
        for found, own in ((effect.inside, benefit[rows]), (effect.outside, benefit[~rows])):
            low, high = stats.t.interval(0.95, len(own) - 1, own.mean(), own.sem())
            assert (found.estimate, found.low, found.high) == pytest.approx((own.mean(), low, high))
        model = cohort.outcome.sign * (smoothed[effect.arm] - smoothed[0])
        assert card.shrunken[effect.arm] == pytest.approx(model[rows].mean() - model.mean() + benefit.mean())


def test_a_planted_group_is_rare_by_chance_and_still_not_evidence():
    html = card_html(group_card(small_result(), older(small_result())), "<img src=x>")
    assert "rare by chance" in html and "not evidence" in html and "<img" not in html


def test_a_small_p_value_is_discounted_for_looking():
    assert "common" in chance_words(Chance(0.3, 1))[0]
    assert "could still be chance" in chance_words(Chance(0.004, 0.6))[0]


@pytest.mark.parametrize("patients", [0, 1, 7])
def test_too_few_patients_give_no_figure(patients):
    result = small_result()
    card = group_card(result, np.arange(len(result.cohort)) < patients)
    assert (card.chance, card.leading_arm, card.shrunken) == (None, None, {})
    assert all(arm.outcome is None for arm in card.figures.by_arm if arm.patients < 5)
    assert "Too few" in card_html(card)


def test_a_group_without_events_gets_no_interval():
    result = small_result("binary")
    assert group_card(result, result.cohort.y == 0).figures.effects[0].inside is None


def test_everyone_has_nobody_to_be_compared_with():
    card = group_card(small_result(), older(small_result(), 0))
    assert card.chance is None and "nobody" in card_html(card)


@pytest.mark.parametrize("make", [lambda: small_result("survival"), lambda: small_result(observational=True)])
def test_censored_or_confounded_outcomes_come_from_the_scores(make):
    result = make()
    card = group_card(result, rows := older(result))
    assert [arm.outcome for arm in card.figures.by_arm] == pytest.approx(result.scores.by_arm[rows].mean(0))
    assert ", adjusted" in card_html(card)
    assert ("not randomised" in card_html(card)) == result.cohort.observational


def test_a_least_benefit_decides_the_leading_arm_and_estimates_are_not_needed():
    result = small_result()
    costly = replace(result, settings=replace(result.settings, min_benefit=5), estimates=None)
    assert [group_card(each, older(result)).leading_arm for each in (result, costly)] == [1, 0]
    html = card_html(group_card(costly, older(result)))
    assert "must gain at least 5" in html and "Shrunken" not in html


def null_trial(seed, design):
    """Simulated patients whose outlook depends on age, and who all gain the same."""
    rng, arms = np.random.default_rng([seed, 1]), 3 if design == "three arms" else 2
    cohort = replace(BASE, arms=samples.ARMS[:arms], arm=rng.integers(arms, size=len(BASE)))
    expected = BASE.covariates["age"].to_numpy() / 300
    y = expected + rng.normal(size=len(BASE))
    if design == "yes or no":
        cohort, y = replace(cohort, outcome=YesNo("Death", "lower")), 1.0 * (rng.random(len(y)) < expected)
    if design == "clusters":
        # Clusters differ in age, so a group by age is largely a group of whole clusters.
        cluster = (BASE.covariates["age"] + rng.normal(0, 5, len(y))).rank().to_numpy(dtype=int) * 40 // 601
        cohort = replace(cohort, arm=rng.integers(2, size=40)[cluster], design=TrialDesign(cluster))
        y += rng.normal(size=40)[cluster]
    shares = np.full((len(y), arms), 1 / arms)
    return replace(cohort, y=y), scores_by("dr", cohort.arm, y, np.tile(expected, (arms, 1)).T, shares)


BASE = samples.cohort(600)


@pytest.mark.parametrize("design", ["plain", "yes or no", "three arms", "clusters"])
def test_the_chance_for_one_group_is_calibrated_under_no_effect(design):
    rows = (BASE.covariates["age"] > 65).to_numpy()
    found = (chance_of(outcome_figures(*null_trial(seed, design), rows), 5) for seed in range(400))
    chances = np.array([chance.one_group for chance in found if chance])
    assert 0.015 <= np.mean(chances < 0.05) <= 0.075
    assert 0.4 <= np.mean(chances < 0.5) <= 0.57


def test_the_most_striking_of_many_groups_is_seldom_called_rare_under_no_effect():
    ranks = np.random.default_rng(0).random((5, len(BASE)))
    groups = [side for rank in ranks for side in (rank < 0.25, rank > 0.75)]
    for a, b in combinations(ranks, 2):
        groups += [one & other for one, other in product((a < 0.5, a >= 0.5), (b < 0.5, b >= 0.5))]
    chances = []
    for seed in range(300):
        cohort, scores = null_trial(seed, "plain")
        centred = scores.difference(1, 0) - scores.difference(1, 0).mean()
        rows = max(groups, key=lambda rows: abs(centred[rows].mean()))
        chances.append(chance_of(outcome_figures(cohort, scores, rows), 5))
    assert np.mean([chance.one_group < 0.05 for chance in chances]) > 0.5
    assert 0.005 < np.mean([chance.after_looking < 0.05 for chance in chances]) <= 0.06
