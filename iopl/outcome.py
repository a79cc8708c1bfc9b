"""What a trial measured. Each kind of outcome is a class that holds its scale, bounds, unit and words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

Direction = Literal["higher", "lower"]


@dataclass(frozen=True)
class Outcome:
    """One outcome of a trial. Make one through a subclass, or with `outcome_of`."""

    kind: str = field(init=False, default="")
    """The subclass's name in stored files and in `--json`. Nothing else should look at it."""
    label: str
    """Such as "Change in CD4 count"; for a yes/no outcome the event, such as "Pancreatitis"."""
    better: Direction
    unit: str = ""
    horizon: float | None = None
    event: str = ""
    """What counted as the event, where the label does not say: "status is 1"."""
    competing: str = ""
    """The endings after which the event cannot happen, in words."""
    per: int = 1
    """For a rate, the units of time over which it is shown."""
    is_net: bool = False
    """Whether other outcomes are counted into it by their weights, so that it has no bounds."""

    counts_patients: ClassVar[bool] = False
    """Whether a value is a share of the patients, so that it can be drawn as a crowd."""
    has_follow_up: ClassVar[bool] = False
    """Whether each patient has a follow-up time, which may be censored."""
    directions: ClassVar[tuple[str, str]] = ("higher", "lower")
    """The words for more of the outcome, and for less."""
    link_words: ClassVar[str] = ""
    """The scale on which it is modelled, if that is not its own."""

    @property
    def factor(self) -> int:
        """What values are multiplied by to be shown."""
        return self.per

    @property
    def needs_scores(self) -> bool:
        """Whether a patient's own number says too little, so that a group's value is not its plain mean."""
        return self.has_follow_up

    @property
    def sign(self) -> int:
        """1 if higher is better and -1 if lower is, so that more of `sign * y` is always better."""
        return 1 if self.better == "higher" else -1

    @property
    def most(self) -> float | None:
        """Values lie from 0 to this. None if they are unbounded."""
        return None

    @property
    def unit_words(self) -> str:
        """The unit that follows a number. Empty only for a measurement whose unit is not known."""
        return self.unit

    @property
    def scale_words(self) -> str:
        """Says what a bare number is measured in: "in cells/mm³"."""
        return f"in {self.unit_words or self.label}"

    @property
    def measure(self) -> str:
        """What the numbers are, as the subject of a sentence or the title of an axis."""
        return self.label

    @property
    def axis_unit(self) -> str:
        """The unit as it stands alone, in brackets after a title."""
        return self.unit_words

    @property
    def axis_title(self) -> str:
        """The measure with its unit."""
        return f"{self.measure} ({self.axis_unit})" if self.axis_unit else self.measure

    @property
    def estimand_words(self) -> str:
        """How a paper's methods name an arm's value. Empty for a plain mean."""
        return ""

    @property
    def is_risk(self) -> bool:
        """Whether patients who are likely to fare badly are said to be at high risk."""
        return False

    @property
    def good_way(self) -> str:
        """The one of `directions` that completes "… is better"."""
        more, less = self.directions
        return more if self.better == "higher" else less

    @property
    def definition(self) -> str:
        """The outcome as the question states it."""
        return f"{self.label} ({self.good_way} is better)"

    def exact_amount(self, value: float) -> str:
        """An amount that the user chose, unrounded: "1 in 100"."""
        return f"{self.factor * value:,.6g} {self.unit_words}".strip()

    def decimals(self, size: float) -> int:
        """Decimals enough for two significant figures of `size`, and at least one below 20."""
        if not 0 < size < 20:
            return 0
        return max(1, 1 - math.floor(math.log10(size)))

    def decimals_alone(self, size: float) -> int:
        """As `decimals`, for a value that has no interval beside it to show how rough it is."""
        if 1 <= size < 10:
            return self.decimals(size) + 1
        return self.decimals(size)

    def difference_words(self, size: str, way: str) -> str:
        """Opens a sentence that goes on "with A than with B". `way` is empty where there is no difference."""
        subject = self.measure
        if subject[:1].islower():
            subject = f"The outcome “{subject}”"
        if not way:
            return f"{subject} was about the same"
        return " ".join(filter(None, (subject, "was", size, self.unit_words, way)))

    def quantity_words(self, amount: float) -> str:
        """So much of the outcome, as a weight is stated: "2 days of “Stay”"."""
        unit = self.unit_words.removesuffix("s") if amount == 1 and self.has_follow_up else self.unit_words
        return " ".join(filter(None, (f"{amount:,.4g}", unit, f"of “{self.label}”")))

    def change_words(self, size: str, way: str) -> str:
        """A difference as one item of a list."""
        return " ".join(filter(None, (f"“{self.label}”", size, self.unit_words, way)))

    def events(self, y: NDArray[np.float64], event: NDArray[np.bool_] | None) -> tuple[int, str] | None:
        """The count that limits what these patients can teach, and its name. None if all of them count."""
        return None

    def record(self) -> dict[str, Any]:
        """As `--json` and the policy file give it."""
        return {key: getattr(self, key) for key in ("kind", "label", "better", "unit", "horizon")}

    def full_record(self) -> dict[str, Any]:
        """With all that `recorded_outcome` needs to word it again."""
        details = {key: getattr(self, key) for key in ("event", "competing", "per")}
        return self.record() | {key: value for key, value in details.items() if value not in ("", 1)}


@dataclass(frozen=True)
class Measurement(Outcome):
    """A number, or a change in one. An arm's value is its mean."""

    kind: str = field(init=False, default="continuous")


@dataclass(frozen=True)
class YesNo(Outcome):
    """An event that happened or did not. An arm's value is the share of patients who have it."""

    kind: str = field(init=False, default="binary")

    counts_patients = True
    directions = ("more", "fewer")
    link_words = "the log odds"

    @property
    def factor(self) -> int:
        return 100

    @property
    def axis_unit(self) -> str:
        return "patients in 100"

    @property
    def is_risk(self) -> bool:
        return self.better == "lower"

    @property
    def most(self) -> float:
        return 1.0

    @property
    def unit_words(self) -> str:
        return "in 100"

    @property
    def scale_words(self) -> str:
        return "in 100 patients"

    @property
    def definition(self) -> str:
        often = "more often" if self.better == "higher" else "less often"
        return f"{self.label} ({often} is better)"

    def decimals(self, size: float) -> int:
        return 2 if 0 < self.factor * size < 0.95 else 1

    def decimals_alone(self, size: float) -> int:
        return self.decimals(size)

    def difference_words(self, size: str, way: str) -> str:
        patients = f"{size} {way}" if way else "about as many"
        return f"The outcome “{self.label}” occurred in {patients} patients in 100"

    def quantity_words(self, amount: float) -> str:
        return f"{amount:,.4g} {'patient' if amount == 1 else 'patients'} with {self.label}"

    def events(self, y: NDArray[np.float64], event: NDArray[np.bool_] | None) -> tuple[int, str]:
        count = int(y.sum())
        return min((count, "patients with the event"), (len(y) - count, "patients without the event"))


@dataclass(frozen=True)
class TimeToEvent(Outcome):
    """A follow-up time that may be censored. An arm's value is the restricted mean, up to the horizon."""

    kind: str = field(init=False, default="survival")

    has_follow_up = True
    directions = ("longer", "shorter")

    @property
    def axis_title(self) -> str:
        # The horizon in the measure gives the unit.
        return self.measure

    @property
    def estimand_words(self) -> str:
        if not self.horizon:
            return ""
        if self.competing:
            return f"the horizon of {self.exact_amount(self.horizon)} less the mean time lost to the event"
        return f"restricted mean survival time to {self.exact_amount(self.horizon)}"

    @property
    def is_risk(self) -> bool:
        return self.better == "higher"

    @property
    def most(self) -> float:
        return self.horizon or math.inf

    @property
    def unit_words(self) -> str:
        return self.unit or "time units"

    @property
    def measure(self) -> str:
        if not self.horizon:
            return "Mean time without the event"
        return f"Mean time without the event in the first {self.exact_amount(self.horizon)}"

    @property
    def definition(self) -> str:
        words = self.label
        if self.event:
            words += f" (the event: {self.event})"
        if self.competing:
            words += f", with a competing event ({self.competing})"
        if self.horizon:
            words += f", up to {self.exact_amount(self.horizon)}"
        return f"{words} ({self.good_way} is better)"

    def events(self, y: NDArray[np.float64], event: NDArray[np.bool_] | None) -> tuple[int, str]:
        assert event is not None
        return int((event & (y <= self.most)).sum()), "events by the horizon"


@dataclass(frozen=True)
class Rate(Outcome):
    """A count of events over each patient's time at risk. An arm's value is the mean rate."""

    kind: str = field(init=False, default="rate")

    directions = ("more", "fewer")

    @property
    def needs_scores(self) -> bool:
        return True

    @property
    def is_risk(self) -> bool:
        return self.better == "lower"

    @property
    def unit_words(self) -> str:
        if self.per == 1:
            return f"per {self.unit.removesuffix('s') or 'time unit'}"
        return f"per {self.per:,} {self.unit or 'time units'}"

    @property
    def scale_words(self) -> str:
        return f"in events {self.unit_words}"

    @property
    def axis_unit(self) -> str:
        return f"events {self.unit_words}"

    @property
    def estimand_words(self) -> str:
        return f"the rate of events {self.unit_words} at risk"

    @property
    def definition(self) -> str:
        return f"{self.label}, {self.unit_words} at risk ({self.good_way} is better)"

    def decimals(self, size: float) -> int:
        return super().decimals(self.per * size)

    def decimals_alone(self, size: float) -> int:
        return self.decimals(size) + int(1 <= self.per * size < 10)

    def difference_words(self, size: str, way: str) -> str:
        events = f"{size} {way} events" if way else "about as many events"
        return f"The outcome “{self.label}” had {events} {self.unit_words}"

    def change_words(self, size: str, way: str) -> str:
        return f"{size} {way} “{self.label}” {self.unit_words}"

    def quantity_words(self, amount: float) -> str:
        return f"{self.per * amount:,.4g} “{self.label}” {self.unit_words}"

    def events(self, y: NDArray[np.float64], event: NDArray[np.bool_] | None) -> tuple[int, str]:
        return int(y.sum()), "events"


KINDS: dict[str, type[Outcome]] = {kind.kind: kind for kind in (Measurement, YesNo, TimeToEvent, Rate)}
UNNAMED = Measurement("", "higher")
"""For plain numbers of which more is better, such as rewards."""


def outcome_of(kind: str, *details: Any, **named: Any) -> Outcome:
    """An outcome of the kind that stored files call by this name."""
    return KINDS[kind](*details, **named)


def recorded_outcome(record: Mapping[str, Any]) -> Outcome | None:
    """The outcome that a policy file records. None if it has none, as a file written by hand may not."""
    kind, better, horizon = record.get("kind"), record.get("better"), record.get("horizon")
    if not isinstance(kind, str) or kind not in KINDS or better not in ("higher", "lower"):
        return None
    label, unit, event, competing = (
        str(record.get(key) or "") for key in ("label", "unit", "event", "competing")
    )
    horizon = horizon if isinstance(horizon, int | float) else None
    per = record["per"] if isinstance(record.get("per"), int) and record["per"] > 0 else 1
    return outcome_of(kind, label, better, unit, horizon, event, competing, per)
