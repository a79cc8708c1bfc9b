"""One analysis: table → cohort → scores → effects → search → policy → evidence."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version

import pandas as pd
from threadpoolctl import threadpool_limits

from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.evidence.answer import STOPPED
from iopl.evidence.cautions import cautions, reason_not_to_judge, require_enough
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import Heterogeneity, PatientEstimates, SingleArms, SizePoint
from iopl.evidence.further import FurtherEstimates, competing_shares
from iopl.evidence.heterogeneity import heterogeneity, quarters
from iopl.evidence.incumbent_reporter import IncumbentReporter
from iopl.evidence.labelling import PolicyLabeller, for_policy
from iopl.evidence.outcome_model import outcome_model
from iopl.evidence.overlap import overlap
from iopl.evidence.procedure_check import ProcedureCheck, check_procedure
from iopl.evidence.stability import stability
from iopl.evidence.subgroups import balancing_weights
from iopl.evidence.tipping_point import tipping_point
from iopl.evidence.trade_off import size_points
from iopl.learners.procedure import Procedure, ProcedureFit
from iopl.learners.rules import Size
from iopl.progress import SILENT, Monitor, Stopped, Update
from iopl.question import Question
from iopl.result import Result
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.nuisance import Models, Observations
from iopl.scores.scores import empirical_risk
from iopl.search.branch_and_price.solvers import solver_notice
from iopl.settings import Settings
from iopl.version import __version__

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "numba", "highspy")


def run(
    table: pd.DataFrame,
    setup: Setup,
    settings: Settings,
    monitor: Monitor = SILENT,
    models: Models | None = None,
) -> Result:
    """Once there is a first policy, a stop returns the best so far. Before that it raises `Stopped`."""
    cohort = build_cohort(table, setup)
    return analyze_cohort(
        cohort, setup, settings, monitor, models and models.for_rows(len(table), cohort.rows)
    )


def analyze_cohort(
    cohort: Cohort, setup: Setup, settings: Settings, monitor: Monitor = SILENT, models: Models | None = None
) -> Result:
    require_enough(cohort, settings.min_patients)
    question = Question.of(cohort, setup, settings)
    question.require_possible_amounts()
    # The folds run side by side. Threads within them would only compete, and vary the last digits.
    with threadpool_limits(1, user_api="blas"):
        return _analyze(cohort, question, monitor, models)


def _analyze(cohort: Cohort, question: Question, monitor: Monitor, models: Models | None) -> Result:
    settings = question.settings

    # Scores.
    monitor.report(Update("Estimating each patient's benefit", 0.0))
    procedure = Procedure(cohort, settings)
    cross_fit = score(cohort, settings, monitor, models)
    evaluator = PolicyEvaluator.for_fit(cross_fit, cohort, settings)
    arms, unchecked = evaluator.single_arms(), reason_not_to_judge(cohort)
    balance = overlap(cohort, cross_fit.propensity) if cohort.observational else None
    arms = replace(arms, competing_shares=competing_shares(cohort, balancing_weights(cohort, balance)))
    further = tuple(FurtherEstimates(each.scores) for each in cross_fit.further)

    # Effects, and a first policy.
    fit = procedure.fit(cross_fit.sample, settings.seed)
    reporter = IncumbentReporter(cohort, question, arms.values[0].estimate)
    monitor.report(reporter.first(fit.rules, 0.1))

    # The same again, without each fold.
    held_out = None
    if unchecked:
        arms = replace(arms, clearly=False, outweighed=())
    else:
        with suppress(Stopped):
            held_out = check_procedure(procedure, cross_fit, evaluator, monitor.part(0.1, 0.65))
        unchecked = "" if held_out else STOPPED

    # Search. It leaves a core idle, on which the outcome model is fitted.
    with ThreadPoolExecutor(1) as beside:
        model = beside.submit(outcome_model, cohort, cross_fit.scores, arms, settings.seed, further)
        rules = procedure.finish(fit, settings.seed, reporter.following(monitor.part(0.65, 0.98)))
    assert rules.search is not None

    # Policy and evidence.
    label = PolicyLabeller(cohort, question, arms, model.result())
    check = for_policy(held_out.whole, rules.rules) if held_out else None
    warnings = (
        *cohort.warnings,
        *cautions(cohort, balance, cross_fit.censoring_weight),
        tipping_point(cohort, question, arms, check),
        solver_notice(settings.solver),
    )
    raw_rewards = cross_fit.sample.net_scores.rewards(evaluator.costs)
    result = Result(
        setup=question.setup,
        settings=settings,
        cohort=cohort,
        scores=cross_fit.scores,
        rewards=fit.rewards,
        policy=label(rules.policy(), check, unchecked, searched=settings.rules != 0),
        training=evaluator.value(rules.assigned),
        empirical_risk=empirical_risk(raw_rewards * cohort.weights[:, None], cohort.arm, rules.assigned),
        arms=arms,
        check=check,
        sizes=(),
        search=rules.search if fit.size.rules else replace(rules.search, status="no_rule"),
        warnings=tuple(filter(None, warnings)),
        versions={"iopl": __version__} | {name: version(name) for name in _LIBRARIES},
        overlap=balance,
        unchecked=unchecked,
        own_models=models.own() if models else {},
        further=further,
        method_scores=None if settings.method == "dr" else cross_fit.sample.net_scores,
    )
    if held_out is None:
        return result
    varies, estimates = _variation(cohort, procedure, cross_fit, fit, arms, held_out, settings.seed)
    fits = dict(zip(procedure.sizes, fit.by_size, strict=True))
    sizes = size_points(_own_point(result, fit.size), fits, held_out.by_size, label, evaluator)
    further = _further(cohort, procedure, cross_fit, fit, varies.contrast[0], held_out, settings.seed)
    return replace(result, sizes=sizes, heterogeneity=varies, estimates=estimates, further=further)


def _further(
    cohort: Cohort,
    procedure: Procedure,
    cross_fit: CrossFit,
    fit: ProcedureFit,
    arm: int,
    held_out: ProcedureCheck,
    seed: int,
) -> tuple[FurtherEstimates, ...]:
    smoothed, found = iter(fit.weighted_effects), []
    for each, own in zip(cohort.further, cross_fit.further, strict=True):
        effects = next(smoothed) if each.weight else procedure.smoother.fit(own.sample.doubly_robust(), seed)
        by_risk = quarters(cohort, own.scores, arm, held_out.risk_rank)
        found.append(FurtherEstimates(own.scores, effects.expected, by_risk))
    return tuple(found)


def score(
    cohort: Cohort, settings: Settings, monitor: Monitor = SILENT, models: Models | None = None
) -> CrossFit:
    return CrossFit(
        Observations.of(cohort),
        models or Models(settings.outcome_model),
        method=settings.method,
        seed=settings.seed,
        stopped=monitor.stopped,
    )


def _own_point(result: Result, size: Size) -> SizePoint:
    """The analysis's own policy among the sizes. A penalty decides the number of rules itself."""
    assert result.check is not None
    rules = len(result.policy.rules) if result.settings.penalty else size.rules
    conditions = size.conditions if rules else None
    return SizePoint(rules, conditions, result.policy, result.training, result.check, chosen=True)


def _variation(
    cohort: Cohort,
    procedure: Procedure,
    cross_fit: CrossFit,
    fit: ProcedureFit,
    arms: SingleArms,
    held_out: ProcedureCheck,
    seed: int,
) -> tuple[Heterogeneity, PatientEstimates]:
    """From doubly robust scores, whatever the method: the direct method's would always seem to vary."""
    sample = cross_fit.sample.doubly_robust()
    effects = fit.effects if sample is cross_fit.sample else procedure.smoother.fit(sample, seed)
    p_value, modifiers = procedure.smoother.test(sample, effects, seed)
    return (
        heterogeneity(cohort, cross_fit.scores, arms, held_out, p_value=p_value, modifiers=modifiers),
        PatientEstimates(effects.expected, held_out.expected, held_out.benefit_rank),
    )


def with_stability(result: Result, monitor: Monitor = SILENT, models: Models | None = None) -> Result:
    """Adds how the policy varies over resamples. Raises `Stopped` if asked to stop."""
    cohort, settings = result.cohort, result.settings
    procedure, size = Procedure(cohort, settings), Size(settings.most_rules, settings.max_conditions)
    if settings.automatic:
        chosen = [(point.rules, point.conditions) for point in result.sizes if point.chosen]
        size = next(
            (each for each in procedure.sizes if each[:2] in chosen),
            size._replace(rules=len(result.policy.rules)),
        )
    with threadpool_limits(1, user_api="blas"):
        sample = score(cohort, settings, monitor, models).sample
        found = stability(cohort, procedure, sample, size, seed=settings.seed, monitor=monitor)
    return replace(result, stability=found)
