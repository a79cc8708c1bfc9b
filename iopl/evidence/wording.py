"""Findings as a clinician reads them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple

from iopl.cohort.cohort import Cohort, Outcome
from iopl.evidence.findings import Estimate
from iopl.phrases import counted, join_words
from iopl.policy import Policy

HEADLINES = {
    "tailoring_helps": "Tailoring helps",
    "not_shown": "Tailoring was not shown to help",
    "single_arm_better": "One treatment for everyone did better",
    "not_checked": "Not checked on held-out patients",
}

_HARMS_NOT_MEASURED = (
    "Harms and costs outside the chosen outcome were not measured. The decision is the clinician's."
)
CAUTION = f"These rules are exploratory and need confirming in new patients. {_HARMS_NOT_MEASURED}"


def caution(policy: Policy) -> str:
    return CAUTION if policy.rules else _HARMS_NOT_MEASURED


def tried(cohort: Cohort, most: int = 40) -> str:
    """The characteristics that rules could use, and the likely baseline columns that they were not given."""

    def listed(titles: Sequence[str], most: int) -> str:
        rest = [f"{len(titles) - most:,} more"] * (len(titles) > most + 1)
        return join_words([*titles[: most + (not rest)], *rest], "and")

    sentence = f"Characteristics tried: {listed([column.title for column in cohort.columns], most)}."
    if cohort.untried:
        sentence += (
            f" Not tried: {counted(len(cohort.untried), 'other column')} that may have been known at "
            f"baseline ({listed(cohort.untried, 8)})."
        )
    return sentence


def outcome_factor(outcome: Outcome) -> int:
    """What values are multiplied by to be shown: a yes/no outcome is a count in 100."""
    return 100 if outcome.kind == "binary" else 1


def _digits(size: float, outcome: Outcome) -> int:
    """Decimals enough for two significant figures of `size`, and at least one below 20."""
    size *= outcome_factor(outcome)
    if not 0 < size < math.inf:
        return int(outcome.kind == "binary")
    if outcome.kind == "binary":
        return 1 if size >= 0.95 else 2
    return 0 if size >= 20 else max(1, 1 - math.floor(math.log10(size)))


def decimals(estimates: Iterable[Estimate], outcome: Outcome) -> int:
    """The decimals for numbers that are read together: as many as the narrowest interval needs."""
    sizes = [e.high - e.low or abs(e.estimate) for e in estimates]
    return max((_digits(size, outcome) for size in sizes), default=1)


def difference_decimals(difference: Estimate, outcome: Outcome) -> int:
    """As `decimals`, with up to two more if an interval that stops short of zero would seem to touch it."""
    digits = decimals([difference], outcome)
    nearest = outcome_factor(outcome) * max(difference.low, -difference.high)
    return next((d for d in range(digits, digits + 2) if nearest <= 0 or round(nearest, d)), digits + 2)


def possible(estimate: Estimate, outcome: Outcome, difference: bool = False) -> Estimate:
    """Clipped to what can occur: 0 to 100 in 100, or a time from 0 to the horizon."""
    if outcome.kind == "continuous":
        return estimate
    most = 1.0 if outcome.kind == "binary" else outcome.horizon or math.inf
    least = -most if difference else 0.0
    return Estimate(*(min(most, max(least, value)) for value in astuple(estimate)))


def possible_value(value: float, outcome: Outcome) -> float:
    return possible(Estimate(value, value, value), outcome).estimate


def number(value: float, outcome: Outcome, digits: int, signed: bool = False) -> str:
    """The value as text, without its unit. A yes/no outcome is a count in 100."""
    shown = round(outcome_factor(outcome) * value, digits) + 0.0
    return f"{shown:{'+' if signed and shown else ''},.{digits}f}".replace("-", "−").replace("inf", "∞")


def unit(outcome: Outcome) -> str:
    """The unit that follows a number. Empty only for a measurement whose unit is not known."""
    if outcome.kind == "binary":
        return "in 100"
    return outcome.unit or ("time units" if outcome.kind == "survival" else "")


def amount(value: float, outcome: Outcome, signed: bool = False, digits: int | None = None) -> str:
    """Such as "19.3 cells/mm³", or for a yes/no outcome "12.0 in 100"."""
    if digits is None:
        digits = _digits(abs(value), outcome) + (outcome.kind != "binary" and 1 <= abs(value) < 10)
    return f"{number(value, outcome, digits, signed)} {unit(outcome)}".strip()


def exact_amount(value: float, outcome: Outcome) -> str:
    """An amount that the user chose, unrounded: "1 in 100"."""
    return f"{outcome_factor(outcome) * value:,.6g} {unit(outcome)}".strip()


def span(estimate: Estimate, outcome: Outcome, signed: bool = False, digits: int | None = None) -> str:
    """The ends of the interval, without the unit: "12.1 to 26.5". `signed` marks a difference."""
    if digits is None:
        digits = decimals([estimate], outcome)
    shown = possible(estimate, outcome, signed)
    return " to ".join(number(end, outcome, digits, signed) for end in (shown.low, shown.high))


def with_span(estimate: Estimate, outcome: Outcome, signed: bool = False) -> str:
    """Such as "19.3 cells/mm³ (12.1 to 26.5)". `signed` marks a difference."""
    digits = difference_decimals(estimate, outcome) if signed else decimals([estimate], outcome)
    value = amount(possible(estimate, outcome, signed).estimate, outcome, signed, digits)
    return f"{value} ({span(estimate, outcome, signed, digits)})"


def measure(outcome: Outcome) -> str:
    """What the numbers are, as the subject of a sentence or the title of an axis."""
    if outcome.kind != "survival":
        return outcome.label
    within = f" in the first {exact_amount(outcome.horizon, outcome)}" if outcome.horizon else ""
    return f"Mean time without the event{within}"


def _directions(outcome: Outcome) -> tuple[str, str]:
    """The words for more of the outcome, and for less."""
    words = {"continuous": ("higher", "lower"), "binary": ("more", "fewer")}
    return words.get(outcome.kind, ("longer", "shorter"))


def question(cohort: Cohort) -> str:
    outcome, (control, *others) = cohort.outcome, (arm.title for arm in cohort.arms)
    words = ("more often", "less often") if outcome.kind == "binary" else _directions(outcome)
    who = f"Who should get {others[0]}, and who {control}?"
    if len(others) > 1:
        who = f"Who should get which of {join_words([control, *others], 'and')}?"
    return f"{who} Outcome: {outcome.label} ({words[outcome.sign < 0]} is better)."


def _unsigned(difference: Estimate, outcome: Outcome, up: str, down: str) -> tuple[str, str, str]:
    """A difference without signs: its size, which way it runs, and its interval in brackets.

    The way is empty if the size rounds to nothing.
    """
    digits, shown = difference_decimals(difference, outcome), possible(difference, outcome, True)
    size, low, high = (number(abs(value), outcome, digits) for value in astuple(shown))
    if shown.low < 0 < shown.high:
        ends = [f"{low} {down}", f"{high} {up}"]
        interval = " to ".join(ends[:: outcome.sign])
    else:
        interval = f"{low} to {high}" if shown.low >= 0 else f"{high} to {low}"
    way = "" if size == number(0, outcome, digits) else up if shown.estimate > 0 else down
    return size, way, f"(95% interval {interval})"


def comparison(difference: Estimate, outcome: Outcome, rival: str) -> str:
    """Such as "did better than A by 3.1 in 100 (95% interval 1.2 to 5.0)".

    "Better" and "worse" need no thought about which way the outcome runs.
    """
    size, way, interval = _unsigned(difference, outcome, *("better", "worse")[:: outcome.sign])
    if not way:
        return f"did about as well as {rival} {interval[:-1]}, {_scale(outcome)})"
    return f"did {way} than {rival} by {size} {unit(outcome) or _scale(outcome)} {interval}"


def possible_range(difference: Estimate, outcome: Outcome) -> str:
    """For an interval that takes in zero: "anywhere from 1.2 days worse to 3.1 days better"."""
    digits, shown = difference_decimals(difference, outcome), possible(difference, outcome, True)
    worse, better = (
        amount(abs(end), outcome, digits=digits) for end in (shown.low, shown.high)[:: outcome.sign]
    )
    return f"anywhere from {worse} worse to {better} better"


def _scale(outcome: Outcome) -> str:
    """Says what a bare number is measured in."""
    return "in 100 patients" if outcome.kind == "binary" else f"in {unit(outcome) or outcome.label}"


def arm_difference(difference: Estimate, outcome: Outcome, first: str, second: str) -> str:
    """A sentence on how the outcome with the `first` arm differed from that with the `second`."""
    size, way, interval = _unsigned(difference, outcome, *_directions(outcome))
    arms = f"with {first} {'than' if way else 'as'} with {second} {interval}"
    if outcome.kind == "binary":
        patients = f"{size} {way}" if way else "about as many"
        return f"The outcome “{outcome.label}” occurred in {patients} patients in 100 {arms}."
    by = " ".join(filter(None, (size, unit(outcome), way))) if way else "about the same"
    subject = measure(outcome)
    if subject[:1].islower():
        subject = f"The outcome “{subject}”"
    return f"{subject} was {by} {arms}."
