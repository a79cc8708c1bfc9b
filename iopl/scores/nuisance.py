"""Fits the nuisance models to some patients, and predicts for others."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from iopl.cohort.cohort import Cohort
from iopl.cohort.trial_design import TrialDesign
from iopl.errors import InputError
from iopl.outcome import UNNAMED, Outcome
from iopl.scores.censoring import RestrictedTime
from iopl.scores.features import flexible_features, linear_features
from iopl.scores.models import predict_outcomes, predict_propensity
from iopl.scores.rates import expected_exposure, pseudo_outcomes

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

CLIP = 0.02
"""An estimated propensity is kept this far from 0 and 1."""


@dataclass(frozen=True, eq=False)
class Nuisance:
    """Exact values for two arms, one for each patient or one for all. What is None is estimated."""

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

    def own(self) -> dict[str, str]:
        """By argument, what the caller gave in place of our models: a class's name, or "exact"."""
        given = {name: "exact" for name, values in vars(self.exact).items() if values is not None}
        if not isinstance(self.outcome, str):
            given["outcome_model"] = type(self.outcome).__name__
        if self.propensity is not None:
            given["propensity_model"] = type(self.propensity).__name__
        return given

    def for_another_outcome(self) -> "Models":
        """A caller's own estimator and exact means are for the main outcome. Propensities serve all."""
        outcome = self.outcome if isinstance(self.outcome, str) else "default"
        return Models(outcome, self.propensity, Nuisance(propensity=self.exact.propensity))

    def for_rows(self, table_rows: int, rows: Rows) -> "Models":
        """With the exact values, which were given for a whole table, of just the cohort's `rows`."""
        return replace(self, exact=self.exact.checked(table_rows, rows))


@dataclass(frozen=True, eq=False)
class Observations:
    """What scores are made from. `arm` holds positions from 0, and every arm occurs."""

    covariates: pd.DataFrame
    arm: Rows
    y: Array
    observational: bool = False
    design: TrialDesign = field(default_factory=TrialDesign)
    event: NDArray[np.bool_] | None = None
    outcome: Outcome = UNNAMED
    competing: NDArray[np.bool_] | None = None
    exposure: Array | None = None
    further: tuple["Observations", ...] = ()
    weight: float | None = None
    """Of a further outcome, what one unit weighs in the main one's. Its `y` may be NaN."""

    @staticmethod
    def of(cohort: Cohort, weight: float | None = None) -> "Observations":
        further = [
            Observations.of(cohort.with_outcome(k), each.weight) for k, each in enumerate(cohort.further)
        ]
        return Observations(
            cohort.covariates,
            cohort.arm,
            cohort.y,
            observational=cohort.observational,
            design=cohort.design,
            event=cohort.event,
            outcome=cohort.outcome,
            competing=cohort.competing,
            exposure=cohort.exposure,
            further=tuple(further),
            weight=weight,
        )


class NuisanceModels:
    def __init__(self, data: Observations, models: Models, seed: int) -> None:
        self._arm, self._models, self._seed = data.arm, models, seed
        self.arms, rows, design = int(data.arm.max()) + 1, len(data.y), data.design
        self.dtype = np.dtype(
            [
                ("y", float),
                ("censoring_weight", float),
                ("expected", float, self.arms),
                ("propensity", float, self.arms),
            ]
        )
        """What `predict` gives for a patient. For time to event, `y` is the pseudo-outcome."""
        patients = rows if design.patient is None else design.patient.max() + 1
        self._weights = design.row_weights(rows) * (patients / rows)
        self._exact = models.exact.checked(rows)
        for name, values in vars(self._exact).items():
            if values is not None and self.arms > 2:
                raise InputError(
                    f"{name} describes two arms, and this analysis has {self.arms}. Leave it out.", name
                )
        self._linear = linear_features(data.covariates, design.stratum)
        self._features = flexible_features(self._linear) if models.outcome == "default" else self._linear
        self._known_propensity = None
        if self._exact.propensity is not None:
            treated = np.asarray(self._exact.propensity)
            self._known_propensity = np.column_stack([1 - treated, treated])
        elif not data.observational and models.propensity is None:
            self._known_propensity = _allocation_ratios(data.arm, design.stratum, self._weights)
        # A missing time to an event is censored at 0. Any other missing outcome has no exposure.
        self._y, self._event, self._exposure = np.nan_to_num(data.y), None, data.exposure
        if data.event is not None:
            self._horizon = data.outcome.horizon or float(self._y.max())
            before = self._y < self._horizon
            self._y, self._event = np.minimum(self._y, self._horizon), data.event & before
            self._competing = (
                np.zeros(rows, dtype=bool) if data.competing is None else data.competing & before
            )
        elif data.exposure is None and np.isnan(data.y).any():
            self._exposure = np.isfinite(data.y).astype(float)

    def predict(self, train: Rows, test: Rows) -> NDArray[np.void]:
        predictions = np.ones(len(test), dtype=self.dtype)
        arm, weights = self._arm[train], self._weights[train]
        y, predictions["y"] = self._y[train], self._y[test]
        if self._event is not None:
            y = self._undo_censoring(train, test, predictions)
        self._predict_outcomes(train, test, y, predictions)
        if self._exposure is not None:
            self._allow_for_exposure(train, test, predictions)
        if self._known_propensity is None:
            X, new = self._linear[train], self._linear[test]
            predictions["propensity"] = predict_propensity(
                self._models.propensity, X, arm, weights, new, arms=self.arms
            )
        else:
            predictions["propensity"] = self._known_propensity[test]
        return predictions

    def _predict_outcomes(self, train: Rows, test: Rows, y: Array, predictions: NDArray[np.void]) -> None:
        weights = self._weights[train]
        if self._exposure is not None:
            exposure = self._exposure[train]
            watched = exposure > 0
            train, exposure = train[watched], exposure[watched]
            y, weights = y[watched] / exposure, weights[watched] * exposure / exposure.mean()
        arm = self._arm[train]
        exact = {
            k: mu for k, mu in enumerate((self._exact.mu_control, self._exact.mu_treated)) if mu is not None
        }
        if len(exact) < self.arms:
            X, new = self._features[train], self._features[test]
            predictions["expected"] = predict_outcomes(
                self._models.outcome, X, arm, y, weights, new, arms=self.arms, seed=self._seed
            )
        for k, mu in exact.items():
            predictions["expected"][:, k] = np.asarray(mu)[test]

    def _allow_for_exposure(self, train: Rows, test: Rows, predictions: NDArray[np.void]) -> None:
        assert self._exposure is not None
        X, new, own = self._features[train], self._features[test], (np.arange(len(test)), self._arm[test])
        usual = expected_exposure(
            X, self._arm[train], self._exposure[train], self._weights[train], new, arms=self.arms
        )
        predictions["y"] = pseudo_outcomes(
            self._y[test], self._exposure[test], predictions["expected"][own], usual[own]
        )

    def clipped(self, propensity: Array) -> Array:
        """A known propensity is used as it is."""
        return propensity.clip(CLIP, 1 - CLIP) if self._known_propensity is None else propensity

    def _undo_censoring(self, train: Rows, test: Rows, predictions: NDArray[np.void]) -> Array:
        """Fill in the pseudo-outcomes of `test`, and return those of `train`."""
        assert self._event is not None
        X, time, event, y = self._linear, self._y, self._event, self._y[train]
        for k in np.unique(self._arm[train]):
            own, held = self._arm[train] == k, self._arm[test] == k
            rows, new = train[own], test[held]
            competing = self._competing
            censored = ~event[rows] & ~competing[rows] & (time[rows] < self._horizon)
            model = RestrictedTime(
                X[rows],
                time[rows],
                event[rows],
                censored,
                self._weights[rows],
                self._horizon,
                competing[rows],
            )
            y[own] = model.pseudo_outcomes(X[rows], time[rows], event[rows], competing[rows])[0]
            predictions["y"][held], predictions["censoring_weight"][held] = model.pseudo_outcomes(
                X[new], time[new], event[new], competing[new]
            )
        return y


def _allocation_ratios(arm: Rows, stratum: Rows | None, weights: Array) -> Array:
    """Each patient's chance of each arm in a randomised trial: the arm's share of their stratum."""
    stratum = np.zeros(len(arm), dtype=np.intp) if stratum is None else stratum
    totals = np.zeros((stratum.max() + 1, arm.max() + 1))
    np.add.at(totals, (stratum, arm), weights)
    return np.asarray((totals / totals.sum(axis=1, keepdims=True))[stratum])
