"""The closed forms, against dense normal densities and numerical integration."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.special import logsumexp, softmax
from scipy.stats import multivariate_normal, norm

from iopl.effects import bayes_factors
from iopl.effects.bayes_factors import EFFECT_SIZES, SIZE_PRIOR
from iopl.effects.binning import bin_covariate
from iopl.effects.families import ModelTerms, Precision, Products, Slopes, Steps, across_covariates
from iopl.effects.histograms import BinTable

ROWS = 40


def dense_average(designs, prior, y, precision):
    """The log Bayes factor and the fitted values, from each model's full covariance over the rows."""
    noise, log_weights, fits = np.diag(1 / precision), [], []
    for design, chance in zip(designs, prior, strict=True):
        centred = design - np.average(design, axis=0, weights=precision)
        for size, size_chance in zip(EFFECT_SIZES, SIZE_PRIOR, strict=True):
            signal = size**2 / design.shape[1] * centred @ centred.T
            ratio = multivariate_normal(cov=signal + noise).logpdf(y.T) - norm.logpdf(
                y.T, scale=precision**-0.5
            ).sum(axis=1)
            log_weights.append(np.log(chance * size_chance) + ratio.sum())
            fits.append(signal @ np.linalg.solve(signal + noise, y))
    return logsumexp(log_weights), np.tensordot(softmax(log_weights), fits, 1)


@pytest.fixture
def covariates():
    rng = np.random.default_rng(0)
    number = np.where(rng.random(ROWS) < 0.2, np.nan, rng.normal(size=ROWS))
    columns = [number, rng.choice(list("abc"), ROWS), rng.integers(2, size=ROWS)]
    return [bin_covariate(pd.Series(column), 4) for column in columns]


def indicators(covariates):
    return np.hstack([np.eye(each.bins)[each.codes] for each in covariates])


def test_sums_over_pairs_of_bins_are_those_of_the_indicator_matrix(covariates):
    rng, table, dense = np.random.default_rng(1), BinTable(covariates, slice(None)), indicators(covariates)
    values, tables = rng.normal(size=(ROWS, 2)), rng.normal(size=(2, table.bins, table.bins))
    assert table.pair_sums(values) == pytest.approx(np.einsum("ia,ib,ic->cab", dense, dense, values))
    assert table.evaluate(tables) == pytest.approx(np.einsum("ia,ib,cab->ic", dense, dense, tables))


@pytest.mark.parametrize("contrasts", [1, 3])
@pytest.mark.parametrize("family", ["steps", "boxes", "two slopes", "all slopes"])
def test_each_family_is_the_bayesian_average_over_its_models(covariates, family, contrasts):
    rng, table = np.random.default_rng(2), BinTable(covariates, slice(None))
    precision = rng.uniform(0.5, 2, ROWS)
    y = rng.normal(size=(ROWS, contrasts)) + (covariates[2].codes * (covariates[1].codes == 0))[:, None]
    y -= np.average(y, axis=0, weights=precision)
    sums = Precision(table.pair_sums(precision[:, None])[0], precision.sum())
    bases = [each.trends if "slopes" in family else each.conditions for each in covariates]
    basis, owner = table.stack(bases, np.array([0.5, 0.3, 0.2]))
    terms, columns = ModelTerms(basis, owner, np.ones(len(owner))), indicators(covariates) @ basis.values.T
    pairs = list(combinations(range(len(owner)), 2))
    if family == "steps":
        ours, designs, prior = Steps(terms, sums), 2 * columns.T[:, :, None], basis.prior
    elif family == "all slopes":
        ours, designs, prior = Slopes(terms, sums, count=None), [columns], [1.0]
    else:
        if family == "boxes":
            pairs = [(a, b) for a, b in pairs if owner[a] != owner[b]]
            ours = Products(terms, sums, across_covariates(terms), height=2.0)
            designs = [2 * columns[:, [a]] * columns[:, [b]] for a, b in pairs]
        else:
            ours, designs = Slopes(terms, sums, count=2), [columns[:, pair] for pair in pairs]
        prior = [2 * basis.prior[a] * basis.prior[b] for a, b in pairs]

    evidence, mean = ours.fit(table.pair_sums(y * precision[:, None]))
    fitted = table.evaluate(mean)
    expected_evidence, expected_fit = dense_average(designs, prior, y, precision)
    assert evidence == pytest.approx(expected_evidence)
    assert fitted - np.average(fitted, axis=0, weights=precision) == pytest.approx(expected_fit, abs=1e-9)


@pytest.mark.parametrize(("difference", "error"), [(0.05, 0.1), (0.3, 0.1), (1.0, 0.5), (3.0, 0.2)])
def test_the_overall_effect_is_shrunk_to_its_posterior_mean(difference, error):
    grid = np.linspace(-10, 10, 200_001)
    prior = norm.pdf(grid[:, None], scale=bayes_factors.OVERALL_SIZES) @ bayes_factors.OVERALL_PRIOR
    posterior = prior * norm.pdf(difference, grid, error)
    factor = bayes_factors.overall_shrinkage(np.array([0, difference]), error)
    assert factor * difference == pytest.approx(np.average(grid, weights=posterior))
