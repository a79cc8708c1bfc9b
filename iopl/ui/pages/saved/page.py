"""The Saved page: analyses and data sets, to reopen, run again, compare or delete."""

from math import ceil
from typing import TypeVar

import streamlit as st

from iopl.phrases import counted
from iopl.ui import address, session
from iopl.ui.components import widgets
from iopl.ui.components.activity import local_time, show_activity
from iopl.ui.components.manage import manage
from iopl.ui.pages.fit.page import prepare_rerun
from iopl.ui.pages.saved import side_by_side
from iopl.ui.pages.saved.summary import finding, question_of
from iopl.ui.server import sign_in
from iopl.workspace import Analysis, Dataset, Item

ItemT = TypeVar("ItemT", bound=Item)

_PER_PAGE = 10
_VIEWS = {"analyses": "Analyses", "side-by-side": "Side by side", "data": "Data sets"}


def show() -> None:
    st.title("Saved analyses", anchor=False)
    workspace = session.workspace()
    datasets, analyses = workspace.datasets(), workspace.analyses()
    views = _VIEWS | ({"activity": "Activity"} if sign_in.team() else {})
    if not datasets and "activity" not in views:
        _show_nothing_saved()
    widgets.paragraph("Every upload and every fit is kept here until you delete it.")
    view = st.segmented_control(
        "Show",
        views,
        format_func=views.__getitem__,
        required=True,
        label_visibility="collapsed",
        **address.bound("view", views, "analyses" if analyses else "data"),
    )
    if view == "activity":
        show_activity()
    elif not datasets:
        _show_nothing_saved()
    elif view == "analyses":
        _show_analyses(analyses, {dataset.id: dataset for dataset in datasets})
    elif view == "side-by-side":
        _show_comparison([analysis for analysis in analyses if analysis.has_result], datasets)
    else:
        for dataset in _page_of(datasets, "data sets"):
            _show_dataset(dataset, sum(analysis.dataset_id == dataset.id for analysis in analyses))
    widgets.next_step(("data", "Add a data set"), ("lookup", "Look up a patient"))


def _show_nothing_saved() -> None:
    widgets.empty_state(
        "Nothing is saved yet",
        "Every file that you upload, and every fit, is kept here until you delete it.",
        ("data", "Choose data"),
    )


def _page_of(items: list[ItemT], key: str) -> list[ItemT]:
    if len(items) <= _PER_PAGE:
        return items
    with st.container(horizontal=True, vertical_alignment="bottom"):
        sought = st.text_input("Find by name", key=f"find {key}", width=320).casefold()
        items = [item for item in items if sought in item.name.casefold()]
        pages = max(1, ceil(len(items) / _PER_PAGE))
        page = st.pagination(pages, key=f"page of {key} {pages}")
    if not items:
        widgets.notice("No name has that in it.")
    return items[(page - 1) * _PER_PAGE : page * _PER_PAGE]


def _show_analyses(analyses: list[Analysis], datasets: dict[str, Dataset]) -> None:
    if not analyses:
        widgets.empty_state("No analysis yet", "Open a data set, and fit rules to it.", ("fit", "Fit rules"))
    for analysis in _page_of(analyses, "analyses"):
        if analysis.dataset_id in datasets:
            _show_analysis(analysis, datasets[analysis.dataset_id])


def _show_analysis(analysis: Analysis, dataset: Dataset) -> None:
    with st.container(border=True, key=f"card-{analysis.id}", gap="xsmall"):
        widgets.heading(analysis.name, 2, size=4)
        if question := question_of(analysis):
            widgets.paragraph(question.text, small=True)
        widgets.paragraph(finding(analysis))
        widgets.paragraph(f"{dataset.name} · {_when(analysis)}", small=True)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            if st.button("Open", key=f"open {analysis.id}"):
                session.go_to("results" if analysis.has_result else "fit", analysis=analysis.id)
            if st.button(
                "Change settings and re-run",
                key=f"rerun {analysis.id}",
                icon=":material/tune:",
                type="tertiary",
            ):
                prepare_rerun(analysis)
                session.open_dataset(None)
                session.go_to("fit", dataset=dataset.id)
            manage(
                analysis,
                "Its result, variants and comparisons go with it. The data set stays: delete that under "
                "Data sets.",
            )


def _show_dataset(dataset: Dataset, analyses: int) -> None:
    with st.container(border=True, key=f"card-{dataset.id}", gap="xsmall"):
        widgets.heading(dataset.name, 2, size=4)
        made = {0: "no analysis", 1: "1 analysis"}.get(analyses, f"{analyses} analyses")
        size = f"{counted(dataset.rows, 'row')}, {counted(dataset.columns, 'column')}"
        widgets.paragraph(f"{size} · {made} · {_when(dataset)}", small=True)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            if st.button("Open", key=f"open {dataset.id}"):
                session.go_to("data", dataset=dataset.id)
            manage(
                dataset,
                "IOPL's copy of the file is erased, with every analysis that anyone has made from it. Reader "
                "studies, which hold no real patients, stay. So do downloads and backups.",
            )


def _show_comparison(finished: list[Analysis], datasets: list[Dataset]) -> None:
    if len(finished) < 2:
        widgets.empty_state(
            "Comparing needs two finished analyses",
            "Fit the same data again with another method or size, then set the two side by side here.",
            ("fit", "Fit again"),
        )
    sources = {dataset.id: dataset.name for dataset in datasets}
    names = {each.id: each.name for each in finished}
    if len(set(names.values())) < len(names):  # The browser tells options apart by their text.
        names = {
            each.id: f"{each.name} · {sources.get(each.dataset_id)} · no. {len(finished) - position}"
            for position, each in enumerate(finished)
        }
    opened = session.current_dataset()
    source = opened.id if opened else finished[0].dataset_id
    latest = [each.id for each in finished if each.dataset_id == source][:3][::-1]
    chosen = st.multiselect(
        "Analyses to compare",
        names,
        format_func=names.__getitem__,
        **address.bound_many("these", names, latest),
    )
    if len(chosen) < 2:
        widgets.notice("Choose two or more.")
    else:
        side_by_side.show(chosen)


def _when(item: Item) -> str:
    local = local_time(item.created)
    return f"{local.day} {local:%b %Y, %H:%M}"
