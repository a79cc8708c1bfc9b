"""The held-out check of the whole procedure, and of each size for the trade-off chart."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import HeldOutEvaluation, SingleArms, SizePoint
from iopl.evidence.folds import CrossFit, by_patient
from iopl.evidence.sizes import CAREFUL, Drafter, choose_size, earned, with_arms
from iopl.evidence.wording import question, verdict_sentence
from iopl.learners.default_arm import Size
from iopl.parallel import run_all
from iopl.policy import Policy, Provenance
from iopl.progress import Monitor, Update
from iopl.settings import Settings


@dataclass(frozen=True)
class HeldOut:
    procedure: HeldOutEvaluation
    by_size: dict[Size, HeldOutEvaluation]
    size: Size
    """The size to fit to all patients: the one asked for, or the one that cross-validation chose."""


def check_held_out(cross_fit: CrossFit, drafter: Drafter, automatic: bool, monitor: Monitor) -> HeldOut:
    stage = "Checking on held-out patients"
    monitor.report(Update(stage, 0.0))
    folds, answers = cross_fit.folds(), []
    for answer in run_all(drafter.recommend, [(fold,) for fold in folds], stopped=monitor.stopped):
        answers.append(answer)
        monitor.report(Update(stage, len(answers) / len(folds)))
    evaluator = cross_fit.evaluator
    treats = [by_patient(folds, [answer.by_size[k] for answer in answers]) for k in range(len(drafter.sizes))]
    gains = np.array([scores.gain(evaluator.sign, evaluator.cost) for scores in evaluator.scores])
    earnings = np.array([earned(each, gains).mean(axis=0) for each in treats])
    chosen = choose_size(
        drafter.sizes,
        gains.mean(axis=0),
        earnings[: len(drafter.small)],
        lambda: earnings[len(drafter.small) :],
    )
    return HeldOut(
        cross_fit.check(folds, [answer.procedure for answer in answers]),
        dict(zip(drafter.sizes, map(evaluator.check, treats), strict=True)),
        drafter.sizes[chosen] if automatic else drafter.asked,
    )


def with_evidence(
    policy: Policy, cohort: Cohort, settings: Settings, check: HeldOutEvaluation | None, arms: SingleArms
) -> Policy:
    """The policy with its arms, its patient counts and its verdict."""
    policy = with_arms(policy, cohort).with_counts(cohort.covariates)
    verdict = check.verdict if check else "not_checked"
    sentence = verdict_sentence(cohort, policy, verdict, check, arms, settings.cost)
    return replace(policy, provenance=Provenance(question(cohort), verdict, sentence))


def unsupported(check: HeldOutEvaluation) -> HeldOutEvaluation:
    """The check, without any claim that tailoring helps."""
    return replace(check, verdict="not_shown") if check.verdict == "tailoring_helps" else check


def size_points(
    fitted: Policy,
    cohort: Cohort,
    settings: Settings,
    cross_fit: CrossFit,
    drafter: Drafter,
    held_out: HeldOut,
) -> Iterator[SizePoint]:
    """One point for each size. `fitted` takes the place of the quick policy of its own size."""
    arms = cross_fit.evaluator.single_arms()

    def point(size: Size, policy: Policy, check: HeldOutEvaluation) -> SizePoint:
        training = float(cross_fit.scores.under(policy.treats(cohort.covariates)).mean())
        return SizePoint(size.rules, size.conditions, policy, training, check, chosen=policy is fitted)

    own = held_out.size._replace(rules=len(fitted.rules)) if settings.penalty else held_out.size
    own = own if own.rules else drafter.sizes[0]
    yield point(own, fitted, held_out.by_size[own] if settings.automatic else held_out.procedure)
    drafts = drafter.drafts(np.arange(len(cohort)), cross_fit.gain, drafter.sizes, settings.seed, CAREFUL)
    for size, found in zip(drafter.sizes, drafts, strict=True):
        if size != own:
            check = held_out.by_size[size]
            # Of many sizes, one may pass by luck. Only the check of the whole procedure can vouch for it.
            if fitted.provenance.verdict != "tailoring_helps" or not found.found.rules:
                check = unsupported(check)
            yield point(size, with_evidence(found.policy(), cohort, settings, check, arms), check)
