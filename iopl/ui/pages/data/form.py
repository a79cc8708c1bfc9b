"""Controls that are bound to the stored draft, so that no choice is lost to a refresh or a change of page."""

import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.cohort.variables import Variables
from iopl.phrases import counted
from iopl.policy.column import fold
from iopl.ui import next_fit, session
from iopl.ui.components import widgets
from iopl.ui.components.page_words import in_page_words
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.draft import Draft, Path
from iopl.ui.pages.data.review import Review
from iopl.workspace import Dataset

PAGE = next_fit.FORM


class Form:
    """The page's controls. Each stores its choice before the page runs, so a fault can stand under it."""

    def __init__(self, dataset: Dataset, plain: Variables, draft: Draft) -> None:
        self.dataset, self.plain, self.draft = dataset, plain, draft
        self.review = Review(plain, draft)
        self.variables = self.review.variables
        self._fault = self.review.fault

    def update(self, change: Callable[..., Any], *arguments: Any) -> None:
        """Apply `change(draft, *arguments)` to the stored draft, which another callback may have changed."""
        workspace = session.workspace()
        draft = workspace.draft(self.dataset.id, PAGE)
        change(draft, *arguments)
        workspace.save_draft(self.dataset.id, PAGE, draft)

    def choose(self, path: Path, value: Any) -> None:
        self.update(drafts.choose, self.plain, path, value)

    def key(self, name: Any) -> str:
        return hashlib.sha256(repr((self.dataset.revision, name)).encode()).hexdigest()[:20]

    def bind(self, name: Any, value: Any, store: Callable[[Any], None]) -> dict[str, Any]:
        """A widget's arguments. `name` includes any options, as a browser knows a choice by its text."""
        key = self.key(name)
        # Setting an unchanged value would wipe out what the user is typing.
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        return {"key": key, "on_change": lambda: store(st.session_state[key])}

    def one(
        self, label: str, path: Path, options: Mapping[Any, str], default: Any = None, **more: Any
    ) -> Any:
        """A list to choose one from. `shown` stands in it until the draft has a choice."""
        return self._single(st.selectbox, label, path, options, default, more)

    def column(self, label: str, path: Path, but: str | None = None, **more: Any) -> Any:
        """A choice of column. It cannot be cleared, or Escape would wipe out all the dependent choices."""
        options = self.columns(name for name in self.plain.names if name != but)
        chosen = self.one(label, path, options, required=True, placeholder="Choose a column", **more)
        if path[0] in self.draft.get("suggested", ()):
            st.caption("Suggested from the file. Please check it.")
        return chosen

    def radio(
        self, label: str, path: Path, options: Mapping[Any, str], default: Any = None, **more: Any
    ) -> Any:
        """Radio buttons. Their options are read as Markdown, so they must never be the user's text."""
        return self._single(st.radio, label, path, options, default, more)

    def many(self, label: str, path: Path, options: Mapping[str, str], **more: Any) -> list[str]:
        chosen = [value for value in drafts.read(self.draft, path) or [] if value in options]
        binding = self._bound(path, chosen, options)
        st.multiselect(
            label, options, format_func=options.__getitem__, select_all=False, wrap=True, **binding, **more
        )
        self.show_fault(path[0])
        return chosen

    def text(self, label: str, path: Path, **more: Any) -> None:
        st.text_input(label, max_chars=80, **self._bound(path, drafts.read(self.draft, path) or ""), **more)
        self.show_fault(path[0])

    def number(self, label: str, path: Path, **more: Any) -> None:
        st.number_input(
            label, value=None, format="%g", **self._bound(path, drafts.read(self.draft, path)), **more
        )
        self.show_fault(path[0])

    def show_fault(self, *options: str) -> None:
        """Show the fault once, if it lies with one of these options, or with any if none is given."""
        if self._fault and (not options or self._fault.field in options):
            widgets.notice(in_page_words(str(self._fault)), "error")
            self._fault = None

    def dismiss_fault(self, *options: str) -> None:
        if self._fault and self._fault.field in options:
            self._fault = None

    def columns(self, names: Iterable[str] | None = None) -> dict[str, str]:
        """Options for choosing a column."""
        labels = self.plain.table.attrs.get("labels", {}) | self.review.setup.rename
        return {
            name: f"{labels[name]} ({name})"
            if fold(labels.get(name) or name) != fold(name)
            else labels.get(name) or name
            for name in (self.plain.names if names is None else names)
        }

    def _single(
        self,
        widget: Any,
        label: str,
        path: Path,
        options: Mapping[Any, str],
        default: Any,
        more: dict[str, Any],
    ) -> Any:
        chosen = drafts.read(self.draft, path)
        shown = more.pop("shown", default)
        if chosen not in options:
            chosen = shown if shown in options else default
        index = None if default is None else 0  # Only a choice without a default can be cleared.
        widget(label, options, index, options.__getitem__, **self._bound(path, chosen, options), **more)
        self.show_fault(path[0])
        return chosen

    def _bound(self, path: Path, value: Any, options: Any = None) -> dict[str, Any]:
        return self.bind((path, options), value, lambda new: self.choose(path, new))


def value_options(variable: Variable, counts: Any = None, noun: str = "row") -> dict[str, str]:
    """Options for choosing among a column's values. A column of very many offers the commonest."""
    options, counts = {}, variable.counts if counts is None else counts
    for i in sorted((-counts).argsort(kind="stable")[:MOST_CATEGORIES].tolist()):
        code, shown = variable.text(i), variable.shown(i)
        named = code if shown == code else f"{code}: {shown}"
        options[code] = f"{named} ({counted(int(counts[i]), noun)})"
    return options


def harmless(text: str) -> str:
    """The user's text without anything that Markdown would act on, for a screen reader's label."""
    return re.sub(r"[\W_]+", " ", text).strip()


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        widgets.notice(in_page_words(warning), "warning")
