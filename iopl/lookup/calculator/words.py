"""What the calculator says. A sentence with {names} in it is completed by the script."""

from typing import Any

from iopl.cohort.baseline_table import display_order
from iopl.evidence.findings import Estimate
from iopl.evidence.wording import caution
from iopl.lookup import expected_wording, further_wording
from iopl.lookup.expected_wording import Rounding
from iopl.outcome import Outcome
from iopl.policy import Policy

_DECIMAL_STEPS = (*(10.0**power for power in range(-15, 1)), 20.0)
"""The sizes at which an outcome's number of decimals changes."""


def script_words(policy: Policy) -> dict[str, Any]:
    arms = policy.arms
    words = {
        "notANumber": "Type a number, without its unit.",
        "twoReadings": "Type {whole} or {decimal}, whichever you mean.",
        "correct": "Correct {wrong} to see the answer.",
        "notRecorded": "not recorded",
        "entered": "The patient: {values}.",
        "nothingEntered": "No value was entered.",
        "outside": "{title} of {said} is outside the trial's range ({span}).",
        "unseen": "The rules know no such {title}, so it meets no condition on {title}.",
    }
    if policy.model is None:
        return words
    return words | {
        "titleOverall": expected_wording.title(policy, {}),
        "titleAlike": expected_wording.title(policy, {"any value": None}),
        "noFigure": expected_wording.NO_FIGURE,
        "armRows": [(k, f"With {arms[k].title}") for k in display_order(len(arms))],
        "differenceRows": [
            (k, f"With {arms[k].title}, against {arms[0].title}") for k in range(1, len(arms))
        ],
        "armTitles": [arm.title for arm in arms],
        "furtherCaption": further_wording.further_caption(arms),
        "noFurtherFigure": further_wording.NO_FIGURE,
        "underOne": "under 1",
        "over": "over {most}",
        "same": "no difference",
        "aboutSame": "about the same",
        "firstArm": arms[0].title,
        "differ": expected_wording.still_differ(policy.model.links[0].outcome, bool(policy.model.further)),
        "stillDiffer": "{differ}: with {arm}, most could expect {span}.",
        "narrow": "Entering {title} would narrow the answer most.",
        "disagreements": [
            [_disagreement(policy, own, best) for best in range(len(arms))] for own in range(len(arms))
        ],
    }


def link_words(outcome: Outcome) -> dict[str, Any]:
    """How numbers.js writes one outcome."""
    usual = Rounding.of(outcome, [Estimate(0.5, 0.4, 0.6)])
    words = {
        "caption": f"Outcome: {outcome.measure}",
        "directions": outcome.directions,
        "countsEvents": expected_wording.counts_events(outcome),
        "sign": outcome.sign,
        "most": outcome.most if outcome.horizon or outcome.counts_patients else None,
        "usual": {"factor": usual.factor, "unit": usual.unit},
    }
    if outcome.counts_patients:
        rare = Rounding.of(outcome, [Estimate(0.0, 0.0, 0.0)])
        counted = {"factor": rare.factor, "unit": rare.unit, "share": expected_wording.RARE}
        return words | {"rare": counted, "decimals": []}
    sizes = [step / outcome.factor for step in _DECIMAL_STEPS]
    return words | {"decimals": [(size, outcome.decimals(size / 2)) for size in sizes]}


def limits(policy: Policy) -> list[str]:
    if policy.model is None:
        return [caution(policy)]
    return [caution(policy), " ".join(expected_wording.basis(policy, policy.model, {}))]


def _disagreement(policy: Policy, own: int, best: int) -> dict[str, Any]:
    """The lookup's sentences for when the figures favour `best` by less than `least`, and by more."""
    costs = expected_wording.limits(policy)[0]
    least = costs[best] - costs[own]

    def sentence(lead: float, is_mixed: bool = False) -> str:
        return expected_wording.disagreement_words(policy, own, best, lead, is_mixed=is_mixed)

    words = {
        "least": least,
        "within": sentence(least / 2) if least > 0 else "",
        "beyond": sentence(abs(least) + 1),
    }
    if policy.model and policy.model.further:
        words["mixed"] = sentence(0.0, is_mixed=True)
    return words
