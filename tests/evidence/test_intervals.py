"""Standard errors and degrees of freedom, against statsmodels and the textbook formulas."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from iopl.cohort.trial_design import TrialDesign
from iopl.evidence.intervals import Mean, mean_of


def clustered(sizes, seed=0):
    rng = np.random.default_rng(seed)
    cluster = np.repeat(np.arange(len(sizes)), sizes)
    return rng.normal(size=len(sizes))[cluster] + rng.normal(size=len(cluster)), cluster


def test_independent_patients_give_students_interval():
    values = np.random.default_rng(0).normal(3, 2, 25)
    found = mean_of(values)
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval())


@pytest.mark.parametrize("seed", range(3))
def test_a_weighted_mean_has_the_hc2_error_of_statsmodels(seed):
    rng = np.random.default_rng(seed)
    values, weights = rng.normal(size=60), rng.lognormal(size=60)
    theirs = sm.WLS(values, np.ones(60), weights).fit(cov_type="HC2")
    ours = Mean(values, TrialDesign(weight=weights))
    assert (ours.estimate, ours.variance**0.5) == pytest.approx((theirs.params[0], theirs.bse[0]))


@pytest.mark.parametrize("unit", ["cluster", "patient"])
def test_equal_clusters_give_the_interval_of_statsmodels(unit):
    values, cluster = clustered([7] * 12)
    theirs = sm.OLS(values, np.ones(84)).fit(cov_type="cluster", cov_kwds={"groups": cluster}, use_t=True)
    ours = mean_of(values, TrialDesign(**{unit: cluster}))
    assert (ours.low, ours.high) == pytest.approx(theirs.conf_int()[0])


@pytest.mark.parametrize("seed", range(3))
def test_unequal_clusters_lie_between_the_plain_and_the_jackknife_error_of_statsmodels(seed):
    values, cluster = clustered(np.random.default_rng(seed).integers(2, 60, 14), seed)
    gee = sm.GEE(values, np.ones(len(values)), cluster).fit(cov_type="bias_reduced")
    plain, jackknife = gee.standard_errors("robust")[0], gee.standard_errors("bias_reduced")[0]
    error = Mean(values, TrialDesign(cluster=cluster)).variance ** 0.5
    assert plain < error < jackknife
    assert error == pytest.approx(np.sqrt(plain * jackknife), rel=0.005)


def test_degrees_of_freedom_agree_with_the_eigenvalues_of_the_variance_estimator():
    sizes = np.array([3, 40, 8, 8, 21, 5, 90, 13])
    values, cluster = clustered(sizes)
    share = sizes / sizes.sum()
    contrasts = (share / np.sqrt(1 - share))[:, None] * (np.eye(8) - share)
    eigenvalues = np.linalg.eigvalsh(contrasts @ contrasts.T)
    expected = eigenvalues.sum() ** 2 / np.sum(eigenvalues**2)
    assert Mean(values, TrialDesign(cluster=cluster)).df == pytest.approx(expected)
    assert expected < 4


def test_imputations_are_pooled_by_rubins_rules():
    rng = np.random.default_rng(0)
    copies = rng.normal(size=50) + rng.normal(size=(5, 50)) * (np.arange(50) < 20)
    design = TrialDesign(patient=np.tile(np.arange(50), 5), imputation=np.repeat(np.arange(5), 50))
    within, between = np.mean(stats.sem(copies, axis=1) ** 2), copies.mean(axis=1).var(ddof=1)
    total = within + 1.2 * between
    old = 4 * (1 + within / (1.2 * between)) ** 2
    observed = 50 / 52 * 49 * within / total
    ours = Mean(copies.ravel(), design)
    assert (ours.estimate, ours.variance) == pytest.approx((copies.mean(), total))
    assert ours.df == pytest.approx(old * observed / (old + observed))


def test_copying_the_rows_never_narrows_an_interval():
    values, patient = np.random.default_rng(0).normal(size=30), np.tile(np.arange(30), 4)
    for design in (
        TrialDesign(patient=patient),
        TrialDesign(patient=patient, imputation=np.arange(120) // 30),
    ):
        assert vars(mean_of(values[patient], design)) == pytest.approx(vars(mean_of(values)))


def test_one_cluster_gives_no_finite_interval():
    values, cluster = clustered([10, 10])
    assert mean_of(values, TrialDesign(cluster=cluster), among=cluster == 0).high == np.inf
