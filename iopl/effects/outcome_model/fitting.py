"""From a cohort to its outcome model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.effects.outcome_model.likelihoods import Likelihood, likelihood_of
from iopl.effects.outcome_model.posterior import ArmDesign, Posterior, fit_posterior
from iopl.effects.outcome_model.selection import Candidates, Features, Selection, select
from iopl.effects.outcome_model.terms import code_covariates
from iopl.effects.outcome_model.uncertainty import posterior_covariance
from iopl.policy.outcome_model.model import LEAST_PATIENTS, Array, Link, OutcomeModel

Rows = NDArray[np.intp]

_NODE_EDGES = np.array([0.002, 0.01, 0.03, 0.07, *np.arange(0.15, 0.9, 0.1), 0.93, 0.97, 0.99, 0.998])
_ARM_MISFIT = 0.15
"""Of the variance found in the arms' effects, the share that is allowed again for shapes that were missed."""


@dataclass(frozen=True, eq=False)
class _Fit:
    selection: Selection
    likelihood: Likelihood
    design: ArmDesign
    posterior: Posterior
    links: tuple[Link, ...]


class OutcomeModeller:
    """Codes a cohort's covariates once, and fits the model to any of its rows."""

    def __init__(self, cohort: Cohort, most_coefficients: int) -> None:
        self._cohort, self._most = cohort, most_coefficients
        self._candidates = Candidates(code_covariates(cohort), len(cohort))
        weights = cohort.weights * _allocation_weights(cohort)
        self._weights = weights * cohort.patients / weights.sum()

    def held_out(self, train: Rows, test: Rows) -> Array:
        """The outcome on each arm for the `test` rows, by a model that is chosen and fitted without them."""
        fit = self._fit(train)
        by_arm, link = fit.posterior.by_arm, fit.links[0]
        predictor = by_arm[:, 0] + fit.selection.features(self._candidates, test) @ by_arm[:, 1:].T
        return np.column_stack([link(k, column) for k, column in enumerate(predictor.T)])

    def model(self) -> OutcomeModel:
        cohort, candidates, everyone = self._cohort, self._candidates, np.arange(len(self._cohort))
        fit = self._fit(everyone)
        selection, shares = fit.selection, cohort.weights / cohort.weights.sum()
        features = selection.features(candidates, everyone)
        means = (shares.astype(np.float32) @ features).astype(float)
        first_product = len(means) - len(selection.products)
        means[:first_product] = 0.0  # The others were centred already.
        features -= means.astype(np.float32)

        # The intercepts take up the products' means.
        centring = np.eye(len(means) + 1)
        centring[0, 1:] = means
        to_arms = np.kron(fit.posterior.coding, centring)
        coefficients = fit.posterior.by_arm @ centring.T
        error = posterior_covariance(cohort, fit.design, fit.posterior, fit.likelihood, self._weights)

        covariance = _feature_covariance(features, shares, cohort.patients)
        slopes = coefficients[:, 1:]
        nodes, node_weights = _nodes(features @ slopes.mean(axis=0), shares, cohort.patients)
        effects = slopes - slopes.mean(axis=0)
        terms = [c.keeping(selection.kept[candidates.covariate == k]) for k, c in enumerate(candidates.coded)]
        return OutcomeModel(
            terms=tuple(terms),
            products=selection.products,
            product_means=means[first_product:],
            covariance=covariance,
            coefficients=coefficients,
            uncertainty=to_arms @ error @ to_arms.T,
            nodes=nodes,
            node_weights=node_weights,
            links=fit.links,
            patients=cohort.patients,
            arm_misfit=_ARM_MISFIT * float(np.trace(effects @ covariance @ effects.T)) / (len(effects) - 1),
            farthest=self._farthest(features, covariance, selection),
        )

    def _fit(self, rows: Rows) -> _Fit:
        cohort, weights, arm = self._cohort, self._weights[rows], self._cohort.arm[rows]
        likelihood = likelihood_of(cohort, rows, weights)
        residual, _ = likelihood.working(np.full(len(rows), likelihood.start))
        patients = max(1, round(cohort.patients * len(rows) / len(cohort)))
        selection = select(self._candidates, rows, arm, weights * residual, patients, self._most)
        design = ArmDesign(selection.features(self._candidates, rows), arm, len(cohort.arms))
        posterior = fit_posterior(design, selection, likelihood, weights)
        return _Fit(selection, likelihood, design, posterior, likelihood.links())

    def _farthest(self, features: Features, covariance: Array, selection: Selection) -> float:
        """Well beyond the trial's oddest patient, and too round to say anything of them."""
        covariate = self._candidates.covariate[selection.kept]
        firsts = np.unique(covariate, return_index=True)[1]
        numbers = [j for j in firsts if self._candidates.coded[covariate[j]].term.column.kind == "number"]
        values = features[:, numbers]
        distances = np.sum(values @ np.linalg.inv(covariance[np.ix_(numbers, numbers)]) * values, axis=1)
        return float(20 * np.ceil(max(1.5 * distances.max(), 30 + 3 * len(numbers)) / 20))


def _allocation_weights(cohort: Cohort) -> Array:
    """Weights that undo the strata's different allocation ratios, which would otherwise confound the arms."""
    stratum, arms = cohort.design.stratum, len(cohort.arms)
    if stratum is None:
        return np.ones(len(cohort))
    totals = np.zeros((stratum.max() + 1, arms))
    np.add.at(totals, (stratum, cohort.arm), cohort.weights)
    chance = totals[stratum, cohort.arm] / totals.sum(axis=1)[stratum]
    return np.asarray(totals.sum(axis=0)[cohort.arm] / totals.sum() / chance)


def _feature_covariance(features: Features, shares: Array, patients: int) -> Array:
    """With a ridge, which steadies the regression of some features on others in a small trial."""
    rooted = features * np.sqrt(shares, dtype=np.float32)[:, None]
    covariance = (rooted.T @ rooted).astype(float)
    return covariance + np.diag(max(1e-3, 5 / patients) * np.diag(covariance) + 1e-9)


def _nodes(predictor: Array, shares: Array, patients: int) -> tuple[Array, Array]:
    """The means and shares of groups of patients in order of `predictor`, standardised."""
    order = np.argsort(predictor, kind="stable")
    edges = [0.0]
    for edge in _NODE_EDGES:
        if min(edge - edges[-1], 1 - edge) * patients >= LEAST_PATIENTS:
            edges.append(edge)
    group = np.searchsorted(edges, (np.arange(len(order)) + 0.5) / len(order)) - 1
    weights = np.bincount(group, shares[order]).astype(float)
    nodes = np.bincount(group, (shares * predictor)[order]) / weights
    nodes -= weights @ nodes
    spread = np.sqrt(weights @ nodes**2)
    if spread < 1e-9:
        return np.zeros(1), np.ones(1)
    return nodes / spread, weights
