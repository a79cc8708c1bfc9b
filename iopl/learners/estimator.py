"""The learner as a scikit-learn estimator."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from iopl.errors import InputError
from iopl.learners.rule_learner import RuleLearner
from iopl.policy import Arm, as_text
from iopl.policy.column import as_frame
from iopl.scores.estimate import Nuisance, estimate_scores
from iopl.scores.scores import Scores, for_search
from iopl.settings import METHODS, require_one_of


class IOPL(BaseEstimator):
    """Learns at most `max_rules` rules that say which of two arms a patient should get.

    `method` is "dr", "ips" or "dm". `better` says whether a "higher" or a "lower" outcome is the good one.
    `outcome_model` is "default", "kernel", "forest" or a regressor; `propensity_model` is a classifier, and
    defaults to logistic regression if `observational`. The other arguments are those of `iopl.solve`.

    After `fit`, `policy_` holds the rules. Whether they help is a question for `iopl.analyze`.
    """

    def __init__(
        self,
        method: str = "dr",
        max_rules: int = 3,
        *,
        better: str = "higher",
        penalty: float = 0.0,
        max_conditions: int | None = None,
        min_patients: int = 1,
        observational: bool = False,
        outcome_model: Any = "default",
        propensity_model: Any = None,
        solver: str = "auto",
        time_limit: float | None = None,
        seed: int = 0,
    ) -> None:
        self.method = method
        self.max_rules = max_rules
        self.better = better
        self.penalty = penalty
        self.max_conditions = max_conditions
        self.min_patients = min_patients
        self.observational = observational
        self.outcome_model = outcome_model
        self.propensity_model = propensity_model
        self.solver = solver
        self.time_limit = time_limit
        self.seed = seed

    def fit(
        self,
        X: Any,
        treatment: ArrayLike,
        outcome: ArrayLike,
        *,
        mu_treated: ArrayLike | None = None,
        mu_control: ArrayLike | None = None,
        propensity: ArrayLike | None = None,
    ) -> Self:
        """`treatment` holds two values, of which the greater is the treated arm.

        Exact expected outcomes under each arm, and chances of the treated arm, replace their estimates.
        """
        require_one_of("method", self.method, METHODS)
        require_one_of("better", self.better, ("higher", "lower"))
        frame = as_frame(X)
        arms = _arms(_vector("treatment", treatment, len(frame)))
        scores = self._scores(
            frame, arms, treatment, outcome, self.method, mu_treated, mu_control, propensity
        )
        learner = RuleLearner(
            self.max_rules,
            self.max_conditions,
            self.penalty,
            self.min_patients,
            solver=self.solver,
            time_limit=self.time_limit,
            seed=self.seed,
        ).fit(frame, for_search(scores.gain(self._sign)))
        control, treated = (Arm(value, as_text(value)) for value in arms.tolist())
        self.policy_ = replace(learner.policy, arms=(control, treated))
        self.search_ = learner.search
        self.classes_ = arms
        self.n_features_in_ = frame.shape[1]
        if isinstance(X, pd.DataFrame):
            self.feature_names_in_ = frame.columns.to_numpy(dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        """The recommended arm for each row, written as in `treatment`."""
        check_is_fitted(self)
        named = hasattr(self, "feature_names_in_")
        return np.asarray(self.classes_[self.policy_.treats(X if named else np.asarray(X)).astype(int)])

    def score(self, X: Any, treatment: ArrayLike, outcome: ArrayLike) -> float:
        """The doubly robust value, negated if lower is better. It is evidence only on new patients."""
        treats = self.predict(X) == self.classes_[1]
        scores = self._scores(as_frame(X), self.classes_, treatment, outcome, "dr")
        return self._sign * float(scores.under(treats).mean())

    @property
    def _sign(self) -> int:
        return 1 if self.better == "higher" else -1

    def _scores(
        self, X: pd.DataFrame, arms: NDArray[Any], treatment: Any, outcome: Any, method: str, *exact: Any
    ) -> Scores:
        given = _vector("treatment", treatment, len(X))
        is_treated = given == arms[1]
        if not np.array_equal(_arms(given), arms):
            raise InputError(f"treatment must hold the arms {arms.tolist()}, as in fit.", "treatment")
        y = pd.to_numeric(_vector("outcome", outcome, len(X)), errors="coerce").astype(float)
        if not np.isfinite(y).all():
            raise InputError("outcome must be a finite number for every patient.", "outcome")
        if np.ptp(y) == 0:
            raise InputError("outcome is the same for every patient, so no arm can be better.", "outcome")
        return estimate_scores(
            X,
            is_treated,
            y,
            method,
            nuisance=Nuisance(*exact),
            outcome_model=self.outcome_model,
            propensity_model=self.propensity_model,
            observational=self.observational,
            seed=self.seed,
        )


def _vector(name: str, values: Any, patients: int) -> NDArray[Any]:
    vector = np.asarray(values)
    if vector.shape not in ((patients,), (patients, 1)):
        raise InputError(
            f"{name} needs one value for each of {patients} patients; got shape {vector.shape}.", name
        )
    if absent := int(pd.isna(vector).sum()):
        raise InputError(f"{name} is missing for {absent} of the patients. Leave those rows out.", name)
    return vector.ravel()


def _arms(treatment: NDArray[Any]) -> NDArray[Any]:
    arms, counts = np.unique(treatment, return_counts=True)
    if len(arms) != 2:
        raise InputError(f"treatment must hold exactly two arms; got {len(arms)}.", "treatment")
    if counts.min() < 2:
        raise InputError("Each arm needs at least two patients; one has a single patient.", "treatment")
    return arms
