"""The user's choices that turn a table into a cohort."""

from dataclasses import dataclass, field
from typing import Any, Literal

from iopl.cohort import option_parsing
from iopl.cohort.option_parsing import Filter
from iopl.errors import InputError

EVERY_COLUMN = "*"
KINDS = ("number", "ordered", "category")
REPEATS = ("first", "last", "keep")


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
    """Codes or labels of the arm. Several are pooled."""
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

    @property
    def columns(self) -> list[str]:
        """Every column that the cohort is formed from."""
        single = (self.treatment, self.outcome, self.baseline, self.event)
        return [*filter(None, single), *self.covariates, *self.adjust_for, *(f.column for f in self.where)]

    @staticmethod
    def of(**options: Any) -> "Setup":
        """From the loose values of Python callers and the command line. None stands for "not given"."""
        values = _read(options)
        for name, request in _REQUIRED.items():
            if not values.get(name):
                raise InputError(f"{request}, with the option “{name}”.", name)
        return Setup(**values)


def unfinished_setup(**options: Any) -> Setup:
    """Like `Setup.of`, with blanks for what is yet to be chosen, so that a page can check each step alone."""
    return Setup(**dict.fromkeys(_REQUIRED, ()) | _read(options))  # type: ignore[arg-type]


def _read(options: dict[str, Any]) -> dict[str, Any]:
    for name in options.keys() - _READERS.keys():
        raise InputError(f"There is no option “{name}”.{option_parsing.did_you_mean(name, _READERS)}", name)
    return {name: _READERS[name](value, name) for name, value in options.items() if value is not None}


_REQUIRED = {
    "treatment": "Name the column that holds each patient's arm",
    "treated": "Name the arm that is the treatment",
    "control": "Name the arm that is the control",
    "outcome": "Name the column that holds the outcome",
    "better": "Say whether a higher or a lower outcome is better",
    "covariates": "Name the covariates that rules may use",
}

_READERS: dict[str, option_parsing.Reader] = {
    **dict.fromkeys(("treatment", "outcome", "baseline", "event", "patient_id"), option_parsing.text),
    **dict.fromkeys(("treated_name", "control_name", "outcome_name"), option_parsing.text),
    **dict.fromkeys(("treated", "control", "covariates", "adjust_for", "event_value"), option_parsing.texts),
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
