"""The covariance of an outcome model's coefficients, allowing for the trial's design."""

import numpy as np
from scipy.sparse import csr_array

from iopl.cohort.cohort import Cohort
from iopl.effects.outcome_model.likelihoods import Likelihood
from iopl.effects.outcome_model.posterior import ArmDesign, Posterior
from iopl.policy.outcome_model.model import Array

_SHARED_DOUBT, _CONTRAST_DOUBT = 1.25, 1.8
"""The priors were themselves estimated, and shrink hard. The ranges allow for true coefficients that are this
many times as large as the priors expect."""
_FLATTENING = 4.0
"""The bias from shrinkage is estimated from coefficients that are themselves shrunk, and so is too small."""
_PATIENTS_PER_BAND, _MOST_BANDS = 100, 8


def posterior_covariance(
    cohort: Cohort, design: ArmDesign, posterior: Posterior, likelihood: Likelihood, weights: Array
) -> Array:
    """A sandwich whose filling is the prior plus the score's variance under the design.

    A patient's rows count as copies. Patients of one cluster share one estimated correlation: the usual
    cluster-robust filling would be too rough for many coefficients and few clusters.
    """
    predictor = design.predictor(posterior.contrasts)
    residual, variance = likelihood.working(predictor)
    if likelihood.is_linear:
        variance = _variance_by_band(predictor, residual, cohort.patients, posterior.determined)
    elif cohort.exposure is not None:
        # Some patients have events again and again, so counts vary more than a Poisson model allows.
        variance = variance * max(1.0, float(weights @ residual**2 / (weights @ variance)))
    patient, cluster = cohort.design.patient, cohort.design.cluster
    whole_weight = weights if patient is None else np.bincount(patient, weights)[patient]
    filling = design.gram(weights * whole_weight * variance)

    if cluster is not None:
        first = cohort.first_rows
        correlation = _correlation(residual[first], cluster[first])
        scaled, sums = weights * np.sqrt(variance), []
        for rows, block in zip(design.rows, design.blocks, strict=True):
            shape = cohort.design.clusters, len(rows)
            sums.append(csr_array((scaled[rows], (cluster[rows], np.arange(len(rows)))), shape) @ block)
        by_cluster = np.einsum("kc,kgj->gcj", design.coding, np.array(sums)).reshape(len(sums[0]), -1)
        filling = (1 - correlation) * filling + correlation * by_cluster.T @ by_cluster

    doubt = np.full(posterior.contrasts.shape, _CONTRAST_DOUBT)
    doubt[0] = _SHARED_DOUBT
    prior = posterior.prior_precision * np.outer(doubt, doubt)
    bread = posterior.inverse_hessian
    # Shrinkage flattens the whole prognosis at once, which matters most for the sickest and the healthiest.
    slopes = posterior.contrasts.copy()
    slopes[:, 0] = 0
    flattening = bread @ posterior.prior_precision @ slopes.ravel()
    sandwich = bread @ (filling / posterior.dispersion**2 + prior) @ bread
    return np.asarray(sandwich + _FLATTENING * np.outer(flattening, flattening))


def _variance_by_band(predictor: Array, residual: Array, patients: int, determined: float) -> Array:
    """A measurement often scatters more where it is larger, so its variance is taken band by band."""
    bands = int(np.clip(patients // _PATIENTS_PER_BAND, 1, _MOST_BANDS))
    band = np.argsort(np.argsort(predictor, kind="stable")) * bands // len(predictor)
    by_band = np.bincount(band, residual**2) / np.bincount(band)
    return np.asarray(by_band[band] / max(1 - determined / patients, 0.2))


def _correlation(noise: Array, cluster: np.ndarray) -> float:
    """The intraclass correlation, raised by its standard error because few clusters estimate it poorly."""
    sizes = np.bincount(cluster)
    pairs = sizes * (sizes - 1)
    if not pairs.any():
        return 0.0
    products = np.bincount(cluster, noise) ** 2 - np.bincount(cluster, noise**2)
    estimate = products.sum() / pairs.sum()
    error = np.sqrt(np.sum((products - estimate * pairs) ** 2)) / pairs.sum()
    return float(np.clip((estimate + error) / (np.mean(noise**2) or 1.0), 0, 1))
