"""Families of small models of how the effect varies: steps, boxes, slopes and products.

Each is fitted to sums over pairs of bins, and gives its posterior mean as a table over pairs of bins.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import factorial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from iopl.effects.bayes_factors import several_terms, single_terms
from iopl.effects.binning import Array, Basis

INDICATOR_HEIGHT = 2.0
"""An indicator of half the patients then has a standard deviation of one, as a trend has."""
_MOST_TRENDS = 12
_NARROWEST_RANGE = 0.2
"""As a share of the patients, weighted by their precision."""


class Family(Protocol):
    def fit(self, sums: Array) -> tuple[float, Array]:
        """The log Bayes factor and the posterior mean, from the weighted residuals' `BinTable.pair_sums`."""


@dataclass(frozen=True, eq=False)
class ModelTerms:
    """Functions of one covariate each."""

    basis: Basis
    covariate: NDArray[np.intp]
    design_effect: Array


@dataclass(frozen=True, eq=False)
class Precision:
    """The rows' precisions, summed over pairs of bins and in all."""

    pairs: Array
    total: float


class Steps:
    """One condition splits the patients in two."""

    def __init__(self, conditions: ModelTerms, precision: Precision) -> None:
        self._terms, self._values = conditions, INDICATOR_HEIGHT * conditions.basis.values
        by_bin = np.diag(precision.pairs)
        information = self._values**2 @ by_bin - (self._values @ by_bin) ** 2 / precision.total
        self._information = np.maximum(information, 0) / conditions.design_effect

    def fit(self, sums: Array) -> tuple[float, Array]:
        score = _by_bin(sums) @ self._values.T / self._terms.design_effect
        evidence, coefficients = single_terms(self._information, score, self._terms.basis.prior)
        return evidence, _as_table(coefficients @ self._values)


class Products:
    """The product of two terms: a box if they are conditions, and an interaction if they are trends."""

    def __init__(self, terms: ModelTerms, precision: Precision, prior: Array, height: float) -> None:
        """`prior` has an entry for each pair of terms. Pairs with none are left out."""
        values = self._values = terms.basis.values * np.sqrt(height)
        self._pairs = first, second = np.nonzero(prior)
        self._prior = prior[self._pairs]
        self._design_effect = np.maximum(terms.design_effect[first], terms.design_effect[second])
        sums, squares = ((each @ precision.pairs @ each.T)[self._pairs] for each in (values, values**2))
        self._information = np.maximum(squares - sums**2 / precision.total, 0) / self._design_effect

    def fit(self, sums: Array) -> tuple[float, Array]:
        if not len(self._prior):
            return -np.inf, np.zeros_like(sums)
        products = self._values @ sums @ self._values.T
        score = products[:, *self._pairs] / self._design_effect
        evidence, coefficients = single_terms(self._information, score, self._prior)
        products[:] = 0
        products[:, *self._pairs] = coefficients
        return evidence, self._values.T @ products @ self._values


def across_covariates(terms: ModelTerms) -> Array:
    """A prior on pairs of terms of different covariates."""
    return (
        2 * np.outer(terms.basis.prior, terms.basis.prior) * np.less.outer(terms.covariate, terms.covariate)
    )


def within_covariates(conditions: ModelTerms, precision: Precision) -> Array:
    """A prior on pairs of conditions that mark out a middle range of one covariate.

    A wider range is likelier, and a narrow one is left out: if benefit differs only between heights of 157
    and 160 cm, that is chance.
    """
    values, prior, covariate = conditions.basis.values, conditions.basis.prior, conditions.covariate
    shared, size = values @ values.T, values.sum(axis=1)
    shares = np.diag(precision.pairs) / precision.total
    width = np.maximum((values * shares) @ values.T - _NARROWEST_RANGE, 0)
    odds = np.triu(np.outer(prior, prior) * width * (shared < np.minimum.outer(size, size)))
    totals = np.bincount(covariate, odds.sum(axis=1))
    scale = np.divide(np.bincount(covariate, prior), totals, out=np.zeros(len(totals)), where=totals > 0)
    return np.asarray(odds * scale[covariate, None])


class Slopes:
    """A sum of `count` trends, or of all those given if `count` is None."""

    def __init__(self, trends: ModelTerms, precision: Precision, count: int | None) -> None:
        self._terms, self._count = trends, count
        values = trends.basis.values
        sums = values @ np.diag(precision.pairs)
        self._information = values @ precision.pairs @ values.T - np.outer(sums, sums) / precision.total

    def fit(self, sums: Array) -> tuple[float, Array]:
        values = self._terms.basis.values
        score = values @ _by_bin(sums).T
        models, prior = self._models(score)
        if not len(models):
            return -np.inf, np.zeros_like(sums)
        design_effect = self._terms.design_effect[models].max(axis=1)[:, None, None]
        information = self._information[models[:, :, None], models[:, None, :]]
        evidence, by_model = several_terms(information / design_effect, score[models] / design_effect, prior)
        coefficients = np.zeros_like(score)
        np.add.at(coefficients, models, by_model)
        return evidence, _as_table(coefficients.T @ values)

    def _models(self, score: Array) -> tuple[NDArray[np.intp], Array]:
        """Sets of the most promising trends. Their priors are not rescaled, so selection adds no evidence."""
        prior = self._terms.basis.prior
        if self._count is None:
            return np.arange(len(prior))[None], np.ones(1)
        chi_square = np.sum(score**2, axis=1) / (np.diag(self._information) + 1) / self._terms.design_effect
        promising = np.argsort(-(chi_square / 2 + np.log(prior)), kind="stable")
        promising = promising if self._count == 1 else promising[:_MOST_TRENDS]
        models = promising[_subsets(len(promising), self._count)]
        return models, factorial(self._count) * prior[models].prod(axis=1)


@cache
def _subsets(size: int, count: int) -> NDArray[np.intp]:
    return np.array(list(combinations(range(size), count)), dtype=np.intp).reshape(-1, count)


def _by_bin(sums: Array) -> Array:
    return np.diagonal(sums, axis1=1, axis2=2)


def _as_table(by_bin: Array) -> Array:
    table = np.zeros((*by_bin.shape, by_bin.shape[1]))
    np.einsum("cii->ci", table)[:] = by_bin
    return table
