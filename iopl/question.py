"""The question that an analysis asks, as one value that every page, title and export states."""

from dataclasses import dataclass, replace
from typing import Any

from iopl.cohort.cohort import Cohort, RowFilter
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from iopl.outcome import Outcome
from iopl.phrases import join_words
from iopl.policy import Arm
from iopl.settings import Settings

# The choices that say what is measured. If one of them changes, an amount in the old units means nothing.
_MEASURED_BY = (
    "outcome",
    "baseline",
    "event",
    "event_value",
    "censored_value",
    "start",
    "outcome_visit",
    "exposure",
)


@dataclass(frozen=True)
class Further:
    """An outcome that stands beside the main one. See `FurtherOutcome`."""

    name: str
    outcome: Outcome
    weight: float | None
    is_competing: bool

    def weight_words(self, main: Outcome) -> str:
        """Such as "1 patient with Bleed weighs as 0.5 patients with Stroke". Empty without a weight."""
        if self.weight is None:
            return ""
        return f"{self.outcome.quantity_words(1)} weighs as {main.quantity_words(self.weight)}"


@dataclass(frozen=True)
class Question:
    setup: Setup
    """The choices that form these patients from the table. It is what a fit is given."""
    table: str
    """Such as "colon in cancer.rda". Empty for a table that came from no file."""
    population: str
    """Such as "patients whose sex is female". Empty if no filter left out a patient."""
    rows: str
    """The filters that chose among each patient's rows, such as "etype is 2"."""
    arms: tuple[Arm, ...]
    outcome: Outcome
    costly: tuple[bool, ...]
    """For each arm, whether the least benefit and the budget apply to it."""
    settings: Settings
    """Of these, the least benefit, the budget and the costly arm belong to the question."""
    observational: bool = False
    filters: tuple[RowFilter, ...] = ()
    further: tuple[Further, ...] = ()

    @staticmethod
    def of(cohort: Cohort, setup: Setup, settings: Settings | None = None) -> "Question":
        """Without `settings`, no arm has a cost."""
        settings = settings or Settings()
        of_patients = [each.words for each in cohort.filters if each.of_patients]
        of_rows = [each.words for each in cohort.filters if not each.of_patients]
        return Question(
            setup=setup,
            table=cohort.table_name,
            population=f"patients whose {join_words(of_patients, 'and')}" if of_patients else "",
            rows=join_words(of_rows, "and") if of_rows else "",
            arms=cohort.arms,
            outcome=cohort.outcome,
            costly=settings.costly(cohort.arms),
            settings=settings,
            observational=cohort.observational,
            filters=cohort.filters,
            further=tuple(Further(f.name, f.outcome, f.weight, f.is_competing) for f in cohort.further),
        )

    @property
    def min_benefit(self) -> float:
        return self.settings.min_benefit

    @property
    def has_weights(self) -> bool:
        return any(each.weight for each in self.further)

    @property
    def is_net(self) -> bool:
        """Whether arms and rules are judged net of harms or costs."""
        return bool(self.min_benefit) or self.has_weights

    @property
    def net_outcome(self) -> Outcome:
        """The scale on which they are judged."""
        return replace(self.outcome, is_net=True) if self.has_weights else self.outcome

    @property
    def budget(self) -> float | None:
        """The largest share of patients who may get a costly arm."""
        return self.settings.budget

    @property
    def costs(self) -> tuple[float, ...]:
        """For each arm, what it must earn before it counts as better."""
        return self.settings.costs(self.arms)

    @property
    def costly_names(self) -> str:
        return join_words([arm.title for arm, costly in zip(self.arms, self.costly, strict=True) if costly])

    @property
    def text(self) -> str:
        """The whole question, in sentences."""
        control, *others = (arm.title for arm in self.arms)
        who = f"Who should get {others[0]}, and who {control}?"
        if len(others) > 1:
            who = f"Who should get which of {join_words([control, *others], 'and')}?"
        parts = [self.among(who), f"Outcome: {self.outcome.definition}.", self.terms, self.source]
        return " ".join(filter(None, parts))

    @property
    def terms(self) -> str:
        """The further outcomes, the least benefit and the budget, in sentences. Empty if there are none."""
        parts = []
        if weights := [each.weight_words(self.outcome) for each in self.further if each.weight is not None]:
            parts.append(f"Weights: {'; '.join(weights)}.")
        if shown := [f.outcome.label for f in self.further if f.weight is None and not f.is_competing]:
            parts.append(f"Also shown: {join_words(shown, 'and')}.")
        if self.min_benefit:
            least = self.outcome.exact_amount(self.min_benefit)
            parts.append(f"Least worthwhile benefit of {self.costly_names}: {least}.")
        if self.budget:
            parts.append(f"Budget: {self.costly_names} for at most {100 * self.budget:.4g}% of patients.")
        return " ".join(parts)

    @property
    def source(self) -> str:
        """The table and which of its rows, as a sentence. Empty if there is nothing to say."""
        parts = [self.table] if self.table else []
        if self.rows:
            parts.append(f"the rows where {self.rows}")
        return f"Data: {', '.join(parts)}." if parts else ""

    @property
    def title(self) -> str:
        """The outcome, the arms and the filters in a few words, for names and lists."""
        first, second, *more = self.arms
        arms = f"{len(self.arms)} arms" if more else f"{second.title} or {first.title}"
        title = f"{self.outcome.label}: {arms}"
        if self.population:
            title += f", in {self.population}"
        if self.rows:
            title += f", where {self.rows}"
        return title

    def among(self, sentence: str) -> str:
        """A sentence that opens with one of our own words, limited to the population."""
        if not self.population:
            return sentence
        claim = sentence.removeprefix("Overall, ")
        if claim == sentence:
            claim = sentence[0].lower() + sentence[1:]
        return f"Among {self.population}, {claim}"

    def same_outcome(self, other: "Question") -> bool:
        """Whether an amount in the units of one question's outcome means the same in the other's."""
        mine, theirs = self.outcome, other.outcome
        if (type(mine), mine.unit, self.rows) != (type(theirs), theirs.unit, other.rows):
            return False
        return all(getattr(self.setup, name) == getattr(other.setup, name) for name in _MEASURED_BY)

    def require_possible_amounts(self) -> None:
        """Refuse an amount that the outcome cannot reach: it was surely meant for another unit."""
        most = self.outcome.most
        for name, what in (("min_benefit", "least worthwhile benefit"), ("penalty", "penalty for a rule")):
            amount = getattr(self.settings, name)
            if most is None or amount <= most:
                continue
            remedy = "Give a smaller one."
            if self.outcome.counts_patients:
                remedy = "In Python and on the command line it is a proportion, so 0.02 is 2 in 100."
            raise InputError(
                f"The {what} is {self.outcome.exact_amount(amount)}, but the arms cannot differ by more "
                f"than {self.outcome.exact_amount(most)}. {remedy}",
                name,
            )

    def record(self) -> dict[str, Any]:
        """What a policy file keeps of the question. A validation takes its defaults from this."""
        record = {
            **self.outcome.full_record(),
            **{key: getattr(self.settings, key) for key in ("min_benefit", "costly_arm", "max_share")},
            "observational": self.observational,
        }
        tests = [each.test for each in self.filters if each.of_patients and each.test]
        outcomes = [
            {
                "name": each.name,
                "weight": each.weight,
                "is_competing": each.is_competing,
                **each.outcome.full_record(),
            }
            for each in self.further
        ]
        further = {
            "population": self.population,
            "filters": tests,
            "further": outcomes,
            **{key: dict(getattr(self.setup, key, {})) for key in ("harms", "benefits", "outcome_options")},
        }
        return record | {key: value for key, value in further.items() if value}
