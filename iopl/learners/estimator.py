"""The learner as a scikit-learn estimator."""

import sys
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from iopl.effects import EffectSmoother
from iopl.errors import InputError
from iopl.learners.rule_learner import RuleLearner
from iopl.outcome import Measurement, YesNo
from iopl.policy import MOST_ARMS, Arm, as_text
from iopl.policy.column import as_frame
from iopl.scores.estimate import Nuisance, estimate_sample
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import Scores, for_search
from iopl.search.checks import check_limits
from iopl.settings import METHODS, require_one_of

_LIMITS = ("max_rules", "max_conditions", "penalty", "min_patients", "solver", "time_limit", "seed")
_NEEDS_OUTCOME = (
    "IOPL.score was given no outcome. GridSearchCV and cross_val_score pass it on only with "
    "metadata routing: call sklearn.set_config(enable_metadata_routing=True) first."
)


class IOPL(BaseEstimator):
    """Learns at most `max_rules` rules that say which arm a patient should get, as a scikit-learn estimator.

    It only fits. Whether the rules help is a question for `analyze`. Its defaults are the paper's and differ
    from those of `analyze`: three rules in place of an automatic number, no smoothing, any number of
    conditions in place of three, and one patient in a rule in place of 2%. Its cut-offs move no patient,
    whereas `analyze` rounds them for the clinic. `solve` allows five rules by default.

    Parameters
    ----------
    method : {"dr", "ips", "dm"}
        The scores: doubly robust, inverse propensity, or the direct method's.
    max_rules : int
        The most rules, or hyperboxes: the paper's M.
    better : {"higher", "lower"}
        Which way the outcome is good.
    smoothing : {"off", "on", "auto"} or bool
        Fit the rules to estimates of each patient's benefit that are shrunk towards no variation, and not to
        the raw scores. On a noisy trial that gives better rules. "auto" is off here, as the size is given.
    penalty : float
        What each rule must add to the mean outcome: the paper's ω.
    max_conditions : int, optional
        The most conditions in a rule.
    min_patients : int
        The fewest patients that a rule may hold.
    observational : bool
        Whether the arms were chosen, and not randomised. Each arm's chance is then modelled.
    outcome_model : {"default", "kernel", "forest"} or regressor
        Predicts the outcome on each arm.
    propensity_model : classifier, optional
        Predicts the arm. By default logistic regression if `observational`, and otherwise the arms' ratio.
    solver, time_limit, seed
        As for `solve`.

    Attributes
    ----------
    policy_ : Policy
        The rules.
    search_ : SearchSummary
        The search's `status`, `objective`, `bound`, `columns`, `nodes` and `certified`.
    classes_ : ndarray
        The arms in sorted order. The first is the control.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = pd.DataFrame({"age": rng.integers(40, 80, 400)})
    >>> treatment = rng.choice(["A", "B"], 400)
    >>> outcome = ((treatment == "B") == (X["age"] > 60)) + rng.normal(0, 0.1, 400)
    >>> model = IOPL(max_rules=1).fit(X, treatment, outcome)
    >>> model.predict(pd.DataFrame({"age": [50, 70]})).tolist()
    ['A', 'B']

    Tuning needs scikit-learn's metadata routing, which takes the outcome to `score`:

    >>> from sklearn import config_context
    >>> from sklearn.model_selection import GridSearchCV
    >>> with config_context(enable_metadata_routing=True):
    ...     tuned = GridSearchCV(IOPL(), {"max_rules": [0, 1]}, cv=2).fit(X, treatment, outcome=outcome)
    >>> tuned.best_params_
    {'max_rules': 1}
    """

    __metadata_request__fit: ClassVar = dict.fromkeys(
        ("outcome", "mu_treated", "mu_control", "propensity"), True
    )
    __metadata_request__score: ClassVar = {"outcome": True}

    def __init__(
        self,
        method: str = "dr",
        max_rules: int = 3,
        *,
        better: str = "higher",
        smoothing: str | bool = "off",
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
        self.smoothing = smoothing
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
        """Learn the rules.

        Parameters
        ----------
        X : DataFrame or array
            A row for each patient. It may hold categories and missing values.
        treatment : array
            Each patient's arm: two to six different values, of which the least is the control.
        outcome : array
            A number for each patient.
        mu_treated, mu_control, propensity : array or float, optional
            For two arms: exact expected outcomes, and chances of the treated arm, in place of estimates.
        """
        require_one_of("method", self.method, METHODS)
        require_one_of("better", self.better, ("higher", "lower"))
        if not isinstance(self.smoothing, bool | np.bool_):
            require_one_of("smoothing", self.smoothing, ("off", "on", "auto"))
        limits = {name: getattr(self, name) for name in _LIMITS}
        check_limits(**limits)
        frame = as_frame(X)
        arms = _arms(_vector("treatment", treatment, len(frame)))
        exact = Nuisance(mu_treated, mu_control, propensity)
        sample = self._sample(frame, arms, treatment, outcome, self.method, exact)
        scores = _smoothed(frame, sample, self.seed) if self.smoothing in ("on", True) else sample.scores
        learner = RuleLearner(**limits).fit(frame, for_search(scores.rewards()))
        self.policy_ = replace(
            learner.policy, arms=tuple(Arm(value, as_text(value)) for value in arms.tolist())
        )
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
        positions = self._assign(X)
        return np.asarray(self.classes_[positions])

    def score(self, X: Any, treatment: ArrayLike, outcome: ArrayLike | None = None) -> float:
        """The doubly robust value, negated if lower is better. It is evidence only on new patients."""
        if outcome is None:
            error = InputError(_NEEDS_OUTCOME, "outcome")
            # scikit-learn turns a raised error into NaN and goes on. It stops at a score that is no number.
            if sys._getframe(1).f_globals.get("__name__", "").startswith("sklearn."):
                return error  # type: ignore[return-value]
            raise error
        assigned = self._assign(X)
        sample = self._sample(as_frame(X), self.classes_, treatment, outcome, "dr", Nuisance())
        return self._sign * float(sample.scores.under(assigned).mean())

    def _assign(self, X: Any) -> NDArray[np.intp]:
        check_is_fitted(self)
        if isinstance(X, pd.DataFrame) and not hasattr(self, "feature_names_in_"):
            # Columns go by position, as in the array that was fitted, but each keeps its own type.
            names = [column.name for column in self.policy_.columns]
            X = X.set_axis(names, axis=1) if X.shape[1] == len(names) else np.asarray(X)
        return self.policy_.assign(X)

    @property
    def _sign(self) -> int:
        return 1 if self.better == "higher" else -1

    def _sample(
        self, X: pd.DataFrame, arms: NDArray[Any], treatment: Any, outcome: Any, method: str, exact: Nuisance
    ) -> TrainingSample:
        given = _vector("treatment", treatment, len(X))
        if not np.array_equal(_arms(given), arms):
            raise InputError(f"treatment must hold the arms {arms.tolist()}, as in fit.", "treatment")
        y = pd.to_numeric(_vector("outcome", outcome, len(X)), errors="coerce").astype(float)
        if not np.isfinite(y).all():
            raise InputError("outcome must be a finite number for every patient.", "outcome")
        if np.ptp(y) == 0:
            raise InputError("outcome is the same for every patient, so no arm can be better.", "outcome")
        kind = YesNo if np.isin(y, (0, 1)).all() else Measurement
        return estimate_sample(
            X,
            np.searchsorted(arms, given),
            y,
            method,
            outcome=kind("outcome", "higher" if self._sign > 0 else "lower"),
            nuisance=exact,
            outcome_model=self.outcome_model,
            propensity_model=self.propensity_model,
            observational=self.observational,
            seed=self.seed,
        )


def _smoothed(X: pd.DataFrame, sample: TrainingSample, seed: int) -> Scores:
    return Scores(EffectSmoother(X, list(X.columns)).fit(sample, seed).fitted, sample.outcome)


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
    if not 2 <= len(arms) <= MOST_ARMS:
        raise InputError(f"treatment must hold from 2 to {MOST_ARMS} arms; got {len(arms)}.", "treatment")
    if counts.min() < 2:
        raise InputError("Each arm needs at least two patients; one has a single patient.", "treatment")
    return arms
