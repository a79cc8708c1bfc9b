"""The expected outcomes in a clinician's words."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

from iopl.cohort.baseline_table import display_order
from iopl.errors import InputError
from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.lookup.expected import Expected, Figures, FurtherFigures, telling_columns
from iopl.lookup.further_outcomes import further_models
from iopl.outcome import Outcome
from iopl.phrases import counted, join_words
from iopl.policy import Arm, Policy
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.settings import Settings

NO_FIGURE = "No outcome is given, since it would be a guess."
NO_MODEL = (
    "These rules come with no expected outcomes: they were written by hand, or saved by an earlier release. "
    "To get them, open the analysis and download its policy file again."
)
UNCLEAR = "For such patients alone, the difference could go either way."
WHAT_IF = (
    "This compares patients who differ in this value. "
    "It is not what changing the value would do for one patient."
)
RARE = 0.095
"""A share this near to none or to all is counted in 1,000."""


@dataclass(frozen=True)
class Rounding:
    """How figures that are read together are written. A share of patients is a whole count."""

    outcome: Outcome
    factor: int
    digits: int

    @staticmethod
    def of(outcome: Outcome, estimates: Sequence[Estimate]) -> "Rounding":
        if not outcome.counts_patients:
            return Rounding(outcome, outcome.factor, wording.decimals(estimates, outcome))
        common = all(RARE <= each.estimate <= 1 - RARE for each in estimates)
        return Rounding(outcome, 100 if common else 1000, 0)

    @property
    def unit(self) -> str:
        return f"in {self.factor:,}" if self.outcome.counts_patients else self.outcome.unit_words

    def rounded(self, value: float) -> float:
        return round(self.factor * value, self.digits) + 0.0  # Adding zero turns -0.0 into 0.0.

    def text(self, rounded: float) -> str:
        return f"{rounded:,.{self.digits}f}".replace("-", "−")

    def number(self, value: float) -> str:
        rounded = self.rounded(value)
        # No event is impossible, and none is certain.
        if self.outcome.counts_patients and rounded == 0 and value > 0:
            return "under 1"
        if self.outcome.counts_patients and rounded == self.factor and value < 1:
            return f"over {self.factor - 1}"
        return self.text(rounded)

    def amount(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".strip()

    def span(self, low: float, high: float) -> str:
        return f"{self.text(self.rounded(low))} to {self.text(self.rounded(high))}"


def rounding_of(figures: Figures) -> Rounding:
    return Rounding.of(figures.outcome, figures.by_arm)


def title(policy: Policy, patient: Mapping[str, Any]) -> str:
    population = policy.provenance.population
    if not patient:
        return f"What to expect for {population or 'patients overall'}"
    if population:
        return f"What to expect for patients like this one, among {population}"
    return "What to expect for patients like this one"


def expectation(figures: Figures, arms: Sequence[Arm]) -> str:
    """The outcome on each arm, as one sentence."""
    outcome, rounding = figures.outcome, rounding_of(figures)
    values: list[str] = []
    for k in display_order(len(arms)):
        say = rounding.number if values or outcome.counts_patients else rounding.amount
        values.append(f"{say(figures.by_arm[k].estimate)} with {arms[k].title}")
    listed = join_words(values, "and")
    if not listed.startswith(("under", "over")):
        listed = f"about {listed}"
    if outcome.counts_patients:
        return f"In {rounding.factor:,} such patients, “{outcome.label}” would occur in {listed}."
    return f"{outcome.measure}: {listed}."


def differences(figures: Figures, arms: Sequence[Arm]) -> str:
    """Each arm against the first, with the 95% range."""
    if len(arms) == 2:
        return f"With {arms[1].title} that is {difference_words(figures, 1)}."
    parts = [f"{arms[k].title}, {difference_words(figures, k)}" for k in range(1, len(arms))]
    return f"Against {arms[0].title}: {'; '.join(parts)}."


def counts_events(outcome: Outcome) -> bool:
    """Whether a difference is so many more or fewer, and its unit comes last."""
    return outcome.directions == ("more", "fewer")


def difference_words(figures: Figures, arm: int) -> str:
    """Such as "3 fewer in 100 (6 fewer to 1 more)". It is the gap between the figures as they are shown."""
    rounding, (up, down) = rounding_of(figures), figures.outcome.directions
    gap = rounding.rounded(figures.by_arm[arm].estimate) - rounding.rounded(figures.by_arm[0].estimate)
    _, low, high = map(rounding.rounded, astuple(figures.differences[arm - 1]))
    low, high = min(low, gap), max(high, gap)

    def sized(value: float) -> str:
        if not value:
            return "no difference"
        return f"{rounding.text(abs(value))} {up if value > 0 else down}"

    if not gap:
        size = "about the same"
    elif counts_events(figures.outcome):
        size = f"{sized(gap)} {rounding.unit}"
    else:
        size = " ".join(filter(None, (rounding.text(abs(gap)), rounding.unit, up if gap > 0 else down)))
    if low == high:
        return size
    nearer, farther = sorted((low, high), key=abs)
    return f"{size} ({sized(nearer)} to {sized(farther)})"


def free_of_event(expected: Expected, arms: Sequence[Arm]) -> str:
    """For a time to an event, the share who have not had it by the horizon. Otherwise empty."""
    if len(expected.figures) < 2:
        return ""
    time, free = expected.figures
    rounding, values = rounding_of(free), []
    for k in display_order(len(arms)):
        share, low, high = astuple(free.by_arm[k])
        values.append(f"{rounding.amount(share)} ({rounding.span(low, high)}) with {arms[k].title}")
    # Some of those who have not had the event may have died.
    state = "Has not had the event" if time.outcome.competing else "Still free of the event"
    sentence = f"{state} {at_horizon(time.outcome)}: {join_words(values, 'and')}."
    return f"{sentence} {differences(free, arms)}" if len(arms) == 2 else sentence


def at_horizon(outcome: Outcome) -> str:
    return f"at {outcome.exact_amount(outcome.horizon)}" if outcome.horizon else "at the end of follow-up"


def still_differ(outcome: Outcome, has_further: bool) -> str:
    return f"Such patients still differ in “{outcome.label}”" if has_further else "Such patients still differ"


def narrowing(expected: Expected, arms: Sequence[Arm]) -> str:
    """How much patients with the entered values still differ, and which value would tell them apart."""
    figures, sentences = expected.figures[0], []
    rounding, (low, high) = rounding_of(figures), figures.between_patients
    # A spread within the average's own range would only make that look surer than it is.
    is_wider = high - low > figures.by_arm[0].high - figures.by_arm[0].low
    if is_wider and rounding.rounded(low) != rounding.rounded(high):
        span = f"{rounding.span(low, high)} {rounding.unit}".strip()
        opening = still_differ(figures.outcome, expected.has_further)
        sentences.append(f"{opening}: with {arms[0].title}, most could expect {span}.")
    if expected.most_telling:
        sentences.append(f"Entering {expected.most_telling.title} would narrow the answer most.")
    return " ".join(sentences)


def reliability(model: OutcomeModel) -> str:
    """One sentence if the model predicts poorly or could not be checked. Otherwise empty."""
    calibration = model.calibration
    if calibration is None:
        return "The trial was too small to check these figures on held-out patients, so treat them as rough."
    if calibration.miscalibrated:
        return "On held-out patients these figures were off by more than chance, so treat them as rough."
    if calibration.weak:
        outcome = f"“{model.links[0].outcome.label}”" if model.further else "this outcome"
        figures = "its figures" if model.further else "the figures"
        return f"The trial's characteristics predict {outcome} poorly, so {figures} are much alike for all."
    return ""


def disagreement(
    figures: Figures, policy: Policy, arm: Arm | None, further: Sequence[FurtherFigures] = ()
) -> str:
    """Says so, and why, if the figures favour another arm than `arm`, which the policy gives.

    The `further` outcomes count by their weights.
    """
    if arm is None:
        return ""
    rounding, own = rounding_of(figures), policy.arms.index(arm)
    values = _rewards(figures)
    for each in further:
        if weight := each.about.weight:
            if each.figures is None:
                return ""
            values = [a + weight * b for a, b in zip(values, _rewards(each.figures), strict=True)]
    best = values.index(max(values))
    if rounding.rounded(values[best]) == rounding.rounded(values[own]):
        return ""
    unweighted = [each.figures for each in further if each.figures and each.about.weight is None]
    is_mixed = any(_is_behind(each, best, own) for each in unweighted)
    return disagreement_words(policy, own, best, values[best] - values[own], is_mixed=is_mixed)


def _rewards(figures: Figures) -> list[float]:
    return [figures.outcome.sign * each.estimate for each in figures.by_arm]


def _is_behind(figures: Figures, arm: int, other: int) -> bool:
    rounding, values = rounding_of(figures), _rewards(figures)
    return rounding.rounded(values[arm]) < rounding.rounded(values[other])


def disagreement_words(policy: Policy, own: int, best: int, lead: float, *, is_mixed: bool = False) -> str:
    """For figures that put the arm `best` ahead of the policy's `own` by `lead`.

    They are mixed if an outcome without a weight, such as a competing event, is worse on `best`.
    """
    if not (policy.rules or policy.stance.recommends):
        return ""
    subject = "These figures"
    if any(each.weight for each in further_models(policy)):
        subject = "By the weights given, these figures"
    ahead = f"{subject} favour {policy.arms[best].title} over {policy.arms[own].title}"
    if is_mixed:
        return f"{ahead} in part, but another outcome points the other way."
    costs, rationed = limits(policy)
    if lead < costs[best] - costs[own]:
        return f"{ahead}, but by less than the least worthwhile benefit."
    if rationed[best]:
        return f"{ahead}, but only a limited share of patients can have it."
    if not policy.rules:
        return f"{ahead}, but choosing by patient was not shown to help."
    apart = f"{ahead}, so they and the rules point different ways."
    if policy.stance.recommends:
        return f"{apart} The rules were shown to help on average, not for every kind of patient."
    return f"{apart} Neither was shown to choose well for single patients."


def limits(policy: Policy) -> tuple[tuple[float, ...], tuple[bool, ...]]:
    """For each arm, the least benefit that it must earn, and whether a budget limits it."""
    record, arms = policy.provenance.outcome, policy.arms
    given = {key: record[key] for key in ("min_benefit", "costly_arm", "max_share") if record.get(key)}
    try:
        settings = Settings(**given)
        rationed = tuple(costly and settings.budget is not None for costly in settings.costly(arms))
        return settings.costs(arms), rationed
    except (InputError, TypeError):  # A file that was changed by hand may hold anything here.
        return (0.0,) * len(arms), (False,) * len(arms)


def basis(policy: Policy, model: OutcomeModel, patient: Mapping[str, Any]) -> list[str]:
    """A line on where the figures come from, then the details."""
    population = policy.provenance.population
    whom = f"the trial's {counted(model.patients, 'patient')}"
    if population:
        whom = f"the trial's {model.patients:,} {population}"
    line = f"From a model of {whom}. Averages, not a forecast for one person."
    if policy.provenance.outcome.get("observational"):
        line += " Treatment was not randomised."
    details = [
        "Brackets give the 95% range of the average.",
        "The figures are the same whatever the rules, and they never choose the arm.",
        "What is not entered is taken to be typical of patients with the values that are.",
    ]
    unused = set(patient) - {column.name for column in telling_columns(model)}
    if idle := [column.title for column in model.columns if column.name in unused]:
        details.append(f"The model makes no use of {join_words(idle, 'or')}.")
    return [line, *details]
