"""DM, IPS and DR scores, from nuisance models that never saw the patient they score."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from iopl.errors import InputError
from iopl.policy.column import as_frame
from iopl.scores.censoring import Censoring
from iopl.scores.features import flexible_features, linear_features
from iopl.scores.models import predict_outcome, predict_propensity
from iopl.scores.scores import Scores

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

CLIP = 0.02
"""An estimated propensity is kept this far from 0 and 1."""
FOLDS = 5

PREDICTIONS = np.dtype([(name, float) for name in ("mu_treated", "mu_control", "propensity", "weight")])
"""What the nuisance models say of a patient. `weight` undoes censoring."""


@dataclass(frozen=True, eq=False)
class Nuisance:
    """Exact values, one for each patient or one for all. What is None is estimated."""

    mu_treated: ArrayLike | None = None
    mu_control: ArrayLike | None = None
    propensity: ArrayLike | None = None

    def checked(self, patients: int, rows: Rows | slice = slice(None)) -> "Nuisance":
        """As arrays for `rows`, out of the `patients` that the values were given for."""
        arrays = {}
        for name, given in vars(self).items():
            if given is None:
                continue
            values = np.asarray(given, dtype=float)
            if values.shape not in ((), (patients,)):
                raise InputError(f"{name} needs one value, or {patients}; got shape {values.shape}.", name)
            values = arrays[name] = np.broadcast_to(values, patients)[rows]
            if not np.isfinite(values).all():
                raise InputError(f"{name} has a missing or infinite value. Give one for each patient.", name)
            if name == "propensity" and not ((values > 0) & (values < 1)).all():
                raise InputError("Each propensity must lie above 0 and below 1.", name)
        return Nuisance(**arrays)


@dataclass(frozen=True, eq=False)
class Models:
    outcome: Any = "default"
    propensity: Any = None
    """A classifier. None is logistic regression for observational data, and the arms' ratio for a trial."""
    exact: Nuisance = Nuisance()


class Scorer:
    """Fits the nuisance models on some patients, and scores others."""

    def __init__(
        self,
        covariates: pd.DataFrame,
        is_treated: NDArray[np.bool_],
        y: Array,
        models: Models,
        observational: bool = False,
        seed: int = 0,
        censored: NDArray[np.bool_] | None = None,
    ) -> None:
        """For time to event, `y` is cut at the horizon and `censored` marks those lost before it."""
        self._is_treated, self._y, self._censored, self._models, self._seed = (
            is_treated,
            y,
            censored,
            models,
            seed,
        )
        self._exact = {name: v for name, v in vars(models.exact.checked(len(y))).items() if v is not None}
        self._linear = linear_features(covariates)
        self._features = flexible_features(self._linear) if models.outcome == "default" else self._linear
        if not observational and models.propensity is None:
            self._exact.setdefault("propensity", np.full(len(y), is_treated.mean()))

    def predict(self, train: Rows, test: Rows) -> NDArray[np.void]:
        said = np.ones(len(test), dtype=PREDICTIONS)
        for name, arm in (("mu_treated", True), ("mu_control", False)):
            rows, weight = train[self._is_treated[train] == arm], None
            if self._censored is not None:
                censoring = Censoring(*self._follow_up(rows))
                in_arm = self._is_treated[test] == arm
                if in_arm.any():
                    said["weight"][in_arm] = censoring.weights(*self._follow_up(test[in_arm]))
                weight = censoring.weights(*self._follow_up(rows))
                rows, weight = rows[weight > 0], weight[weight > 0]
            if name not in self._exact:
                X, new = self._features[rows], self._features[test]
                said[name] = predict_outcome(self._models.outcome, X, self._y[rows], weight, new, self._seed)
        if "propensity" not in self._exact:
            X, new = self._linear[train], self._linear[test]
            said["propensity"] = predict_propensity(self._models.propensity, X, self._is_treated[train], new)
        for name, values in self._exact.items():
            said[name] = values[test]
        return said

    def _follow_up(self, rows: Rows) -> tuple[Array, Array, NDArray[np.bool_]]:
        assert self._censored is not None
        return self._linear[rows], self._y[rows], self._censored[rows]

    def scores(self, method: str, said: NDArray[np.void], rows: Rows | slice = slice(None)) -> Scores:
        if method == "dm":
            return Scores(np.column_stack([said["mu_control"], said["mu_treated"]]))
        propensity = (
            said["propensity"] if "propensity" in self._exact else said["propensity"].clip(CLIP, 1 - CLIP)
        )
        is_treated, y = self._is_treated[rows], self._y[rows]
        weight = said["weight"] / np.where(is_treated, propensity, 1 - propensity)
        treated, control = (said["mu_treated"], said["mu_control"]) if method == "dr" else (0.0, 0.0)
        return Scores(
            np.column_stack(
                [
                    control + ~is_treated * weight * (y - control),
                    treated + is_treated * weight * (y - treated),
                ]
            )
        )


def assign_folds(is_treated: NDArray[np.bool_], folds: int, rng: np.random.Generator) -> Rows:
    """A fold for each patient, stratified by arm. It does not depend on which arm is called treated."""
    order = rng.permutation(len(is_treated))
    order = order[np.argsort(is_treated[order] != is_treated[0], kind="stable")]
    labels = np.empty(len(order), dtype=np.intp)
    labels[order] = np.arange(len(order)) % folds
    return labels


def estimate_scores(
    X: Any,
    is_treated: NDArray[np.bool_],
    y: Array,
    method: str = "dr",
    *,
    nuisance: Nuisance | None = None,
    outcome_model: Any = "default",
    propensity_model: Any = None,
    observational: bool = False,
    seed: int = 0,
) -> Scores:
    """Cross-fitted scores for every patient."""
    models = Models(outcome_model, propensity_model, nuisance or Nuisance())
    scorer = Scorer(as_frame(X), is_treated, y, models, observational, seed)
    labels = assign_folds(is_treated, FOLDS, np.random.default_rng(seed))
    said = np.empty(len(y), dtype=PREDICTIONS)
    for fold in np.unique(labels):
        said[labels == fold] = scorer.predict(np.flatnonzero(labels != fold), np.flatnonzero(labels == fold))
    return scorer.scores(method, said)
