"""One analysis, from a table to a policy with its evidence."""

from dataclasses import fields, replace
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from iopl.evidence import trade_off
from iopl.evidence.cautions import cautions, require_enough
from iopl.evidence.folds import CrossFit
from iopl.evidence.incumbent_reporter import IncumbentReporter
from iopl.evidence.overlap import overlap
from iopl.evidence.sizes import CAREFUL, Drafter, for_rules
from iopl.evidence.stability import stability
from iopl.learners.default_arm import Size
from iopl.learners.protocol import SearchSummary
from iopl.learners.rule_learner import RuleLearner
from iopl.parallel import cluster
from iopl.policy import Policy
from iopl.progress import SILENT, Monitor, Stopped, Update
from iopl.result import Result
from iopl.scores.estimate import Models, Nuisance
from iopl.scores.scores import empirical_risk
from iopl.settings import Settings
from iopl.version import __version__

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "numba", "highspy")


def analyze(
    table: pd.DataFrame,
    *,
    outcome_model: Any = "default",
    propensity_model: Any = None,
    mu_treated: ArrayLike | None = None,
    mu_control: ArrayLike | None = None,
    propensity: ArrayLike | None = None,
    stability: bool = False,
    scheduler: str | None = None,
    **options: Any,
) -> Result:
    """Find rules for who should get which arm, and check them on held-out patients.

    Name the `treatment` column, its `treated` and `control` values, the `outcome`, whether a "higher" or a
    "lower" one is `better`, and the `covariates`. The other options of `iopl fit` keep their names.

    `outcome_model` and `propensity_model` also take scikit-learn estimators. `mu_treated`, `mu_control` and
    `propensity` take exact values, one for each row of the table or one for all, in place of estimates.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table must be a DataFrame, as iopl.read_table gives; got {type(table).__name__}."
        )
    chosen = {f.name: options.pop(f.name) for f in fields(Settings) if f.name in options}
    settings = Settings(
        **chosen, outcome_model=outcome_model if isinstance(outcome_model, str) else "default"
    )
    models = Models(outcome_model, propensity_model, Nuisance(mu_treated, mu_control, propensity))
    with cluster(scheduler):
        result = run(table, Setup.of(**options), settings, models=models)
        return with_stability(result) if stability else result


def run(
    table: pd.DataFrame,
    setup: Setup,
    settings: Settings,
    monitor: Monitor = SILENT,
    models: Models | None = None,
) -> Result:
    """Once there is a first policy, a stop returns the best so far. Before that it raises `Stopped`."""
    cohort = build_cohort(table, setup)
    require_enough(cohort, settings)
    models = models or Models(settings.outcome_model)
    models = replace(models, exact=models.exact.checked(len(table), cohort.rows))
    monitor.report(Update("Estimating each patient's gain", 0.0))
    # The folds run side by side. Threads within them would only compete, and vary the last digits.
    with threadpool_limits(1, user_api="blas"):
        return _analyze(cohort, setup, settings, CrossFit(cohort, settings, models, monitor.stopped), monitor)


def _analyze(
    cohort: Cohort, setup: Setup, settings: Settings, cross_fit: CrossFit, monitor: Monitor
) -> Result:
    drafter = Drafter(cohort, settings)
    leader = IncumbentReporter(cohort, settings, cross_fit, monitor)

    def quick(size: Size) -> Policy:
        rows = np.arange(len(cohort))
        return drafter.drafts(rows, cross_fit.gain, [size], settings.seed, CAREFUL, settings.penalty)[
            0
        ].policy()

    size = drafter.sizes[2] if settings.automatic else drafter.asked
    leader.start_from(quick(size), 0.1)
    try:
        held_out = trade_off.check_held_out(cross_fit, drafter, settings.automatic, monitor.part(0.1, 0.55))
    except Stopped:
        held_out = None
    if held_out and held_out.size != size:
        size = held_out.size
        leader.start_from(quick(size), 0.55)
    policy, search = _search(cohort, settings, cross_fit, size, leader)

    arms = cross_fit.evaluator.single_arms()
    check = None
    if held_out:
        check = held_out.procedure if policy.rules else trade_off.unsupported(held_out.procedure)
    policy = trade_off.with_evidence(policy, cohort, settings, check, arms)
    points = trade_off.size_points(policy, cohort, settings, cross_fit, drafter, held_out) if held_out else ()
    balance = overlap(cohort, cross_fit.propensity) if cohort.observational else None
    treats = policy.treats(cohort.covariates)
    return Result(
        setup=setup,
        settings=settings,
        cohort=cohort,
        scores=cross_fit.scores,
        rewards=np.outer(cross_fit.gain, [0.0, 1.0]),
        policy=policy,
        training=float(cross_fit.scores.under(treats).mean()),
        empirical_risk=empirical_risk(np.outer(cross_fit.gain, [0, 1]), cohort.arm, treats.astype(np.intp)),
        arms=arms,
        check=check,
        sizes=tuple(sorted(points, key=lambda point: (point.rules, point.conditions or np.inf))),
        search=search,
        warnings=(*cohort.warnings, *cautions(cohort, balance, cross_fit.censoring_weight)),
        versions={"iopl": __version__} | {name: version(name) for name in _LIBRARIES},
        overlap=balance,
    )


def _search(
    cohort: Cohort, settings: Settings, cross_fit: CrossFit, size: Size, leader: IncumbentReporter
) -> tuple[Policy, SearchSummary]:
    learner = RuleLearner(
        size.rules,
        size.conditions,
        penalty=settings.penalty,
        min_patients=settings.least_patients(len(cohort)),
        one_sided=size.one_sided,
        columns=cohort.columns,
        solver=settings.solver,
        time_limit=settings.time_limit,
        seed=settings.seed,
        monitor=leader.following(0.55, 0.98),
    )
    learner.fit(for_rules(cohort, settings), cross_fit.gain, [leader.first])
    return learner.policy, learner.search if size.rules else replace(learner.search, status="no_rule")


def with_stability(result: Result, monitor: Monitor = SILENT) -> Result:
    """Adds how the policy varies over resamples. Raises `Stopped` if asked to stop."""
    settings = result.settings
    size = Size(settings.most_rules, settings.max_conditions)
    for point in result.sizes:
        if point.chosen and settings.automatic:
            size = Size(point.rules, point.conditions, one_sided=point.conditions != settings.max_conditions)
    return replace(result, stability=stability(result.cohort, settings, result.rewards[:, 1], size, monitor))
