"""How many rules?"""

from dataclasses import astuple

import numpy as np
import pandas as pd

from iopl.evidence import wording
from iopl.evidence.findings import Estimate, SizePoint
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit
from iopl.plots.intervals import outcome_unit
from iopl.plots.style import count, shorten
from iopl.plots.trade_off import SizeMark, trade_off_chart
from iopl.report.sections.section import Figure, Section
from iopl.result import Result


def has_other_rules(result: Result) -> bool:
    """Whether there are sizes to compare. Where one arm seems best for all, no size finds any rule."""
    return len(result.sizes) > 1 and any(point.policy.rules for point in result.sizes)


def how_many_rules(result: Result, selected: int | None = None) -> Section | None:
    if not has_other_rules(result):
        return None
    outcome, base = result.question.net_outcome, _baseline(result)
    factor = outcome.factor
    marks = [
        SizeMark(
            point.rules,
            point.conditions,
            factor * _training_lead(result, point),
            Estimate(*(factor * end for end in astuple(_held_out_lead(result, point)))),
            point.chosen,
            f"{size_label(point)}: {wording.with_span(_held_out_lead(result, point), outcome, signed=True)}.",
            f"{size_label(point)}: {wording.amount(_training_lead(result, point), outcome, signed=True)} "
            "on the patients it was fitted to, which is no evidence.",
        )
        for point in result.sizes
    ]
    net = NetScale(result.question).suffix
    title = (
        "Benefit over giving everyone "
        f"{shorten(result.cohort.arms[base].title, 60)}{outcome_unit(outcome)}{net}"
    )
    return Section(
        "How many rules?",
        "More rules nearly always look better on the patients they were fitted to. Only the held-out line "
        "shows what to expect in new patients.",
        (Figure.of("number of rules", trade_off_chart(marks, title, selected=selected)),),
    )


def sizes_table(result: Result) -> pd.DataFrame:
    outcome, scale = result.question.net_outcome, NetScale(result.question)
    return pd.DataFrame(
        {
            "Size": size_label(point),
            f"Held-out benefit{scale.suffix}": wording.with_span(
                _held_out_lead(result, point), outcome, signed=True
            ),
            f"Held-out value{scale.suffix}": wording.with_span(
                scale.policy_value(point.check, result.arms), outcome
            ),
            f"Training value (doubly robust){scale.suffix}": wording.amount(
                _net_training(result, point), outcome
            ),
            "Finding": _finding(point),
        }
        for point in result.sizes
    )


def _finding(point: SizePoint) -> str:
    if not point.policy.rules:
        return "No rule"
    return point.policy.provenance.finding.words.headline


def size_label(point: SizePoint) -> str:
    """The most rules, and the most conditions in each."""
    if point.conditions is None:
        length = "any length"
    elif point.conditions > 1:
        length = f"up to {count(point.conditions, 'condition')}"
    else:
        length = count(point.conditions, "condition")
    name = f"{count(point.rules, 'rule')} of {length}" if point.rules else "No rule"
    return f"{name} (fitted)" if point.chosen else name


def closest_size(result: Result) -> int | None:
    """The position of the size with rules that did best on held-out patients."""
    with_rules = [k for k, point in enumerate(result.sizes) if point.policy.rules]
    return max(with_rules, key=lambda k: _held_out_lead(result, result.sizes[k]).estimate, default=None)


def _baseline(result: Result) -> int:
    """The best arm that everyone may have."""
    arms, settings, sign = result.cohort.arms, result.settings, result.cohort.outcome.sign
    if not settings.budget:
        return result.arms.best
    allowed = [k for k, costly in enumerate(settings.costly(arms)) if not costly]
    return max(allowed, key=lambda k: sign * result.arms.net.values[k].estimate)


def _held_out_lead(result: Result, point: SizePoint) -> Estimate:
    return as_benefit(point.check.vs_arms[_baseline(result)], result.cohort.outcome.sign)


def _net_training(result: Result, point: SizePoint) -> float:
    if not result.question.is_net:
        return point.training
    assigned = point.policy.assign(result.cohort.covariates)
    earned = NetScale(result.question).scores_under(result.net_scores, assigned)
    return float(np.average(earned, weights=result.cohort.weights))


def _training_lead(result: Result, point: SizePoint) -> float:
    base = NetScale(result.question).arm_value(result.arms, _baseline(result))
    return result.cohort.outcome.sign * (_net_training(result, point) - base.estimate)
