from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

from iopl.cohort.trial_design import TrialDesign
from iopl.evidence.benefit_curve import BenefitCurve
from iopl.evidence.detectable import detectable_difference
from iopl.evidence.findings import Overlap, PatientEstimates
from iopl.evidence.forest import subgroup_benefits
from iopl.evidence.intervals import mean_of
from iopl.evidence.subgroups import balancing_weights, benefit_among, groups_of, observed_mean, patients_in
from iopl.evidence.survival_curves import survival_curve
from iopl.outcome import outcome_of
from iopl.policy import Column
from iopl.scores.scores import Scores
from tests.plots import samples

EVERYONE = np.ones(300, dtype=bool)


def named(column, values, **options):
    return [(group.name, group.rows.sum()) for group in groups_of(column, pd.Series(values), **options)]


def test_a_number_is_cut_at_round_values():
    ages = np.arange(21, 101) + 0.25
    assert named(Column("age"), ages) == [
        ("At most 40", 19),
        ("Above 40, at most 60", 20),
        ("Above 60, at most 80", 20),
        ("Above 80", 21),
    ]
    assert named(Column("age"), [*ages, np.nan], bands=2) == [
        ("At most 60", 39),
        ("Above 60", 41),
        ("Not recorded", 1),
    ]


@pytest.mark.parametrize(
    "values", [[0] * 90 + [1, 2, 3], [1, 2, 3] + [9] * 90, [1e-7, 2e-7, 3e-7], [70, 80, 90, 100, 100]]
)
def test_however_skewed_a_number_it_is_split_and_nobody_is_lost(values):
    sizes = [size for _, size in named(Column("x"), np.array(values, dtype=float), bands=2)]
    assert (len(sizes), sum(sizes)) == (2, len(values))


def test_rare_categories_are_pooled_and_labels_are_used():
    column = Column("site", "category", levels=("a", "b", "c"), level_labels={"a": "North"})
    assert named(column, pd.Categorical(list("aaabbc")), most=2) == [
        ("North", 3),
        ("b", 2),
        ("All others", 1),
    ]


def test_very_few_patients_or_clusters_give_no_figure():
    cohort, scores = samples.cohort(), Scores(np.random.default_rng(0).normal(size=(300, 2)))
    assert observed_mean(cohort, np.arange(300) < 4, cohort.weights) is None
    assert benefit_among(cohort, scores, np.arange(300) < 8, (1, 0)) is None
    assert benefit_among(cohort, scores, EVERYONE, (1, 0)) is not None
    clustered = replace(cohort, design=TrialDesign(cluster=cohort.arm * 4 + np.arange(300) % 4))
    assert benefit_among(clustered, scores, EVERYONE, (1, 0)) is None


def followed(weight=None):
    rng = np.random.default_rng(1)
    return replace(
        samples.cohort(),
        y=np.ceil(rng.exponential(40, 300)),
        event=rng.random(300) < 0.7,
        outcome=outcome_of("survival", "Time", "higher", "days", 50),
        design=TrialDesign(weight=weight),
    )


@pytest.mark.parametrize("weight", [None, 1.0 + np.arange(300) % 3])
def test_survival_curves_agree_with_statsmodels_and_a_plain_count(weight):
    cohort = followed(weight)
    curve, outside = (
        survival_curve(cohort, EVERYONE),
        SurvfuncRight(cohort.y, cohort.event, freq_weights=weight),
    )
    early = outside.surv_times <= 50
    assert np.interp(outside.surv_times[early], curve.times, curve.survival) == pytest.approx(
        outside.surv_prob[early]
    )
    assert curve.at_horizon == pytest.approx(outside.surv_prob[early][-1])
    assert curve.at_risk([0, 10, 10.5, 50]) == [(cohort.y >= time).sum() for time in (0, 10, 10.5, 50)]
    assert survival_curve(cohort, (cohort.y < 30) & ~cohort.event).at_horizon is None


def test_stacked_imputations_count_each_patient_once():
    once, rows = followed(), np.tile(np.arange(300), 3)
    design = TrialDesign(patient=rows, imputation=np.repeat(np.arange(3), 300))
    stacked = replace(once, y=once.y[rows], event=once.event[rows], arm=once.arm[rows], design=design)
    assert patients_in(stacked, stacked.arm == 1) == (once.arm == 1).sum()
    assert survival_curve(stacked, rows >= 0).at_risk([0, 20]) == survival_curve(once, EVERYONE).at_risk(
        [0, 20]
    )


@pytest.mark.parametrize("known_from", ["strata", "propensity"])
def test_arms_that_differ_only_in_their_mix_of_patients_get_the_same_curve(known_from):
    frail, position = np.arange(300) < 150, np.arange(300) % 150
    arm = np.where(frail, position < 120, position < 30).astype(np.intp)
    cohort = replace(followed(), arm=arm, y=np.where(frail, 10.0, 60.0), event=frail)
    chance = np.where(frail, 0.8, 0.2)
    overlap = Overlap(np.column_stack([1 - chance, chance]), (), 0, False)
    if known_from == "strata":
        cohort, overlap = replace(cohort, design=TrialDesign(stratum=frail.astype(np.intp))), None
    weights = balancing_weights(cohort, overlap)
    assert [survival_curve(cohort, arm == k).at_horizon for k in (0, 1)] == pytest.approx([0.8, 0.2])
    assert [survival_curve(cohort, arm == k, weights).at_horizon for k in (0, 1)] == pytest.approx([0.5, 0.5])
    assert [observed_mean(cohort, arm == k, weights) for k in (0, 1)] == pytest.approx([30, 30])
    assert survival_curve(cohort, arm == 1, weights).at_risk([0, 20]) == [150, 30]


def benefit_by_age(better):
    """Simulated patients whose benefit is a tenth of their years above 50, scored without noise."""
    cohort = replace(samples.cohort(), outcome=outcome_of("continuous", "Score", better))
    benefit = (cohort.covariates["age"].to_numpy() - 50) / 10
    outcomes = np.column_stack([np.zeros(300), cohort.outcome.sign * benefit])
    rank = np.column_stack([np.zeros(300), benefit.argsort().argsort() / 300])
    return cohort, Scores(outcomes), PatientEstimates(outcomes, outcomes, rank), benefit


@pytest.mark.parametrize("better", ["higher", "lower"])
def test_the_curve_takes_those_predicted_to_gain_most_first(better):
    cohort, scores, estimates, benefit = benefit_by_age(better)
    curve = BenefitCurve(cohort, scores, estimates, (1, 0))
    share = curve.share_gaining(1.001)
    assert share == pytest.approx(np.mean(benefit > 1))
    assert curve.at(share).kept.estimate == pytest.approx(np.mean(benefit * (benefit > 1)))
    assert [side.estimate for side in curve.either_side(share)] == pytest.approx(
        [benefit[benefit > 1].mean(), benefit[benefit <= 1].mean()]
    )
    assert [curve.points()[k].kept.estimate for k in (0, -1)] == pytest.approx([0, benefit.mean()])
    control = BenefitCurve(cohort, scores, estimates, (0, 1))
    assert control.at(control.share_gaining(0.001)).kept.estimate == pytest.approx(
        np.mean(-benefit * (benefit < 0))
    )


def test_the_curve_between_two_arms_that_are_not_the_control():
    cohort, _, _, benefit = benefit_by_age("higher")
    outcomes = np.column_stack([np.zeros(300), benefit, 3 * benefit])
    estimates = PatientEstimates(outcomes, outcomes, outcomes.argsort(axis=0).argsort(axis=0) / 299)
    curve = BenefitCurve(cohort, Scores(outcomes), estimates, (1, 2))
    assert curve.at(curve.share_gaining(0.001)).kept.estimate == pytest.approx(
        np.mean(-2 * benefit * (benefit < 0))
    )


def test_stacking_copies_narrows_no_interval_and_clusters_widen_them():
    cohort, _, estimates, benefit = benefit_by_age("higher")
    cluster = 20 * cohort.arm + np.arange(300) % 20
    gains = benefit + np.random.default_rng(0).normal(0, 3, 40)[cluster]
    by_arm = np.column_stack([np.zeros(300), gains])

    def widths(design, rows=slice(None)):
        own = replace(
            cohort,
            covariates=cohort.covariates.iloc[rows],
            arm=cohort.arm[rows],
            y=cohort.y[rows],
            design=design,
        )
        found = PatientEstimates(*(values[rows] for values in vars(estimates).values()))
        intervals = [
            each.raw for each in subgroup_benefits(own, Scores(by_arm[rows]), found, (1, 0), own.columns[:1])
        ]
        intervals.append(BenefitCurve(own, Scores(by_arm[rows]), found, (1, 0)).at(0.5).kept)
        return np.array([each.high - each.low for each in intervals])

    rows, plain = np.tile(np.arange(300), 5), widths(TrialDesign())
    assert widths(TrialDesign(patient=rows, imputation=np.arange(1500) // 300), rows) == pytest.approx(
        plain, rel=0.02
    )
    assert (widths(TrialDesign(cluster=cluster)) > 1.5 * plain).all()


def test_without_a_prediction_the_order_of_the_file_earns_nothing():
    cohort, _, estimates, benefit = benefit_by_age("higher")
    scores = Scores(np.column_stack([np.zeros(300), -np.sort(-benefit)]))
    half = (
        BenefitCurve(cohort, scores, replace(estimates, benefit_rank=np.full((300, 2), 0.5)), (1, 0))
        .at(0.5)
        .kept
    )
    assert half.low < benefit.mean() / 2 < half.high


@pytest.mark.parametrize("better", ["higher", "lower"])
def test_a_subgroup_has_its_own_benefit_and_the_smoothed_one(better):
    cohort, scores, estimates, benefit = benefit_by_age(better)
    halved = replace(estimates, expected=estimates.expected / 2)
    young, old = subgroup_benefits(cohort, scores, halved, (1, 0), cohort.columns[:1])
    own = benefit[cohort.covariates["age"] > float(old.name.split()[-1])]
    assert (old.patients, young.patients + old.patients) == (len(own), 300)
    assert (old.raw.estimate, old.shrunken) == pytest.approx((own.mean(), (own.mean() + benefit.mean()) / 2))


@pytest.mark.parametrize("share", [0.5, 0.1])
def test_the_detectable_difference_is_found_four_times_in_five(share):
    noise = np.random.default_rng(0).normal(size=(1500, 1000))
    gap, size = detectable_difference(mean_of(noise[0] / noise[0].std()), share), int(1000 * share)
    inside, outside = noise[:, :size] + gap, noise[:, size:]
    error = np.sqrt(inside.var(axis=1) / size + outside.var(axis=1) / (1000 - size))
    assert np.mean((inside.mean(axis=1) - outside.mean(axis=1)) / error > 1.96) == pytest.approx(
        0.8, abs=0.04
    )
