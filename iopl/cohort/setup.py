"""The user's choices that turn a table into a cohort."""

from dataclasses import dataclass, field
from typing import Any, Literal

from iopl.cohort import option_parsing
from iopl.cohort.option_parsing import Filter
from iopl.errors import InputError

EVERY_COLUMN = "*"
KINDS = ("number", "ordered", "category")
REPEATS = ("first", "last", "keep")
DATE_ORDERS = ("day-first", "month-first")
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

    @property
    def columns(self) -> list[str]:
        """Every column that the cohort is formed from."""
        single = (self.treatment, self.outcome, self.baseline, self.event, self.start, self.weights)
        designs = [name for name in (self.cluster, self.imputation, self.visit) if name and not is_off(name)]
        several = (*self.covariates, *self.adjust_for, *self.strata, *(f.column for f in self.where))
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
    **dict.fromkeys(("cluster", "imputation", "weights", "start"), option_parsing.text),
    **dict.fromkeys(("visit", "outcome_visit", "baseline_visit"), option_parsing.text),
    **dict.fromkeys(("arms", "strata", "censored_value"), option_parsing.texts),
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
