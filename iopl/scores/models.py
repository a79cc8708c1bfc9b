"""The nuisance regressions: the outcome on each arm, and the propensity.

scikit-learn takes seconds to import, and a trial with the default outcome model does without it.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.scores.pooled_ridge import PooledRidge

Array = NDArray[np.float64]
Arms = NDArray[np.intp]


def predict_outcomes(
    model: Any, X: Array, arm: Arms, y: Array, weights: Array, new: Array, *, arms: int, seed: int
) -> Array:
    """Fit an outcome model, named or the caller's own, and predict other patients' outcomes on each arm."""
    if len(y) < 3 or np.ptp(y) == 0:
        return np.full((len(new), arms), np.average(y, weights=weights) if len(y) else 0.0)
    if model == "default":
        return PooledRidge(X, arm, y, weights, arms).predict(new)
    predictions = np.full((len(new), arms), np.average(y, weights=weights))
    for k in np.unique(arm):
        predictions[:, k] = _one_arm(model, X[arm == k], y[arm == k], weights[arm == k], new, seed)
    return predictions


def _one_arm(model: Any, X: Array, y: Array, weights: Array, new: Array, seed: int) -> Array:
    from sklearn.base import is_classifier

    if len(y) < 3 or np.ptp(y) == 0:
        return np.full(len(new), np.average(y, weights=weights))
    if model == "kernel":
        from sklearn.kernel_approximation import Nystroem

        kernel = Nystroem(gamma=1 / X.shape[1], n_components=min(len(X), 200), random_state=seed).fit(X)
        # Its features have unit length, so they are scaled up to suit the usual range of penalties.
        X, new = 10 * kernel.transform(X), 10 * kernel.transform(new)
    estimator = _fit(_outcome_estimator(model, len(y), seed), X, y, weights)
    if is_classifier(estimator):
        return np.asarray(estimator.predict_proba(new) @ estimator.classes_)
    return np.clip(estimator.predict(new), y.min(), y.max())


def _outcome_estimator(model: Any, patients: int, seed: int) -> Any:
    if model == "kernel":
        from sklearn.linear_model import RidgeCV

        return RidgeCV(alphas=np.logspace(-1, 5, 7))
    if model == "forest":
        from sklearn.ensemble import RandomForestRegressor

        return RandomForestRegressor(
            60, min_samples_leaf=5, max_features=0.6, max_samples=min(patients, 2000), random_state=seed
        )
    if not hasattr(model, "fit"):
        raise InputError(
            f"The outcome model must be default, kernel, forest or a scikit-learn estimator; got {model!r}.",
            "outcome_model",
        )
    return model


def predict_propensity(model: Any, X: Array, arm: Arms, weights: Array, new: Array, *, arms: int) -> Array:
    """Each new patient's chance of each arm, by logistic regression or the caller's classifier."""
    from sklearn.linear_model import LogisticRegression

    if model is None:
        model = LogisticRegression(solver="newton-cholesky", tol=1e-8)
    elif not hasattr(model, "predict_proba"):
        raise InputError(f"The propensity model must have predict_proba; got {model!r}.", "propensity_model")
    seen, chances = np.unique(arm), np.zeros((len(new), arms))
    chances[:, seen] = _fit(model, X, arm, weights).predict_proba(new) if len(seen) > 1 else 1
    return chances


def _fit(estimator: Any, X: Array, y: NDArray[Any], weights: Array) -> Any:
    from sklearn.base import clone
    from sklearn.utils.validation import has_fit_parameter

    if has_fit_parameter(estimator, "sample_weight") and not np.allclose(weights, 1):
        return clone(estimator).fit(X, y, sample_weight=weights)
    # The scores are averaged with the weights, so a model that cannot take them only loses efficiency.
    return clone(estimator).fit(X, y)
