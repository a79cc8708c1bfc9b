"""A result and a policy as plain text."""

from textwrap import fill

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.net_scale import NetScale
from iopl.phrases import join_words
from iopl.policy import Policy
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import further, weights
from iopl.report.sections.confirmation import confirmation
from iopl.report.sections.limits import why_no_rule
from iopl.report.sections.observed import events_table
from iopl.report.sections.risk import leads_with_risk, risk_sentence
from iopl.report.sections.values import net_title, worded_values
from iopl.report.sections.variation import variation_sentence
from iopl.report.trial_source import SIMULATED
from iopl.result import Result


def summary(result: Result) -> str:
    """What `iopl fit` prints: the answer, any rules, the values, and who was analysed."""
    policy, about = result.policy, result.policy.provenance
    confirming = confirmation(EvaluatedPolicy.fitted(result))
    parts = [f"{about.headline}.\n{about.in_full}"]
    if policy.rules:
        parts.append(_rules(policy))
    by_risk = risk_sentence(result) if leads_with_risk(result) else ""
    parts += [why_no_rule(result), f"{about.question}\n{_values(result)}"]
    if (events := events_table(result.cohort)) is not None:
        parts.append(events.to_string(index=False))
    parts.append(further.as_lines(further.all_outcomes(EvaluatedPolicy.fitted(result))))
    parts += [f"{section.lead} {section.note}" for section in weights.every_weight(result)]
    parts.append(f"{by_risk} {variation_sentence(result)}".strip())
    if confirming:
        parts.append(confirming.lead)
    parts.append(_patients(result))
    if result.cohort.simulated:
        parts.append(SIMULATED)
    parts.append(wording.caution(policy))
    return "\n\n".join(filter(None, parts))


def policy_text(policy: Policy) -> str:
    """The rules, with what a reader needs in order to judge them."""
    about = policy.provenance
    answer = f"{about.headline}. {about.in_full}" if about.headline else about.in_full
    before = [fill(text, 100) for text in (about.question, answer, about.origin) if text]
    return "\n\n".join([*before, _rules(policy), fill(wording.caution(policy), 100)]) + "\n"


def _rules(policy: Policy) -> str:
    return str(policy) if policy.stance.recommends else f"{policy.stance.note}\n{policy}"


def _values(result: Result) -> str:
    rows = worded_values(EvaluatedPolicy.fitted(result))
    longest = max(len(label) for label, _ in rows)
    lines = [f"  {label:<{longest}}  {value}" for label, value in rows]
    return "\n".join([f"{net_title(NetScale(result.question))}:", *lines])


def _patients(result: Result) -> str:
    cohort = result.cohort
    sizes = [f"{cohort.arm_sizes[k]:,} on {cohort.arms[k].title}" for k in display_order(len(cohort.arms))]
    patients = "" if cohort.patients == len(cohort) else f", of {cohort.patients:,} patients"
    return "\n".join(
        [
            f"{len(cohort):,} of {cohort.rows_read:,} rows analysed{patients}: {join_words(sizes, 'and')}.",
            *(f"  Left out {each.total:,}: {each.reason}" for each in cohort.exclusions),
            *cohort.design.notes,
            wording.tried(cohort),
        ]
    )
