"""The user's choices that turn a table into a cohort."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Literal

from iopl.cohort import option_parsing
from iopl.cohort.option_parsing import Filter
from iopl.errors import InputError
from iopl.policy.column import fold

EVERY_COLUMN = "*"
KINDS = ("number", "ordered", "category")
REPEATS = ("first", "last", "keep")
DATE_ORDERS = ("day-first", "month-first")
MOST_FURTHER = 4
OUTCOME_OPTIONS = (
    "event_value",
    "event",
    "censored_value",
    "competing_value",
    "horizon",
    "start",
    "exposure",
    "baseline",
    "outcome_name",
)
"""The options that say how an outcome is read from its column."""
OFF = "none"
"""As `cluster`, `imputation` or `visit`, this stops that design from being recognised."""


@dataclass(frozen=True, kw_only=True)
class Edits:
    """How columns are read and shown. Each mapping is keyed by the file's name for the column."""

    rename: dict[str, str] = field(default_factory=dict, hash=False)
    units: dict[str, str] = field(default_factory=dict, hash=False)
    kinds: dict[str, str] = field(default_factory=dict, hash=False)
    """A column whose kind is given here is never taken for an identifier or free text."""
    order: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Categories from lowest to highest."""
    missing: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Values that mean "not recorded". Those under `EVERY_COLUMN` apply to all but the arm column."""
    genuine: dict[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """Values that look like codes for "not recorded", and are not."""
    replace: dict[str, dict[str, str]] = field(default_factory=dict, hash=False)
    value_labels: dict[str, dict[str, str]] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Setup(Edits):
    treatment: str
    treated: tuple[str, ...]
    """Codes or labels of the arm. Several are pooled. Empty, like `control`, where `arms` is given."""
    control: tuple[str, ...]
    outcome: str
    better: Literal["higher", "lower"]
    covariates: tuple[str, ...]
    baseline: str | None = None
    observational: bool = False
    event: str | None = None
    """The column that says whether follow-up ended in an event. With it, `outcome` is the follow-up time."""
    event_value: tuple[str, ...] = ()
    """The values that mean an event: in `event` if there is one, otherwise in a yes/no `outcome`."""
    horizon: float | None = None
    adjust_for: tuple[str, ...] = ()
    """Covariates for the nuisance models alone. No rule uses them."""
    treated_name: str = ""
    control_name: str = ""
    outcome_name: str = ""
    where: tuple[Filter, ...] = ()
    """Only rows that pass every filter are analysed."""
    patient_id: str | None = None
    repeats: str | None = None
    """Which row to analyse of a patient who has several: "first", "last", or "keep" for all of them."""
    arms: tuple[str, ...] = ()
    """Codes or labels of two to six arms, the reference first, in place of `treated` and `control`."""
    cluster: str | None = None
    """The column of the groups that were randomised. Left empty, one is looked for."""
    imputation: str | None = None
    """The column that numbers stacked imputations. Left empty, one is looked for."""
    strata: tuple[str, ...] = ()
    """Columns whose combinations had their own allocation ratios."""
    weights: str | None = None
    visit: str | None = None
    """The column that names the visit, in a table with a row for each."""
    outcome_visit: str | None = None
    baseline_visit: str | None = None
    """Where the arm and the covariates are taken from. Left empty, it is recognised by its name."""
    start: str | None = None
    """The date on which follow-up began. With it, `outcome` is the date on which it ended."""
    date_order: str | None = None
    """How to read a date such as 03/04/2020, where the column does not settle it."""
    censored_value: tuple[str, ...] = ()
    """In place of `event_value`: the values that mean no event. Every other known value is an event."""
    competing_value: tuple[str, ...] = ()
    """The values of `event` after which the event cannot happen. A death is taken as one unasked."""
    exposure: str | None = None
    """The column of time at risk. With it, `outcome` is a count. With `start` too, it is when a row stops."""
    harms: dict[str, float | None] = field(default_factory=dict, hash=False)
    """Further outcomes of which more is worse, each with what one unit weighs in the main outcome's units.

    One without a weight is shown, and does not steer.
    """
    benefits: dict[str, float | None] = field(default_factory=dict, hash=False)
    outcome_options: dict[str, dict[str, str]] = field(default_factory=dict, hash=False)
    """By further outcome, those of `OUTCOME_OPTIONS` that it needs."""

    def for_outcome(self, column: str, *, is_harm: bool, options: dict[str, str]) -> "Setup":
        """The set-up that reads a further outcome as the main one. With an event, it is that which harms."""
        given = {fold(name).replace("-", "_"): value for name, value in options.items()}
        for name in given.keys() - OUTCOME_OPTIONS:
            raise InputError(
                f"A further outcome has no option “{name}”. It takes {', '.join(OUTCOME_OPTIONS)}.",
                "outcome_options",
            )
        own = {name: getattr(Setup, name) for name in OUTCOME_OPTIONS} | _read(given)
        more_is_better = is_harm == bool(own["event"])
        return dataclasses.replace(
            self, outcome=column, better="higher" if more_is_better else "lower", **own
        )

    @property
    def columns(self) -> list[str]:
        """Every column that the cohort is formed from."""
        single = (
            self.treatment,
            self.outcome,
            self.baseline,
            self.event,
            self.start,
            self.weights,
            self.exposure,
        )
        designs = [name for name in (self.cluster, self.imputation, self.visit) if name and not is_off(name)]
        several = (
            *self.harms,
            *self.benefits,
            *self.covariates,
            *self.adjust_for,
            *self.strata,
            *(f.column for f in self.where),
        )
        return [*filter(None, single), *designs, *several]

    @staticmethod
    def of(*, require_covariates: bool = True, **options: Any) -> "Setup":
        """A set-up from the options of Python callers and the command line. None means "not given"."""
        values = _read(options)
        excused = {"treated", "control"} if values.get("arms") else set()
        excused |= set() if require_covariates else {"covariates"}
        for name, request in _REQUIRED.items():
            if not values.get(name) and name not in excused:
                raise InputError(f"{request}, with the option “{name}”.", name)
        if len(values.get("harms", ())) + len(values.get("benefits", ())) > MOST_FURTHER:
            raise InputError(
                f"At most {MOST_FURTHER} harms and benefits can be added. Leave some out.", "harms"
            )
        blanks: dict[str, Any] = dict.fromkeys(excused, ())
        return Setup(**blanks | values)


def is_off(choice: str | None) -> bool:
    return choice is not None and choice.casefold() == OFF


def unfinished_setup(**options: Any) -> Setup:
    """Like `Setup.of`, with blanks for what is yet to be chosen, so that a page can check each step alone."""
    blanks: dict[str, Any] = dict.fromkeys(_REQUIRED, ())
    return Setup(**blanks | _read(options))


def _read(options: dict[str, Any]) -> dict[str, Any]:
    for name in options.keys() - _READERS.keys():
        raise InputError(f"There is no option “{name}”.{option_parsing.did_you_mean(name, _READERS)}", name)
    return {name: _READERS[name](value, name) for name, value in options.items() if value is not None}


_REQUIRED = {
    "treatment": "Name the column that holds each patient's arm",
    "treated": "List the arms to compare with “arms”, or name the arm that is the treatment",
    "control": "Name the arm that is the control",
    "outcome": "Name the column that holds the outcome",
    "better": "Say whether a higher or a lower outcome is better",
    "covariates": "Name the covariates that rules may use",
}

_READERS: dict[str, option_parsing.Reader] = {
    **dict.fromkeys(("treatment", "outcome", "baseline", "event", "patient_id"), option_parsing.text),
    **dict.fromkeys(("treated_name", "control_name", "outcome_name"), option_parsing.text),
    **dict.fromkeys(("treated", "control", "covariates", "adjust_for", "event_value"), option_parsing.texts),
    **dict.fromkeys(("cluster", "imputation", "weights", "start", "exposure"), option_parsing.text),
    **dict.fromkeys(("visit", "outcome_visit", "baseline_visit"), option_parsing.text),
    **dict.fromkeys(("arms", "strata", "censored_value", "competing_value"), option_parsing.texts),
    **dict.fromkeys(("harms", "benefits"), option_parsing.weights_by_column),
    "outcome_options": option_parsing.by_value,
    "date_order": option_parsing.one_of(*DATE_ORDERS),
    "better": option_parsing.one_of("higher", "lower"),
    "repeats": option_parsing.one_of(*REPEATS),
    "observational": option_parsing.switch,
    "horizon": option_parsing.positive,
    "where": option_parsing.filters,
    "rename": option_parsing.by_column(option_parsing.text),
    "units": option_parsing.by_column(option_parsing.text),
    "kinds": option_parsing.by_column(option_parsing.one_of(*KINDS)),
    "order": option_parsing.by_column(option_parsing.texts),
    "missing": option_parsing.by_column(option_parsing.texts, otherwise=EVERY_COLUMN),
    "genuine": option_parsing.by_column(option_parsing.texts, otherwise=EVERY_COLUMN),
    "replace": option_parsing.by_value,
    "value_labels": option_parsing.by_value,
}
