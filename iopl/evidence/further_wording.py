"""Benefit beside harm, as a clinician would put it."""

from iopl.evidence import wording
from iopl.evidence.findings import Estimate, SingleArms
from iopl.outcome import Outcome
from iopl.phrases import join_words
from iopl.question import Question


def change(difference: Estimate, outcome: Outcome, *, interval: bool = False) -> str:
    """Such as "5 fewer with Stroke" (in 1,000 patients), or "“Pain” 1.2 points lower"."""
    more, less = outcome.directions
    way = more if difference.estimate > 0 else less
    if outcome.counts_patients:
        size, low, high = (
            round(1000 * end) for end in (difference.estimate, difference.low, difference.high)
        )
        words = f"{abs(size):,} {way} with {outcome.label}" if size else f"about as many with {outcome.label}"
        span = f"{low:+,} to {high:+,}".replace("-", "−").replace("+0", "0")
    else:
        digits = wording.decimals([difference], outcome)
        amount = wording.number(abs(difference.estimate), outcome, digits)
        words = outcome.change_words(amount, way)
        span = wording.span(difference, outcome, signed=True, digits=digits)
    if interval:
        return f"{words} ({span})"
    if difference.low < 0 < difference.high:
        return f"{words} (could be chance)"
    return words


def changes_sentence(changes: list[tuple[Estimate, Outcome]], given: str, instead: str) -> str:
    """Such as "For every 1,000 given A rather than B: 5 fewer with Stroke and 37 more with Bleed."."""
    counts = [change(difference, outcome) for difference, outcome in changes if outcome.counts_patients]
    others = [change(difference, outcome) for difference, outcome in changes if not outcome.counts_patients]
    if not counts:
        return f"With {given} rather than {instead}, on average: {join_words(others, 'and')}."
    sentence = f"For every 1,000 given {given} rather than {instead}: {join_words(counts, 'and')}"
    if others:
        sentence += f"; and on average {join_words(others, 'and')}"
    return f"{sentence}."


def trade_off(question: Question, arms: SingleArms, arm: int, reference: int) -> str:
    """Every outcome but a competing event, on one arm against another. Empty if there is no other."""
    pairs = zip(question.further, arms.further, strict=True)
    changes = [
        (found.differences[arm][reference], each.outcome) for each, found in pairs if not each.is_competing
    ]
    if not changes:
        return ""
    changes.insert(0, (arms.differences[arm][reference], question.outcome))
    return changes_sentence(changes, question.arms[arm].title, question.arms[reference].title)


def competing_sentence(question: Question, arms: SingleArms) -> str:
    """How often the competing event happened on each arm. Empty if there is none."""
    if not arms.competing_shares:
        return ""
    outcome = question.outcome
    pairs = zip(arms.competing_shares, question.arms, strict=True)
    shares = [f"{100 * share:.{0 if share >= 0.095 else 1}f} in 100 on {arm.title}" for share, arm in pairs]
    by = outcome.exact_amount(outcome.horizon or 0)
    return f"By {by}, the competing event ({outcome.competing}) came first for {join_words(shares, 'and')}."
