"""The trial that is to confirm the rules: a saved data set, set up with the Data page's own controls."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from iopl.codec import to_plain
from iopl.cohort.setup import Edits, Setup
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.ui import address, session
from iopl.ui.components import widgets
from iopl.ui.components.file_reading import upload_and_read
from iopl.ui.pages.data import arms_step, outcome_step
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.draft import ARMS, OUTCOME, Draft
from iopl.ui.pages.data.form import PAGE, Form
from iopl.workspace import Dataset

_IN_ADDRESS = "trial"


def choose_trial() -> Dataset | None:
    """The one that the address names. Until there is one, the page asks for it."""
    workspace = session.workspace()
    datasets = {each.id: each for each in workspace.datasets()}
    if chosen := datasets.get(address.choice(_IN_ADDRESS)):
        return chosen
    with st.container(border=True):
        widgets.heading("The second trial", 2, size=3)
        label = "Upload a trial of other patients, with the same arms"
        if upload := upload_and_read(label, "second trial", moves_on=True):
            options = to_plain(upload.options)
            _open(workspace.add_dataset(upload.name, upload.table, upload.content, options).id)
        own = session.current_dataset()
        others = {id: f"{each.name} ({each.rows:,} rows)" for id, each in datasets.items() if each != own}
        if others and (
            earlier := st.selectbox("Or choose an earlier file", others, None, others.__getitem__)
        ):
            _open(earlier)
    return None


def close_trial() -> None:
    address.keep(_IN_ADDRESS, "")


def _open(dataset_id: str) -> None:
    address.keep(_IN_ADDRESS, dataset_id)
    st.rerun()


def trial_form(dataset: Dataset, first: Setup | None) -> Form:
    """A trial that has not been set up yet starts from the `first` trial's choices, where they fit."""
    workspace, plain = session.workspace(), _variables(dataset.id, dataset.revision)
    draft = workspace.draft(dataset.id, PAGE)
    if draft.get("columns") != plain.names:
        draft = _first_draft(plain, first)
        workspace.save_draft(dataset.id, PAGE, draft)
    return Form(dataset, plain, draft)


def show_setup(form: Form) -> bool:
    """Ask for the arms and the outcome, and say whether both are settled."""
    for step, title, module in ((ARMS, "Arms", arms_step), (OUTCOME, "Outcome", outcome_step)):
        with st.container(border=True):
            widgets.heading(title, 2, size=3)
            module.show(form)
            if form.review.reached == step:
                form.show_fault()
                widgets.paragraph(form.review.wanted, small=True)
                return False
    return True


def setup_summary(form: Form) -> str:
    return f"{arms_step.summary(form)} {outcome_step.summary(form)}"


@st.cache_resource(max_entries=4, ttl="30m", show_spinner=False)
def _variables(dataset_id: str, revision: str) -> Variables:
    """Shared between users. `choose_trial` has checked that this one may see the data set."""
    return Variables(session.workspace().table(dataset_id))


def _first_draft(plain: Variables, first: Setup | None) -> Draft:
    if first is not None:
        with suppress(InputError):
            return drafts.of_setup(plain, _within(first, set(plain.names)))
    return drafts.suggested(plain)


def _within(setup: Setup, names: set[str]) -> Setup:
    """The set-up without its filters, and without what it says of columns that are not among `names`."""
    edits = {
        field.name: {name: edit for name, edit in getattr(setup, field.name).items() if name in names}
        for field in fields(Edits)
    }
    lists = {
        each: tuple(n for n in getattr(setup, each) if n in names) for each in ("covariates", "adjust_for")
    }
    # The further outcomes come from the policy, once the main outcome is settled. See `matching`.
    further: dict[str, dict[str, Any]] = {"harms": {}, "benefits": {}, "outcome_options": {}}
    return replace(setup, where=(), **edits, **lists, **further)  # type: ignore[arg-type]
