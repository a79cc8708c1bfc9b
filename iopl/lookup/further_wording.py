"""A patient's further outcomes in a clinician's words."""

from collections.abc import Sequence
from typing import NamedTuple

from iopl.cohort.baseline_table import display_order
from iopl.lookup.expected import FurtherFigures
from iopl.lookup.expected_wording import difference_words, rounding_of
from iopl.lookup.further_outcomes import further_models
from iopl.phrases import join_words
from iopl.policy import Arm, Policy

NO_FIGURE = "No figure, since it would be a guess"


class FurtherRow(NamedTuple):
    title: str
    differences: str
    """Such as "37 more in 1,000 (32 more to 42 more)"."""
    by_arm: str
    """Such as "46 in 1,000 with Heparin and 9 with No heparin"."""


def further_caption(arms: Sequence[Arm]) -> str:
    if len(arms) == 2:
        return f"Other outcomes, with {arms[1].title} against {arms[0].title}"
    return f"Other outcomes, against {arms[0].title}"


def further_row(found: FurtherFigures, arms: Sequence[Arm]) -> FurtherRow:
    figures = found.figures
    if figures is None:
        return FurtherRow(found.about.title, NO_FIGURE, "")
    differences = difference_words(figures, 1)
    if len(arms) > 2:
        differences = "; ".join(
            f"{arms[k].title}: {difference_words(figures, k)}" for k in range(1, len(arms))
        )
    rounding, values = rounding_of(figures), list[str]()
    for k in display_order(len(arms)):
        say = rounding.number if values else rounding.amount
        values.append(f"{say(figures.by_arm[k].estimate)} with {arms[k].title}")
    return FurtherRow(found.about.title, differences, join_words(values, "and"))


def further_reliability(policy: Policy) -> str:
    """One sentence if a further outcome's model was off on held-out patients. Otherwise empty."""
    rough = [
        each.outcome.label
        for each in further_models(policy)
        if each.model.calibration and each.model.calibration.miscalibrated
    ]
    if not rough:
        return ""
    return (
        f"On held-out patients the figures for {join_words(rough, 'and')} were off by more than chance, "
        "so treat them as rough."
    )
