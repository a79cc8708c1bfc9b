"""The regressions behind the scores."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import clone, is_classifier
from sklearn.linear_model import LogisticRegression, RidgeCV
from sklearn.utils.validation import has_fit_parameter

from iopl.errors import InputError

Array = NDArray[np.float64]

_PENALTIES = np.logspace(-1, 5, 7)


def predict_outcome(model: Any, X: Array, y: Array, weight: Array | None, new: Array, seed: int) -> Array:
    """Fit one arm's outcome model, named or the caller's own, and predict for other patients."""
    if len(y) < 3 or np.ptp(y) == 0:
        return np.full(len(new), np.average(y, weights=weight) if len(y) else 0.0)
    if model == "kernel":
        from sklearn.kernel_approximation import Nystroem

        kernel = Nystroem(gamma=1 / X.shape[1], n_components=min(len(X), 200), random_state=seed).fit(X)
        # Its features have unit length, so they are scaled up to suit the same penalties as the default's.
        X, new = 10 * kernel.transform(X), 10 * kernel.transform(new)
    if model == "default":
        promise = adaptive_weights(X, y, weight)
        X, new = X * promise, new * promise
    estimator = _outcome_estimator(model, len(y), seed)
    if weight is None:
        estimator.fit(X, y)
    elif has_fit_parameter(estimator, "sample_weight"):
        estimator.fit(X, y, sample_weight=weight)
    else:
        raise InputError(
            "For time to event, the outcome model's fit must take sample_weight.", "outcome_model"
        )
    if is_classifier(estimator):
        return np.asarray(estimator.predict_proba(new) @ estimator.classes_)
    return np.clip(estimator.predict(new), y.min(), y.max())


def adaptive_weights(X: Array, y: Array, weight: Array | None) -> Array:
    """A scale for each feature, from a first ridge, so that the second shrinks the idle ones hardest."""
    sizes = np.abs(RidgeCV(alphas=_PENALTIES).fit(X, y, sample_weight=weight).coef_)
    return np.asarray(sizes / (np.sqrt(np.mean(sizes**2)) or 1.0))


def _outcome_estimator(model: Any, patients: int, seed: int) -> Any:
    if model in ("default", "kernel"):
        return RidgeCV(alphas=_PENALTIES)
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
    return clone(model)


def predict_propensity(model: Any, X: Array, is_treated: NDArray[np.bool_], new: Array) -> Array:
    """Each new patient's chance of the treated arm, by logistic regression or the caller's classifier."""
    if model is None:
        model = LogisticRegression(solver="newton-cholesky", tol=1e-8)
    elif not hasattr(model, "predict_proba"):
        raise InputError(f"The propensity model must have predict_proba; got {model!r}.", "propensity_model")
    return np.asarray(clone(model).fit(X, is_treated).predict_proba(new)[:, 1])
