"""Findings as a clinician reads them."""

from collections.abc import Iterable
from dataclasses import astuple

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate
from iopl.outcome import Outcome
from iopl.phrases import counted, join_words
from iopl.policy import Policy

_HARMS_NOT_MEASURED = (
    "Harms and costs outside the chosen outcome were not measured. The decision is the clinician's."
)
_EXPLORATORY = "These rules are exploratory and need confirming in new patients."
CAUTION = f"{_EXPLORATORY} {_HARMS_NOT_MEASURED}"


def caution(policy: Policy) -> str:
    harms, recorded = _HARMS_NOT_MEASURED, policy.provenance.outcome.get("further")
    further = [each for each in recorded if isinstance(each, dict)] if isinstance(recorded, list) else []
    if further:
        names = ["the competing event" if f.get("is_competing") else str(f.get("label")) for f in further]
        harms = (
            f"Beside the main outcome, the analysis looked at {join_words(names, 'and')}, and at no other "
            "harm or cost. The decision is the clinician's."
        )
    return f"{_EXPLORATORY} {harms}" if policy.rules else harms


def tried(cohort: Cohort, most: int = 40) -> str:
    """The characteristics that rules could use, and the likely baseline columns that they were not given."""

    def listed(titles: list[str], most: int) -> str:
        # "1 more" would be as long as the title that it stands for.
        if len(titles) > most + 1:
            titles = [*titles[:most], f"{len(titles) - most:,} more"]
        return join_words(titles, "and")

    sentence = f"Characteristics tried: {listed([column.title for column in cohort.columns], most)}."
    if cohort.untried:
        sentence += (
            f" Not tried: {counted(len(cohort.untried), 'other column')} that may have been known at "
            f"baseline ({listed(list(cohort.untried), 8)})."
        )
    return sentence


def decimals(estimates: Iterable[Estimate], outcome: Outcome) -> int:
    """The decimals for numbers that are read together: as many as the narrowest interval needs."""
    sizes = [e.high - e.low or abs(e.estimate) for e in estimates]
    return max((outcome.decimals(size) for size in sizes), default=1)


def difference_decimals(difference: Estimate, outcome: Outcome) -> int:
    """As `decimals`, with up to two more if an interval that stops short of zero would seem to touch it."""
    digits = decimals([difference], outcome)
    gap_to_zero = outcome.factor * max(difference.low, -difference.high)
    for tried in (digits, digits + 1):
        if gap_to_zero <= 0 or round(gap_to_zero, tried) != 0:
            return tried
    return digits + 2


def possible(estimate: Estimate, outcome: Outcome, difference: bool = False) -> Estimate:
    """Clipped to what can occur: 0 to 100 in 100, or a time from 0 to the horizon."""
    most = outcome.most
    if most is None or outcome.is_net:
        return estimate
    least = -most if difference else 0.0
    return Estimate(*(min(most, max(least, value)) for value in astuple(estimate)))


def possible_value(value: float, outcome: Outcome) -> float:
    return possible(Estimate(value, value, value), outcome).estimate


def number(value: float, outcome: Outcome, digits: int, signed: bool = False) -> str:
    """The value as text, without its unit. A yes/no outcome is a count in 100."""
    shown = round(outcome.factor * value, digits) + 0.0  # Adding zero turns -0.0 into 0.0.
    text = f"{shown:,.{digits}f}"
    if signed and shown > 0:
        text = f"+{text}"
    return text.replace("-", "−").replace("inf", "∞")


def amount(value: float, outcome: Outcome, signed: bool = False, digits: int | None = None) -> str:
    """Such as "19.3 cells/mm³", or for a yes/no outcome "12.0 in 100"."""
    if digits is None:
        digits = outcome.decimals_alone(abs(value))
    return f"{number(value, outcome, digits, signed)} {outcome.unit_words}".strip()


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


def _unsigned(difference: Estimate, outcome: Outcome, up: str, down: str) -> tuple[str, str, str]:
    """A difference without signs: its size, which way it runs, and its interval.

    The way is `up` or `down`, or empty if the size rounds to nothing.
    """
    digits, shown = difference_decimals(difference, outcome), possible(difference, outcome, True)
    size, low, high = (number(abs(value), outcome, digits) for value in astuple(shown))
    if shown.low < 0 < shown.high:
        # The worse end comes first.
        interval = f"{low} {down} to {high} {up}" if outcome.sign > 0 else f"{high} {up} to {low} {down}"
    elif shown.low >= 0:
        interval = f"{low} to {high}"
    else:
        interval = f"{high} to {low}"
    way = up if shown.estimate > 0 else down
    if size == number(0, outcome, digits):
        way = ""
    return size, way, f"95% interval {interval}"


def comparison(difference: Estimate, outcome: Outcome, rival: str) -> str:
    """Such as "did better than A by 3.1 in 100 (95% interval 1.2 to 5.0)".

    "Better" and "worse" need no thought about which way the outcome runs.
    """
    up, down = ("better", "worse") if outcome.sign > 0 else ("worse", "better")
    size, way, interval = _unsigned(difference, outcome, up, down)
    if not way:
        return f"did about as well as {rival} ({interval}, {outcome.scale_words})"
    return f"did {way} than {rival} by {size} {outcome.unit_words or outcome.scale_words} ({interval})"


def possible_range(difference: Estimate, outcome: Outcome) -> str:
    """For an interval that takes in zero: "anywhere from 1.2 days worse to 3.1 days better"."""
    digits, shown = difference_decimals(difference, outcome), possible(difference, outcome, True)
    low, high = (amount(abs(end), outcome, digits=digits) for end in (shown.low, shown.high))
    worse, better = (low, high) if outcome.sign > 0 else (high, low)
    return f"anywhere from {worse} worse to {better} better"


def arm_difference(difference: Estimate, outcome: Outcome, first: str, second: str) -> str:
    """A sentence on how the outcome with the `first` arm differed from that with the `second`."""
    size, way, interval = _unsigned(difference, outcome, *outcome.directions)
    link = "than" if way else "as"
    return f"{outcome.difference_words(size, way)} with {first} {link} with {second} ({interval})."
