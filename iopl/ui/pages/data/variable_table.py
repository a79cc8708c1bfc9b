"""The table of variables: a row for each column, with its role, name, unit and kind edited in place.

variable_table.js draws and searches it in the browser, so that neither waits for the server.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from iopl.cohort.guessing.survey import Candidate
from iopl.cohort.kinds import kind_of, order_of, unusable
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.io.hints import other_tables
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data import further_draft
from iopl.ui.pages.data.form import Form

ROLES = ("covariates", "adjust_for")
"""The options that list the columns in rules, and those for adjustment only."""
DETAILS = "editing"
"""The draft's entry for the column whose values are open for editing."""

_KINDS = {"number": "Numbers", "ordered": "Ordered", "category": "Categories"}
_OTHER_KINDS = {"identifier": "Identifier", "date": "Date", "free text": "Free text", "empty": "Empty"}
_VERDICTS = {
    "before": "Baseline",
    "unknown": "Not known",
    "doubtful": "Perhaps later",
    "after": "Seems later",
}
_PARTS = {
    part: Path(__file__).with_suffix(f".{part}").read_text(encoding="utf-8") for part in ("html", "css", "js")
}
_VALUES_SHOWN, _LONGEST_VALUE, _LONGEST_TEXT = 4, 16, 200


def show_table(form: Form, candidates: Mapping[str, Candidate]) -> None:
    """The browser sends every edit that has not been confirmed, numbered, so quick clicks lose none."""
    key = f"variables {form.dataset.revision}"
    applied = f"{key} applied"

    def store() -> None:
        done = st.session_state.get(applied, 0)
        if edits := [edit for edit in st.session_state[key].get("edits") or () if edit["number"] > done]:
            form.update(apply_edits, form.plain, edits)
            st.session_state[applied] = edits[-1]["number"]

    data = {
        "rows": table_rows(form, candidates),
        "kinds": _KINDS,
        "applied": st.session_state.get(applied, 0),
        "elsewhere": other_tables(form.plain.table),
    }
    # Components are registered with the running server, so this cannot be done on import.
    table = st.components.v2.component(
        "iopl_variables", html=_PARTS["html"], css=_PARTS["css"], js=_PARTS["js"]
    )
    table(key=key, data=data, on_edits_change=store)


def apply_edits(draft: drafts.Draft, plain: Variables, edits: Sequence[Mapping[str, Any]]) -> None:
    """Each edit gives a `field` of some columns (`names`) a new `value`."""
    for edit in edits:
        field, value = edit["field"], " ".join(str(edit["value"]).split())[:_LONGEST_TEXT]
        names = [name for name in plain.names if name in edit["names"]]
        if field == "role":
            set_role(draft, plain, names, value)
        elif field == DETAILS:
            drafts.write(draft, (DETAILS,), next(iter(names), None))
        elif field in ("rename", "units") or (field == "kinds" and value in ("", *_KINDS)):
            for name in names:
                drafts.choose(draft, plain, (field, name), value)


def set_role(draft: drafts.Draft, plain: Variables, names: Sequence[str], role: str) -> None:
    """Any `role` that is not among `ROLES` leaves the columns unused."""
    for option in ROLES:
        listed = [name for name in draft.get(option, []) if option == role or name not in names]
        listed += [name for name in names if option == role and name not in listed]
        drafts.choose(draft, plain, (option,), listed)


def roles_of(form: Form) -> dict[str, str]:
    """By the file's name for each chosen column. A saved set-up may name one by its label."""
    return {
        form.variables.name_of(name, option): option
        for option in ROLES
        for name in form.draft.get(option, [])
        if form.variables.has(name) and name not in further_draft.columns(form.draft)
    }


def table_rows(form: Form, candidates: Mapping[str, Candidate]) -> list[dict[str, Any]]:
    """The chosen columns come first, then the likeliest to be wanted."""
    roles = roles_of(form)

    def place(each: Candidate) -> tuple[bool, ...]:
        is_late = each.timing.when == "after"
        return each.variable.name not in roles, not each.is_plausible, bool(each.barred), is_late

    return [
        _row(form, each, roles.get(each.variable.name, "")) for each in sorted(candidates.values(), key=place)
    ]


def _row(form: Form, candidate: Candidate, role: str) -> dict[str, Any]:
    assert form.review.patients is not None
    variable, timing = candidate.variable, candidate.timing
    as_read = form.variables.plain(variable.name)
    is_taken = variable.name in form.review.patients.roles
    reason = candidate.barred or timing.reason
    if candidate.same_as and timing.when != "after":
        reason = f"it holds the same as “{candidate.same_as}”"
    return {
        "name": variable.name,
        "role": role,
        "rename": variable.label,
        "units": variable.unit,
        "kinds": "" if unusable(variable) in _OTHER_KINDS else kind_of(variable),
        "otherKind": _OTHER_KINDS.get(unusable(as_read) or "", ""),
        "barred": bool(candidate.barred),
        "fixed": is_taken or variable.stored_as == "date" or not len(as_read),
        "values": _glimpse(variable),
        "missing": _share(candidate.missing),
        "when": "barred" if candidate.barred else timing.when,
        "verdict": "Cannot be used" if candidate.barred else _VERDICTS[timing.when],
        "reason": reason[:1].upper() + reason[1:],
    }


def _glimpse(variable: Variable) -> str:
    kind = kind_of(variable)
    if kind == "number" and len(numbers := variable.numbers[np.isfinite(variable.numbers)]):
        return " to ".join(
            f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"
            for number in (numbers.min(), numbers.max())
        )
    implied = order_of(variable) if kind == "ordered" and variable.stored_as != "ordered" else None
    shown = [variable.shown(i) for i in (implied or range(len(variable)))[:_VALUES_SHOWN]]
    shown = [text if len(text) <= _LONGEST_VALUE else f"{text[: _LONGEST_VALUE - 1]}…" for text in shown]
    more = f" and {len(variable) - len(shown):,} more" if len(variable) > len(shown) else ""
    return ", ".join(shown) + more


def _share(share: float) -> str:
    """Never rounded to none or to all."""
    if 0 < share < 0.01:
        return "<1%"
    if 0.99 < share < 1:
        return ">99%"
    return f"{share:.0%}"
