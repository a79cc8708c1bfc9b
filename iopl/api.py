"""`analyze` and `validate` as Python callers meet them: their arguments, by name, and their manual."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import wraps
from os import PathLike
from typing import Any, Literal, ParamSpec, TypeVar

import pandas as pd
from numpy.typing import ArrayLike

from iopl.analysis import run, with_stability
from iopl.cohort.option_parsing import did_you_mean, with_columns
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from iopl.io import AmbiguousFile
from iopl.io.join import join_tables
from iopl.parallel import cluster as dask_cluster
from iopl.policy import Policy
from iopl.result import Result
from iopl.scores.nuisance import Models, Nuisance
from iopl.settings import Settings
from iopl.validation import Validation, ValidationSettings, validate_policy

P = ParamSpec("P")
T = TypeVar("T")

Value = str | int | float
Values = Value | Sequence[Value]
Names = str | Sequence[str]
ByColumn = Mapping[str, Any] | Names


def _naming_mistakes(function: Callable[P, T]) -> Callable[P, T]:
    """A misspelt or missing keyword raises `InputError`, with the remedy, in place of `TypeError`."""
    parameters = inspect.signature(function).parameters
    required = [name for name, p in parameters.items() if p.kind is p.KEYWORD_ONLY and p.default is p.empty]

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> T:
        for name in options.keys() - parameters.keys():
            raise InputError(f"There is no option “{name}”.{did_you_mean(name, parameters)}", name)
        given: Any = dict.fromkeys(required) | options
        return function(*arguments, **given)

    return checked


@_naming_mistakes
def analyze(
    table: pd.DataFrame,
    *,
    treatment: str,
    outcome: str,
    better: Literal["higher", "lower"],
    covariates: Names,
    treated: Values | None = None,
    control: Values | None = None,
    arms: Values | None = None,
    baseline: str | None = None,
    event: str | None = None,
    event_value: Values | None = None,
    censored_value: Values | None = None,
    competing_value: Values | None = None,
    horizon: float | None = None,
    exposure: str | None = None,
    harms: Mapping[str, float | None] | Names | None = None,
    benefits: Mapping[str, float | None] | Names | None = None,
    outcome_options: ByColumn | None = None,
    start: str | None = None,
    date_order: Literal["day-first", "month-first"] | None = None,
    adjust_for: Names | None = None,
    observational: bool = False,
    cluster: str | None = None,
    imputation: str | None = None,
    strata: Names | None = None,
    weights: str | None = None,
    visit: str | None = None,
    outcome_visit: Value | None = None,
    baseline_visit: Value | None = None,
    where: ByColumn | None = None,
    patient_id: str | None = None,
    repeats: Literal["first", "last", "keep"] | None = None,
    join: Sequence[pd.DataFrame] | None = None,
    join_id: str | None = None,
    leading_zeros: Literal["ignore", "keep"] | None = None,
    missing: ByColumn | Values | None = None,
    genuine: ByColumn | Values | None = None,
    replace: ByColumn | None = None,
    kinds: ByColumn | None = None,
    order: ByColumn | None = None,
    rename: ByColumn | None = None,
    units: ByColumn | None = None,
    value_labels: ByColumn | None = None,
    treated_name: str | None = None,
    control_name: str | None = None,
    outcome_name: str | None = None,
    method: Literal["dr", "ips", "dm"] = "dr",
    rules: int | Literal["auto"] = "auto",
    penalty: float = 0.0,
    smoothing: Literal["auto", "on", "off"] = "auto",
    max_conditions: int | None = 3,
    min_patients: int | None = None,
    min_benefit: float = 0.0,
    max_share: float | None = None,
    costly_arm: Value = "treated",
    outcome_model: Any = "default",
    propensity_model: Any = None,
    mu_treated: ArrayLike | None = None,
    mu_control: ArrayLike | None = None,
    propensity: ArrayLike | None = None,
    stability: bool = False,
    solver: Literal["auto", "highs", "gurobi"] = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    scheduler: str | None = None,
) -> Result:
    """Find rules for who should get which arm, and check them on held-out patients.

    This is the analysis that the dashboard and `iopl fit` run. Wherever a list is taken, "A,B,C" will do.

    Parameters
    ----------
    table
        The trial, as `iopl.read_table` or pandas gives it.
    treatment
        The column that holds each patient's arm.
    outcome, better
        The outcome's column, and whether "higher" or "lower" is better. With `event`, the follow-up time.
    covariates
        The columns that rules may use.
    treated, control
        Two arms to compare, by code or label. A list pools several.
    arms
        Two to six arms, the reference first, in place of `treated` and `control`.
    baseline
        Make the outcome a change from this column.
    event, event_value, censored_value, horizon
        For time to an event: the column that says how follow-up ended; the values that mean the event, or
        else those that mean none; and the time up to which survival is counted. Without `event`, the values
        describe a yes/no outcome.
    competing_value
        Values of `event` after which the event cannot happen. A value that says "death" is taken as one
        unasked. An arm's value is then the horizon less the mean time lost to the event.
    exposure
        The column of time at risk, when the outcome is a count. Values are then rates.
    harms, benefits
        Up to four further outcomes, of which more is worse, or better: {"bleed": 0.5, "nausea": None}. One
        unit weighs as that many units of the main outcome. With None it is shown, and does not steer.
    outcome_options
        How to read those, with the options of the main outcome: {"ae": {"event_value": "severe"}}.
    start, date_order
        The column of start dates, when `outcome` holds end dates; and "day-first" or "month-first".
    adjust_for
        Covariates that sharpen the estimates and appear in no rule.
    observational
        The arms were not assigned at random.
    cluster, imputation
        The column of randomised groups; the column that numbers stacked imputations. Each is recognised
        unasked, and "none" turns that off.
    strata, weights
        Columns whose combinations had their own allocation ratios; a column of sampling weights.
    visit, outcome_visit, baseline_visit
        For a row for each visit: the visit's column, the visit of the outcome, and that of the covariates.
    where
        Filters on the rows, such as "etype=2" or ["site!=3", "age>=18"].
    patient_id, repeats
        The column that identifies a patient; and, of several rows, whether to use the "first" or the "last",
        or to "keep" all as one patient's.
    join, join_id, leading_zeros
        Further tables to match on the patient's identifier; its name there; and whether to "ignore" or "keep"
        the zeros of 007.
    missing, genuine, replace
        Values that mean "not recorded"; values that only look so; and values to read as others. Each is a
        mapping by column, and the first two may be a list for all columns.
    kinds, order
        By column: "number", "ordered" or "category"; and the categories from lowest to highest.
    rename, units, value_labels, treated_name, control_name, outcome_name
        How columns, categories, arms and the outcome are shown.
    method
        The scores that rules learn from: doubly robust, inverse propensity, or the direct method. Rules are
        always judged by doubly robust scores.
    rules, penalty
        The most rules (the paper's M), and what each must add to the mean outcome (its ω). By default the
        data choose up to five.
    smoothing
        Whether rules are fitted to smoothed effects. "auto" is on, unless `rules` or `penalty` is given.
    max_conditions, min_patients
        The most conditions in a rule, None for any number; and the fewest patients that a rule may hold, by
        default 2% and at least 10.
    min_benefit, max_share, costly_arm
        The least benefit for which the costly arm is worth giving, in the outcome's units; the largest share
        of patients who may get it; and which arm that is. "treated" means every arm but the first.
    outcome_model, propensity_model
        "default", "kernel", "forest" or a scikit-learn estimator; and a scikit-learn classifier.
    mu_treated, mu_control, propensity
        For two arms, exact values in place of estimates: one for each row of the table, or one for all.
    stability
        Also refit the rules to 100 bootstrap samples.
    solver, time_limit, seed
        The linear solver; seconds for the final search, in place of a fixed amount of work; and the seed,
        which without a time limit repeats a result exactly.
    scheduler
        The address of a Dask cluster. Patient data then travels to its workers.

    Returns
    -------
    Result
        With `policy`, `verdict`, `answer`, `sentence`, `warnings` and `to_dict()`.

    Raises
    ------
    InputError
        If the table or an option cannot be used. The message gives the cause and the remedy.

    Notes
    -----
    The defaults here suit rules that a clinician will read. `IOPL` and `solve` search as they are told: at
    most three and five rules, with any number of conditions, for as few as one patient, and no smoothing.

    Examples
    --------
    A simulated trial in which the drug helps patients over 60, and harms the rest:

    >>> import numpy as np, pandas as pd, iopl
    >>> rng = np.random.default_rng(0)
    >>> trial = pd.DataFrame({"age": rng.integers(30, 90, 400), "arm": rng.choice(["drug", "placebo"], 400)})
    >>> trial["score"] = (trial["arm"] == "drug") * np.where(trial["age"] > 60, 4, -4) + rng.normal(size=400)
    >>> result = iopl.analyze(
    ...     trial, treatment="arm", treated="drug", control="placebo", outcome="score", better="higher",
    ...     covariates=["age"],
    ... )
    >>> result.verdict
    'tailoring_helps'
    >>> result.policy.predict(pd.DataFrame({"age": [45, 75]})).tolist()
    ['placebo', 'drug']
    """
    options = dict(locals())
    table = _joined(table, join, patient_id, join_id, leading_zeros)
    options["outcome_model"] = outcome_model if isinstance(outcome_model, str) else "default"
    options["costly_arm"] = str(costly_arm)
    settings = Settings(**_pick(options, Settings))
    models = Models(outcome_model, propensity_model, Nuisance(mu_treated, mu_control, propensity))
    with dask_cluster(scheduler):
        result = run(table, Setup.of(**with_columns(_pick(options, Setup), table)), settings, models=models)
        if stability:
            result = with_stability(result, models=models.for_rows(len(table), result.cohort.rows))
    return result


@_naming_mistakes
def validate(
    policy: Policy | str | PathLike[str],
    table: pd.DataFrame,
    *,
    treatment: str,
    outcome: str,
    better: Literal["higher", "lower"] | None = None,
    covariates: Names | None = None,
    treated: Values | None = None,
    control: Values | None = None,
    arms: Values | None = None,
    match: Mapping[str, str] | None = None,
    baseline: str | None = None,
    event: str | None = None,
    event_value: Values | None = None,
    censored_value: Values | None = None,
    competing_value: Values | None = None,
    horizon: float | None = None,
    exposure: str | None = None,
    harms: Mapping[str, float | None] | Names | None = None,
    benefits: Mapping[str, float | None] | Names | None = None,
    outcome_options: ByColumn | None = None,
    start: str | None = None,
    date_order: Literal["day-first", "month-first"] | None = None,
    adjust_for: Names | None = None,
    observational: bool = False,
    cluster: str | None = None,
    imputation: str | None = None,
    strata: Names | None = None,
    weights: str | None = None,
    visit: str | None = None,
    outcome_visit: Value | None = None,
    baseline_visit: Value | None = None,
    where: ByColumn | None = None,
    patient_id: str | None = None,
    repeats: Literal["first", "last", "keep"] | None = None,
    join: Sequence[pd.DataFrame] | None = None,
    join_id: str | None = None,
    leading_zeros: Literal["ignore", "keep"] | None = None,
    missing: ByColumn | Values | None = None,
    genuine: ByColumn | Values | None = None,
    replace: ByColumn | None = None,
    kinds: ByColumn | None = None,
    order: ByColumn | None = None,
    rename: ByColumn | None = None,
    units: ByColumn | None = None,
    value_labels: ByColumn | None = None,
    treated_name: str | None = None,
    control_name: str | None = None,
    outcome_name: str | None = None,
    min_benefit: float | None = None,
    max_share: float | None = None,
    costly_arm: Value | None = None,
    outcome_model: Literal["default", "kernel", "forest"] = "default",
    seed: int = 0,
) -> Validation:
    """Judge a fixed policy on another trial. Nothing is learned from that trial's outcomes.

    Parameters
    ----------
    policy
        A `Policy`, or the path of a policy file.
    table, treatment, outcome
        The second trial, with its columns for the arm and the outcome.
    treated, control, arms
        This trial's codes for the policy's arms, in the policy's order. By default the policy's own.
    match
        For a column of the policy, its name in this table, where the two differ.
    covariates
        Columns that sharpen the estimates. By default, those of the policy that the table has.
    better, horizon, harms, benefits, min_benefit, max_share, costly_arm
        As for `analyze`. By default they are what the policy was fitted with.

    The remaining arguments are those of `analyze`.

    Returns
    -------
    Validation
        With `verdict`, `answer`, `sentence`, `warnings` and `to_dict()`, which has the `values` and
        `differences` of a fit, the effect within each of the `rules`, and how the `populations` differ.

    Raises
    ------
    InputError
        If columns or arms cannot be matched, or the table is largely the policy's training data.

    Examples
    --------
    >>> import numpy as np, pandas as pd, iopl
    >>> def simulated_trial(seed):
    ...     rng = np.random.default_rng(seed)
    ...     trial = pd.DataFrame({"age": rng.uniform(30, 90, 400), "arm": rng.integers(2, size=400)})
    ...     return trial.assign(score=trial["arm"] * np.sign(trial["age"] - 60) + rng.normal(size=400))
    >>> columns = {"treatment": "arm", "outcome": "score"}
    >>> first = iopl.analyze(simulated_trial(0), arms=[0, 1], better="higher", covariates="age", **columns)
    >>> iopl.validate(first.policy, simulated_trial(1), **columns).verdict
    'tailoring_helps'
    """
    options = dict(locals())
    table = _joined(table, join, patient_id, join_id, leading_zeros)
    policy = policy if isinstance(policy, Policy) else Policy.load(policy)
    options |= {"match": dict(match or {}), "costly_arm": None if costly_arm is None else str(costly_arm)}
    settings = ValidationSettings(**_pick(options, ValidationSettings))
    return validate_policy(policy, table, _pick(options, Setup), settings)


def _pick(options: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    return {field.name: options[field.name] for field in fields(kind) if field.name in options}


def _joined(
    table: Any, others: Any, patient_id: str | None, join_id: str | None, zeros: str | None
) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table must be a DataFrame, as iopl.read_table gives; got {type(table).__name__}."
        )
    if others is None:
        return table
    try:
        return join_tables(table, others, patient_id, join_id=join_id, leading_zeros=zeros)
    except AmbiguousFile as doubt:
        raise doubt.spelled(lambda option, value: f"{option}={value!r}") from None
