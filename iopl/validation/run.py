"""One validation: policy and table → matched cohort → scores → evidence."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from iopl.cohort.build import baseline_cells, build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.option_parsing import with_columns
from iopl.cohort.setup import Setup, unfinished_setup
from iopl.cohort.variables import Variables
from iopl.evidence.answer import answer
from iopl.evidence.cautions import cautions, reason_not_to_judge, require_enough
from iopl.evidence.conclusion import Overspend, conclude
from iopl.evidence.confirmation import is_practical
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.further import FurtherEstimates, competing_shares, net_scores
from iopl.evidence.intervals import Mean, mean_of
from iopl.evidence.labelling import for_policy
from iopl.evidence.overlap import overlap
from iopl.evidence.subgroups import balancing_weights
from iopl.evidence.tipping_point import tipping_point
from iopl.phrases import quoted
from iopl.policy import Policy, as_text
from iopl.question import Question
from iopl.scores.cross_fitting import CrossFit
from iopl.scores.nuisance import Models, Observations
from iopl.settings import Settings
from iopl.validation import matching
from iopl.validation.findings import RuleEffect, Validation
from iopl.validation.overlap import overlap_warnings
from iopl.validation.populations import populations

_ROUNDING = 0.005
"""Shares are shown in whole per cent."""
_LEAST_IN_ARM = 5
"""With fewer of a rule's patients on an arm, an interval for its effect would claim more than is known."""


@dataclass(frozen=True)
class ValidationSettings:
    """What is None is taken from the policy."""

    match: Mapping[str, str] = field(default_factory=dict)
    """For a column of the policy, its name in the table."""
    arm_order: tuple[int, ...] = ()
    """For each arm of the policy, its position among the trial's. If empty, `matching.arm_order` decides."""
    min_benefit: float | None = None
    max_share: float | None = None
    costly_arm: str | None = None
    outcome_model: str = "default"
    seed: int = 0


def validate_policy(
    policy: Policy, table: pd.DataFrame, options: Mapping[str, Any], asked: ValidationSettings
) -> Validation:
    """`options` are those of `Setup.of`. Arms, covariates, direction and horizon default to the policy's."""
    variables = Variables(table)
    sources = matching.find_columns(policy, variables, asked.match)
    matching.require_columns(policy, sources)
    setup = _setup(policy, variables, sources, with_columns(options, table))
    cohort = build_cohort(table, setup, require_covariates=False)
    if not _same_kind(policy, cohort) and not (options.get("harms") or options.get("benefits")):
        # The policy's weights were in another outcome's units.
        cohort = replace(cohort, further=tuple(replace(each, weight=None) for each in cohort.further))
    order = asked.arm_order or matching.arm_order(policy, cohort.arms)
    cohort, warnings = matching.with_policy_arms(cohort, policy, order)
    cells = matching.policy_cells(policy, cohort, baseline_cells(table, setup), sources)
    warnings += overlap_warnings(policy, cells.iloc[cohort.first_rows], cohort.y[cohort.first_rows])
    warnings += matching.value_warnings(policy, cells, sources)

    assigned, branch, needs = policy.match(cells).decide()
    if not (decided := assigned >= 0).all():
        unknown = quoted(sorted({sources[name] for names in needs.values() for name in names}), "or")
        cohort = cohort.without(~decided, f"The rules cannot decide without {unknown}")
        cells, assigned, branch = cells[decided], assigned[decided], branch[decided]
        warnings.append(
            f"{1 - decided.mean():.0%} of the patients were left out, since the rules cannot decide "
            f"without {unknown}."
        )
    require_enough(cohort)

    settings = _settings(policy, cohort, asked)
    question = Question.of(cohort, setup, settings)
    question.require_possible_amounts()
    with threadpool_limits(1, user_api="blas"):
        cross_fit = CrossFit(Observations.of(cohort), Models(settings.outcome_model), seed=settings.seed)
    evaluator = replace(PolicyEvaluator.for_fit(cross_fit, cohort, settings), learned=False)
    balance = overlap(cohort, cross_fit.propensity) if cohort.observational else None
    shares = competing_shares(cohort, balancing_weights(cohort, balance))
    arms, check = replace(evaluator.single_arms(), competing_shares=shares), None
    if unchecked := reason_not_to_judge(cohort):
        arms = replace(arms, clearly=False, outweighed=())
    else:
        check = for_policy(evaluator.check(np.tile(assigned, (len(evaluator.scores), 1))), len(policy.rules))

    patients = cells.iloc[cohort.first_rows]
    judged = policy.with_counts(patients)
    overspend = _overspend(policy, question, cohort, assigned)
    conclusion = conclude(question, arms, check, has_rules=bool(policy.rules), overspend=overspend)
    found = answer(question, judged, conclusion, unchecked=unchecked, validation=True)
    kept = {name: getattr(policy.provenance, name) for name in ("origin", "training")}
    warnings += _other_question(policy, cohort)
    warnings += _other_population(policy, question)
    warnings += _other_weights(policy, question)
    warnings += filter(None, [tipping_point(cohort, question, arms, check)])
    warnings += _too_small(policy, cohort)
    if overspend:
        warnings.append(
            f"Here the rules give the costly arm to {overspend.share:.0%} of the patients, "
            f"over the budget of {settings.budget:.0%}."
        )
    return Validation(
        cohort=cohort,
        question=question,
        policy=replace(judged, provenance=replace(found, **kept)),
        arms=arms,
        check=check,
        rules=tuple(_rule_effects(policy, cohort, cross_fit, branch)) if check else (),
        populations=populations(policy, patients, judged.counts),
        confirming_patients=policy.provenance.training.get("confirming_patients"),
        warnings=(*warnings, *cohort.warnings, *cautions(cohort, balance, cross_fit.censoring_weight)),
    )


def _setup(
    policy: Policy, variables: Variables, sources: Mapping[str, str], options: Mapping[str, Any]
) -> Setup:
    given, aim = unfinished_setup(**options), policy.provenance.outcome
    roles = {given.treatment, given.outcome, given.event}
    chosen = given.covariates or [name for name in sources.values() if name not in roles]
    defaults: dict[str, Any] = {
        "covariates": list(dict.fromkeys([*chosen, *(sources[name] for name in policy.used)]))
    }
    if not given.better:
        defaults["better"] = aim.get("better")
    if given.event and not given.horizon:
        defaults["horizon"] = aim.get("horizon")
    if options.get("harms") != {} and not (given.harms or given.benefits):
        defaults |= _further_outcomes(aim, variables, given)
    if given.treatment and not (given.arms or given.treated or given.control):
        column = variables.edited(given, given.treatment).get(given.treatment, "treatment")
        defaults["arms"] = list(matching.default_arms(policy, column))
    return Setup.of(require_covariates=False, **{**options, **defaults})


def _same_kind(policy: Policy, cohort: Cohort) -> bool:
    return policy.provenance.outcome.get("kind") == cohort.outcome.kind


def _further_outcomes(aim: Mapping[str, Any], variables: Variables, given: Setup) -> dict[str, Any]:
    """The policy's harms and benefits, as far as this table has their columns."""
    found = {}
    for option in ("harms", "benefits", "outcome_options"):
        recorded = aim[option] if isinstance(aim.get(option), dict) else {}
        found[option] = {
            name: own for name, own in recorded.items() if variables.has(name) and name != given.outcome
        }
    return found | ({"outcome_options": given.outcome_options} if given.outcome_options else {})


def _other_weights(policy: Policy, question: Question) -> Iterator[str]:
    recorded = policy.provenance.outcome.get("further")
    before = (
        [each for each in recorded if isinstance(each, dict) and each.get("weight")]
        if isinstance(recorded, list)
        else []
    )
    if sorted(str(each["weight"]) for each in before) != sorted(
        str(f.weight) for f in question.further if f.weight
    ):
        counted = quoted([str(each.get("name")) for each in before]) if before else "no further outcome"
        yield (
            f"The rules were made counting {counted}, and are judged here with other weights, or none. "
            "To ask the same question, name this trial's columns as harms or benefits, with the same weights."
        )


def _settings(policy: Policy, cohort: Cohort, asked: ValidationSettings) -> Settings:
    aim = dict(policy.provenance.outcome)
    if not _same_kind(policy, cohort):
        aim.pop("min_benefit", None)
    chosen = {
        name: value
        for name in ("min_benefit", "max_share", "costly_arm")
        for value in (aim.get(name), getattr(asked, name))
        if value is not None
    }
    return Settings(**chosen, outcome_model=asked.outcome_model, seed=asked.seed)


def _rule_effects(
    policy: Policy, cohort: Cohort, cross_fit: CrossFit, branch: NDArray[np.intp]
) -> Iterator[RuleEffect]:
    first, further = cohort.first_rows, tuple(FurtherEstimates(fit.scores) for fit in cross_fit.further)
    net = net_scores(cross_fit.scores, cohort, further)
    for position, arm in enumerate(policy.branch_arms):
        among = branch == position
        sizes = np.bincount(cohort.arm[first][among[first]], minlength=len(cohort.arms))
        others = [k for k in range(len(sizes)) if k != arm and min(sizes[arm], sizes[k]) >= _LEAST_IN_ARM]
        by_outcome = []
        for scores in (cross_fit.scores, net, *(fit.scores for fit in cross_fit.further)):
            effects = {k: mean_of(scores.difference(arm, k), cohort.design, among) for k in others}
            by_outcome.append({k: effect for k, effect in effects.items() if np.isfinite(effect.low)})
        yield RuleEffect(
            position + 1 if position < len(policy.rules) else None,
            arm,
            int(sizes.sum()),
            by_outcome[0],
            tuple(by_outcome[2:]),
            by_outcome[1],
        )


def _other_question(policy: Policy, cohort: Cohort) -> Iterator[str]:
    aim, outcome = policy.provenance.outcome, cohort.outcome
    if aim and (aim.get("kind"), aim.get("better")) != (outcome.kind, outcome.better):
        dropped = (
            " The policy's least worthwhile benefit does not carry over."
            if aim.get("min_benefit") and aim.get("kind") != outcome.kind
            else ""
        )
        yield (
            f"The rules were made for another outcome ({aim.get('label')}, {aim.get('better')} is better). "
            f"Here they are judged by {outcome.label}, {outcome.better} being better.{dropped}"
        )
    elif aim.get("horizon") and aim["horizon"] != outcome.horizon:
        yield (
            f"The rules were made for a horizon of {as_text(aim['horizon'])}, and are judged here up to "
            f"{as_text(outcome.horizon)}."
        )


def _other_population(policy: Policy, question: Question) -> Iterator[str]:
    made_for = policy.provenance.population
    if made_for and made_for != question.population:
        yield (
            f"The rules were made for {made_for}. Here they are judged on "
            f"{question.population or 'all the patients of this trial'}. Check that they are alike."
        )


def _too_small(policy: Policy, cohort: Cohort) -> Iterator[str]:
    needed = policy.provenance.training.get("confirming_patients")
    if not isinstance(needed, int) or cohort.patients >= needed:
        return
    if not is_practical(needed):
        yield "The benefit first seen was too small for a trial of any practical size to confirm."
    else:
        yield (
            f"This trial has {cohort.patients:,} patients, where about {needed:,} would be needed to "
            "confirm the benefit first seen. It could fail to confirm rules that do help."
        )


def _overspend(
    policy: Policy, question: Question, cohort: Cohort, assigned: NDArray[np.intp]
) -> Overspend | None:
    budget = question.budget
    share = Mean(np.array(question.costly, dtype=float)[assigned], cohort.design)
    if not budget or share.estimate <= budget + _ROUNDING:
        return None
    # Rules that just met the budget in one sample of patients exceed it a little in half of all others.
    trained_on = policy.provenance.training.get("patients")
    variance_then = budget * (1 - budget) / trained_on if isinstance(trained_on, int) and trained_on else 0.0
    return Overspend(share.estimate, clearly=share.interval(extra_variance=variance_then).low > budget)
