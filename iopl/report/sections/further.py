"""Benefit beside harm: every outcome on each arm, under the rules, and in groups of patients."""

from collections.abc import Sequence

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.evidence import further_wording, wording
from iopl.evidence.conclusion import rivals
from iopl.evidence.findings import ArmValues, Estimate, HeldOutEvaluation, SingleArms
from iopl.evidence.net_scale import NetScale
from iopl.outcome import Outcome
from iopl.question import Question
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.section import Section
from iopl.result import Result

_NO_BREAK = "\N{NO-BREAK SPACE}"
"""Keeps an interval on one line in a narrow column."""

GroupChanges = tuple[str, Sequence[Estimate | None]]
"""A group's name, and a difference in the main outcome and in each further one. None stands for too few."""


def all_outcomes(evaluated: EvaluatedPolicy) -> Section | None:
    result = evaluated.result
    check = evaluated.check if evaluated.policy.rules else None
    return side_by_side(result.question, result.arms, check, "The rules, held out")


def side_by_side(
    question: Question, arms: SingleArms, check: HeldOutEvaluation | None, rules_heading: str
) -> Section | None:
    """`check` is that of the rules, if there are any. None with one outcome."""
    if not question.further:
        return None
    order, scale = display_order(len(question.arms)), NetScale(question)
    arm = max(range(1, len(order)), key=lambda k: question.outcome.sign * scale.arm_value(arms, k).estimate)
    outcomes, lines = _outcomes(question), []
    for position, (outcome, found) in enumerate(zip(outcomes, _by_arm(arms), strict=True)):
        values = [found.values[k] for k in order]
        if check:
            values.append(_under_rules(check)[position])
        difference = _change(found.differences[arm][0], outcome)
        lines.append([_heading(outcome), *(_value(value, outcome) for value in values), difference])
    if question.has_weights:
        net, values = question.net_outcome, [scale.arm_value(arms, k) for k in order]
        if check:
            values.append(scale.policy_value(check, arms))
        lead = scale.charged(arms.net.differences[arm][0], scale.costs[arm] - scale.costs[0])
        name = f"All together, as {_heading(net)}"
        lines.append([name, *(_value(value, net) for value in values), _change(lead, net)])
    columns = ["Outcome", *(question.arms[k].title for k in order)]
    if check:
        columns.append(rules_heading)
    columns.append(f"{question.arms[arm].title} against {question.arms[0].title}")
    note = "If all patients were treated in each way, with 95% intervals."
    if question.has_weights:
        note += f" {scale.note}"
    lead_words = _rules_sentence(question, arms, check) if check else ""
    return Section(
        "The outcomes side by side", lead_words, table=pd.DataFrame(lines, columns=columns), note=note
    )


def by_risk(result: Result) -> Section | None:
    found, question = result.heterogeneity, result.question
    if found is None or not found.by_risk or not result.further:
        return None
    first, last = (
        ("Lowest risk", "Highest risk") if question.outcome.is_risk else ("Best outlook", "Worst outlook")
    )
    groups: list[GroupChanges] = []
    for k, name in enumerate((first, "Second quarter", "Third quarter", last)):
        others = [each.by_risk[k].effect if each.by_risk else None for each in result.further]
        groups.append((name, [found.by_risk[k].effect, *others]))
    arm, other = (question.arms[k].title for k in found.contrast)
    return Section(
        "Every outcome, by baseline risk",
        f"With {arm} rather than {other}.",
        table=changes_table(question, groups),
        note=f"Patients are ranked by their outlook for {question.outcome.label}, by a model that was fitted "
        "without them. In brackets are 95% intervals.",
    )


def changes_table(question: Question, groups: Sequence[GroupChanges]) -> pd.DataFrame:
    outcomes = _outcomes(question)
    lines = [
        [name, *(_change(each, outcome) for each, outcome in zip(changes, outcomes, strict=True))]
        for name, changes in groups
    ]
    return pd.DataFrame(lines, columns=["Patients", *map(_heading, outcomes)])


def as_lines(section: Section | None) -> str:
    """One of these sections as plain text, with a line for each cell. Empty if there is none."""
    if section is None or section.table is None:
        return ""
    headings = list(section.table.columns[1:])
    longest, lines = max(map(len, headings)), [f"{section.title}. {section.lead}".strip()]
    for name, *cells in section.table.itertuples(index=False):
        lines.append(f"  {name}")
        lines += [f"    {heading:<{longest}}  {cell}" for heading, cell in zip(headings, cells, strict=True)]
    return "\n".join(lines).replace(_NO_BREAK, " ")


def _outcomes(question: Question) -> list[Outcome]:
    return [question.outcome, *(each.outcome for each in question.further)]


def _by_arm(arms: SingleArms) -> list[ArmValues]:
    return [ArmValues(arms.values, arms.differences), *arms.further]


def _under_rules(check: HeldOutEvaluation) -> list[Estimate]:
    return [check.value, *check.further]


def _rules_sentence(question: Question, arms: SingleArms, check: HeldOutEvaluation) -> str:
    """Against the closest single arm. Only the net difference has an interval, and the answer gives that."""
    rival = next(each.arm for each in rivals(question, check) if each.arm is not None)
    changes = []
    for outcome, found, value in zip(_outcomes(question), _by_arm(arms), _under_rules(check), strict=True):
        gap = value.estimate - found.values[rival].estimate
        changes.append((Estimate(gap, gap, gap), outcome))
    sentence = further_wording.changes_sentence(changes, "the rules' arm", question.arms[rival].title)
    return f"{sentence} Taken alone, any of these could be chance."


def _heading(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return f"{outcome.label}, in 1,000"
    if outcome.horizon:
        return f"{outcome.label} (mean, up to {outcome.exact_amount(outcome.horizon)})"
    return outcome.label


def _in_thousand(share: float) -> str:
    return f"{round(1000 * share):,}".replace("-", "−")


def _value(value: Estimate, outcome: Outcome) -> str:
    if not outcome.counts_patients or value.high == float("inf"):
        return wording.with_span(value, outcome)
    shown = wording.possible(value, outcome)
    return f"{_in_thousand(shown.estimate)} ({_in_thousand(shown.low)} to {_in_thousand(shown.high)})"


def _change(difference: Estimate | None, outcome: Outcome) -> str:
    """Such as "5 fewer (1 to 9)", or "5 fewer (13 fewer to 2 more)"."""
    if difference is None or difference.high == float("inf"):
        return "too few"
    if not outcome.counts_patients:
        return wording.with_span(difference, outcome, signed=True)
    shown = wording.possible(difference, outcome, True)
    size = _in_thousand(abs(shown.estimate))
    way = "more" if shown.estimate > 0 else "fewer"
    words = "as many" if size == "0" else f"{size} {way}"
    if shown.low < 0 < shown.high:
        fewer, more = _in_thousand(-shown.low), _in_thousand(shown.high)
        return f"{words} ({fewer}{_NO_BREAK}fewer to {more}{_NO_BREAK}more)"
    near, far = sorted((abs(shown.low), abs(shown.high)))
    interval = _NO_BREAK.join([_in_thousand(near), "to", _in_thousand(far)])
    if size == "0":
        interval += f" {way}"
    return f"{words} ({interval})"
