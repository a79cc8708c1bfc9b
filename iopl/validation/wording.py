"""A validation as sentences and tables, for the page, its report and the command line."""

import pandas as pd

from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.validation.findings import Validation
from iopl.validation.populations import population_sentence


def values(validation: Validation) -> list[tuple[str, int | None, Estimate]]:
    """The policy's value and each arm's, with a name and the arm's position."""
    own = [("The rules", None, validation.check.value)] if validation.check else []
    arms = zip(validation.cohort.arms, validation.arms.values, strict=True)
    return [*own, *((f"Everyone on {arm.title}", k, value) for k, (arm, value) in enumerate(arms))]


def rule_sentences(validation: Validation) -> list[str]:
    policy, outcome = validation.policy, validation.cohort.outcome
    sentences = []
    for each in validation.rules if policy.rules else ():
        who = (
            "No rule"
            if each.rule is None
            else f"Rule {each.rule}, {policy.rules[each.rule - 1].in_words(policy.used)}"
        )
        findings = [
            wording.comparison(effect, outcome, policy.arms[other].title)
            for other, effect in each.versus.items()
        ]
        finding = (
            f"{policy.arms[each.arm].title} {', and '.join(findings)}"
            if findings
            else "too few to compare the arms"
        )
        sentences.append(f"{who} ({each.patients:,} patients): {finding}.")
    return sentences


def population_table(validation: Validation) -> pd.DataFrame:
    rows = [(each.characteristic, each.training, each.validation) for each in validation.populations]
    return pd.DataFrame(rows, columns=["Characteristic", "Policy's own trial", "This trial"])


def summary(validation: Validation) -> str:
    """What `iopl validate` prints."""
    cohort, table = validation.cohort, population_table(validation)
    figures = [
        f"  {name}: {wording.with_span(value, cohort.outcome)}" for name, _, value in values(validation)
    ]
    rows = [f"{cohort.patients:,} patients analysed, from {cohort.rows_read:,} rows."]
    rows += [f"  Left out {each.total:,}: {each.reason}" for each in cohort.exclusions]
    parts = [
        validation.answer,
        str(validation.policy) if validation.policy.rules else "",
        "\n".join([f"{wording.measure(cohort.outcome)}, with 95% intervals:", *figures]),
        "\n".join(rule_sentences(validation)),
        population_sentence(validation.populations),
        table.to_string(index=False) if len(table) else "",
        "\n".join(rows),
    ]
    return "\n\n".join(filter(None, parts))
