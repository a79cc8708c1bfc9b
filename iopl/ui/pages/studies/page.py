"""The facilitator's page: the list of studies, or one of them."""

from urllib.parse import urlsplit

import streamlit as st

from iopl.experiments.reader_study.design import SYSTEMS, Design
from iopl.experiments.reader_study.export import answer_table
from iopl.lookup.spreadsheets import spreadsheet_csv
from iopl.ui import address, session
from iopl.ui.components import exports, widgets
from iopl.ui.components.manage import manage
from iopl.ui.pages.studies import findings
from iopl.ui.pages.studies.making import make_study
from iopl.ui.pages.studies.system_picture import show_system
from iopl.ui.server.sign_in import team
from iopl.workspace import NotFound
from iopl.workspace.studies import Studies, Study

_TABS = {
    "results": "Results",
    "participants": "Participants",
    "systems": "What they see",
    "published": "Published ratings",
}


def show() -> None:
    studies = Studies(session.workspace())
    if study := _opened(studies):
        _show_study(studies, study)
        return
    st.title("Reader studies", anchor=False)
    widgets.paragraph(
        "Can your colleagues follow the rules? In a study, they use the flowchart, an eligibility score and "
        "a tree on simulated patients, and rate each. You see their ratings, how often they were right, and "
        "how fast."
    )
    existing = studies.visible()
    for study in existing:
        _show_card(study)
    widgets.heading("Make a new study" if existing else "Make a study")
    if study := make_study(studies):
        _open(study)
        st.rerun()


def _opened(studies: Studies) -> Study | None:
    try:
        return studies.study(st.query_params["study"]) if "study" in st.query_params else None
    except NotFound as error:
        widgets.notice(str(error))
        _open(None)
        return None


def _open(study: Study | None) -> None:
    if study:
        st.query_params["study"] = study.id
    else:
        st.query_params.pop("study", None)
        st.query_params.pop("tab", None)


def _show_card(study: Study) -> None:
    with st.container(border=True, key=f"card-{study.id}", gap="xsmall"):
        widgets.heading(study.name, 2, size=4)
        state = "Taking answers" if study.is_open else "Closed"
        widgets.paragraph(f"{state} · {study.enrolled} began · {study.source}", small=True)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            st.button("Open", key=f"open {study.id}", on_click=_open, args=(study,))
            manage(study, "Every participant's answers are erased, and the link stops working.")


def _show_study(studies: Studies, study: Study) -> None:
    design, is_owner = studies.design(study.id), study.owner == session.workspace().user
    st.button("All studies", icon=":material/arrow_back:", type="tertiary", on_click=_open, args=(None,))
    widgets.heading(study.name, 1)
    widgets.paragraph(study.source, small=True)
    with st.container(border=True):
        _show_access(study, is_owner)
    opened, tab = address.tabs(_TABS)
    with tab:
        if opened == "results":
            findings.show_results(study.id, design)
            exports.download(
                "Download every answer (CSV)",
                lambda: spreadsheet_csv(answer_table(design, studies.responses(study.id))),
                "study-answers.csv",
                of=study.id,
            )
        elif opened == "participants":
            findings.show_participants(study.id, design, is_owner)
        elif opened == "systems":
            _show_design(design)
        else:
            findings.show_published()


def _show_access(study: Study, is_owner: bool) -> None:
    link = f"{session.public_address()}/participate?study={study.token}"
    if study.is_open and _is_local(link):
        widgets.heading("This link works on this computer only", 2, size=3)
        warning = (
            "It will not open on anyone else's phone or computer, so have participants sit here. For other "
            "devices, IOPL must be run as a server with sign-in."
        )
        if not team():
            warning += (
                " There is no sign-in here, and someone who edits the address can reach your analyses: stay "
                "nearby."
            )
        widgets.notice(warning, "warning", "Do not send it to anyone")
        st.code(link, language=None, wrap_lines=True)
    elif study.is_open:
        widgets.heading("Give out this link", 2, size=3)
        st.code(link, language=None, wrap_lines=True)
        widgets.paragraph(
            "It needs no sign-in, and opens this study alone. Sign out of IOPL on a tablet before you pass "
            "it round.",
            small=True,
        )
    else:
        widgets.heading("This study is closed", 2, size=3)
        widgets.paragraph("Its link takes no answers. Participants can still withdraw.")
    with st.container(horizontal=True):
        if study.is_open:
            st.link_button("Start on this device", link, type="primary", icon=":material/open_in_new:")
        if is_owner:
            label = "Close the study" if study.is_open else "Reopen the study"
            st.button(label, on_click=_set_open, args=(study.id, not study.is_open))


def _is_local(link: str) -> bool:
    return not team() or urlsplit(link).hostname in ("localhost", "127.0.0.1", "::1")


def _set_open(study_id: str, is_open: bool) -> None:
    Studies(session.workspace()).set_open(study_id, is_open)


def _show_design(design: Design) -> None:
    widgets.paragraph(
        "All this was fixed when the study was made. Participants meet the systems in different orders, and "
        "know them only by a letter."
    )
    widgets.notice(f"{design.introduction}\n\n{design.consent}", title="Introduction and consent")
    for key, system in design.systems.items():
        widgets.heading(SYSTEMS[key])
        widgets.paragraph(system.origin, small=True)
        widgets.paragraph(system.instructions)
        show_system(system)
        widgets.heading("Its simulated patients", 3, size=4)
        titles = ["Correct answer", *(title for title, _ in system.tasks[0].facts)]
        patients = {
            f"Patient {i}": [design.arms[task.correct], *(value for _, value in task.facts)]
            for i, task in enumerate(system.tasks, 1)
        }
        st.dataframe({"": titles, **patients}, hide_index=True, height="content", width=760)
