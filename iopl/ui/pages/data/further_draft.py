"""The draft's further outcomes: each is an entry with the same choices as the main outcome, and a weight."""

from copy import deepcopy
from typing import Any

from iopl.cohort.setup import OUTCOME_OPTIONS

Draft = dict[str, Any]

FURTHER = "further"
OPEN = "open further"
"""The draft's entry for the number of the further outcome whose controls are shown."""
OWN = ("outcome", "outcome_kind", *OUTCOME_OPTIONS)
"""The choices that each outcome has for itself. The rest, such as the edits of columns, are shared."""
_OF_THE_ENTRY = (*OWN, "role")
_MEASURED_BY = (
    "outcome",
    "outcome_kind",
    "outcome_visit",
    "baseline",
    "event",
    "event_value",
    "censored_value",
    "start",
    "exposure",
)


def entries(draft: Draft) -> dict[str, Draft]:
    """Each under a number that it keeps when another is removed. Its "role" is "harms" or "benefits"."""
    return draft.get(FURTHER, {})


def add(draft: Draft, entry: Draft | None = None) -> str:
    """Without an `entry`, an empty one is added and opened. Returns its number."""
    number = str(max(map(int, entries(draft)), default=0) + 1)
    draft[FURTHER] = entries(draft) | {number: entry or {}}
    if entry is None:
        draft[OPEN] = number
    return number


def remove(draft: Draft, number: str) -> None:
    entries(draft).pop(number, None)


def as_main(draft: Draft, number: str) -> Draft:
    """A draft whose main outcome is this further one, so that the same controls and checks serve both."""
    entry = entries(draft).get(number, {})
    left_out = (*OWN, FURTHER, "better", "covariates", "adjust_for", "suggested")
    view = {name: value for name, value in draft.items() if name not in left_out}
    view |= {name: entry[name] for name in _OF_THE_ENTRY if name in entry}
    if "role" in entry:
        more_is_better = (entry["role"] == "harms") == (entry.get("outcome_kind") == "time")
        view["better"] = "higher" if more_is_better else "lower"
    return deepcopy(view)


def take_back(draft: Draft, number: str, view: Draft) -> None:
    """Store the changes that were made to a draft from `as_main`."""
    if (entry := entries(draft).get(number)) is None:
        return
    for name in as_main(draft, number).keys() | view.keys():
        # The order of dates is shared, so a new column here must not forget the main outcome's.
        if name in ("better", "suggested") or (name == "date_order" and name not in view):
            continue
        holder = entry if name in _OF_THE_ENTRY else draft
        if name in view:
            holder[name] = view[name]
        else:
            holder.pop(name, None)


def set_weight(draft: Draft, number: str, weight: float | None, refused: float | None = None) -> None:
    """`refused` is a typed number that gives no weight. It is kept, so that the box does not hide it."""
    if (entry := entries(draft).get(number)) is not None:
        entry |= {"weight": weight, "refused": refused, "weighed for": _scales(draft, entry)}


def weight_of(draft: Draft, entry: Draft) -> float | None:
    """None once either outcome has changed, since a weight is in the units of both."""
    return entry.get("weight") if entry.get("weighed for") == _scales(draft, entry) else None


def lost_weight(draft: Draft, entry: Draft) -> bool:
    return bool(entry.get("weight")) and weight_of(draft, entry) is None


def columns(draft: Draft) -> set[str]:
    """Those that hold a further outcome, and so cannot be covariates."""
    named = (
        entry.get(option) for entry in entries(draft).values() for option in ("outcome", "event", "exposure")
    )
    return {name for name in named if name}


def setup_options(draft: Draft) -> dict[str, Any]:
    """The options of `Setup.of` for the entries that have a column and a role."""
    options: dict[str, Any] = {"harms": {}, "benefits": {}, "outcome_options": {}}
    for entry in entries(draft).values():
        if (name := entry.get("outcome")) and entry.get("role"):
            options[entry["role"]][name] = weight_of(draft, entry)
            if own := {option: entry[option] for option in OUTCOME_OPTIONS if entry.get(option)}:
                options["outcome_options"][name] = own
    return options


def _scales(draft: Draft, entry: Draft) -> list[Any]:
    """What the main outcome and this one measure, and in which units."""
    units, found = draft.get("units", {}), []
    for each in (draft, entry):
        found += [each.get(option) or None for option in _MEASURED_BY]
        found.append(units.get(each.get("exposure") or each.get("outcome")))
    return deepcopy(found)
