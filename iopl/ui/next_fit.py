"""The next fit: the one value that the Data page fills in, and that the Fit page shows and starts.

Each tab holds its own, so that another tab cannot change it between showing and starting. It begins as the
open analysis's own or, if none is open, as the user's stored drafts. Changes are stored too, for a refresh.
"""

import json
from dataclasses import dataclass
from typing import Any

import streamlit as st

from iopl.codec import from_plain, to_plain
from iopl.cohort.setup import Setup
from iopl.settings import Settings
from iopl.ui import address, session
from iopl.workspace import Analysis, Dataset

# The names of the stored drafts.
FORM = "data"
_SETUP = "setup"
_SETUP_OF_FORM = "setup from data"
_SETTINGS = "fit"
_SETUP_OF_SETTINGS = "setup of fit"

_HELD = "next fit"
_CHANGED = "changed"
"""In the address while the settings differ from the open analysis's. A refresh keeps it; a link does not."""


@dataclass
class NextFit:
    dataset: Dataset
    analysis_id: str | None
    """The open analysis, for as long as the question is its own."""
    setup: Setup | None
    """None while the Data page is unfinished."""
    settings: Settings
    settings_for: Setup | None
    """What the settings were chosen for. Their amounts are in the units of its outcome."""
    form: dict[str, Any] | None = None
    """The Data page's choices. None until that page has made them from `setup`."""
    _setup_of_form: dict[str, Any] | None = None

    def keep_form(self, form: dict[str, Any]) -> None:
        # Through JSON, so that the page sees the same before a refresh as after it.
        self.form = json.loads(json.dumps(form))
        # Merely looking through an analysis's steps must not overwrite a draft.
        if self.analysis_id is None:
            self._store(FORM, form)

    def keep_setup(self, setup: Setup | None) -> None:
        """Take what the form now amounts to. A change closes the open analysis: it is another question."""
        plain = to_plain(setup) if setup else {}
        is_changed = self._setup_of_form not in (None, plain)
        self._setup_of_form = plain
        if self.analysis_id and not is_changed:
            return
        was_open = self.analysis_id is not None
        self.setup, self.analysis_id = setup, None
        self._store(FORM, self.form or {})
        self._store(_SETUP_OF_FORM, plain)
        self._store(_SETUP, plain)
        self._store_settings()
        if was_open:
            session.open_analysis(None)
            st.rerun()  # The sidebar has already named the analysis.

    def keep_settings(self, settings: Settings) -> None:
        self.settings, self.settings_for = settings, self.setup
        if self.analysis_id:
            is_changed = settings != session.workspace().analysis(self.analysis_id).settings
            address.keep(_CHANGED, "settings" if is_changed else "")
        self._store_settings()

    def _store_settings(self) -> None:
        if self.settings_for:
            self._store(_SETTINGS, to_plain(self.settings))
            self._store(_SETUP_OF_SETTINGS, to_plain(self.settings_for))

    def _store(self, name: str, choices: dict[str, Any]) -> None:
        session.workspace().save_draft(self.dataset.id, name, choices)


def current(dataset: Dataset) -> NextFit:
    """This tab's next fit of the open data set."""
    analysis = session.current_analysis()
    held: NextFit | None = st.session_state.get(_HELD)
    origin = (dataset.id, dataset.revision, analysis.id if analysis else None)
    if held is None or (held.dataset.id, held.dataset.revision, held.analysis_id) != origin:
        held = _of_analysis(dataset, analysis) if analysis else _of_drafts(dataset)
        st.session_state[_HELD] = held
    return held


def start_from(dataset_id: str, setup: Setup, settings: Settings | None) -> None:
    """Put these in place of whatever was drafted. Without `settings`, the drafted ones stay."""
    workspace = session.workspace()
    workspace.save_draft(dataset_id, _SETUP, to_plain(setup))
    if settings:
        workspace.save_draft(dataset_id, _SETTINGS, to_plain(settings))
        workspace.save_draft(dataset_id, _SETUP_OF_SETTINGS, to_plain(setup))
    forget()


def has_drafted_settings(dataset_id: str) -> bool:
    return bool(session.workspace().draft(dataset_id, _SETTINGS))


def forget() -> None:
    st.session_state.pop(_HELD, None)


def _of_analysis(dataset: Dataset, analysis: Analysis) -> NextFit:
    settings = analysis.settings
    if address.choice(_CHANGED):
        drafted = _of_drafts(dataset)
        if drafted.settings_for == analysis.setup:
            settings = drafted.settings
    return NextFit(dataset, analysis.id, analysis.setup, settings, analysis.setup)


def _of_drafts(dataset: Dataset) -> NextFit:
    def stored(name: str) -> dict[str, Any]:
        return session.workspace().draft(dataset.id, name)

    plain = stored(_SETUP)
    setup = from_plain(plain, Setup) if plain else None
    chosen_for = stored(_SETUP_OF_SETTINGS)
    # A set-up that is not the form's came from an example or a saved analysis, and replaces it.
    is_replaced = bool(plain) and plain != stored(_SETUP_OF_FORM)
    return NextFit(
        dataset,
        analysis_id=None,
        setup=setup,
        settings=from_plain(stored(_SETTINGS), Settings),
        settings_for=from_plain(chosen_for, Setup) if chosen_for else setup,
        form=None if is_replaced else stored(FORM),
    )
