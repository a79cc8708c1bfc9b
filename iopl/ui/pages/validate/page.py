"""Choose a policy and a second trial, match them, and read whether the rules are confirmed."""

from dataclasses import replace

import streamlit as st

from iopl.codec import to_plain
from iopl.errors import InputError
from iopl.evidence.confirmation import confirmation_sentence
from iopl.policy import Policy
from iopl.report.trial_source import SIMULATED, TrialSource, extent, without_extension
from iopl.report.validation import sections, validation_html
from iopl.ui import address
from iopl.ui.components import exports, widgets
from iopl.ui.components.policy_source import choose_policy
from iopl.ui.components.sections import FileLabel, show_sections
from iopl.ui.components.verdict import show_verdict
from iopl.ui.pages.data.draft import OUTCOME
from iopl.ui.pages.data.form import Form, show_warnings
from iopl.ui.pages.validate import second_trial
from iopl.ui.pages.validate.matching import matched, show_matching
from iopl.validation import Validation, ValidationSettings, validate_policy

_CHECKED, _KEPT = "checked", "last validation"
_PURPOSE = "The rules are applied just as they stand, and judged on patients who had no part in making them."


def show() -> None:
    with st.container(width=widgets.READING_WIDTH):
        st.title("Confirm on another trial", anchor=False)
        if not address.choice(_CHECKED):
            widgets.paragraph(_PURPOSE)
        source = choose_policy(before_question="The rules were made to answer: ")
        if (dataset := second_trial.choose_trial()) is None:
            address.keep(_CHECKED, "")
            _say_what_is_needed(source.policy)
            return
        form = second_trial.trial_form(dataset, source.result.setup if source.result else None)
        if address.choice(_CHECKED) and form.review.reached > OUTCOME:
            settings, lacking = matched(form, source.policy)
            if not lacking:
                _show_findings(form, source.policy, settings)
                return
        _show_setup(form, source.policy)


def _say_what_is_needed(policy: Policy) -> None:
    if not policy.rules:
        widgets.paragraph("This policy has no rules, so a second trial can only compare the arms again.")
    elif "confirming_patients" in policy.provenance.training:
        widgets.paragraph(confirmation_sentence(policy.provenance.training["confirming_patients"]))


def _show_setup(form: Form, policy: Policy) -> None:
    address.keep(_CHECKED, "")
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.labelled("The second trial", form.dataset.name)
        _another_trial()
    if not second_trial.show_setup(form):
        return
    settings, lacking = matched(form, policy)
    show_matching(form, policy, settings)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Check the rules",
            type="primary",
            disabled=bool(lacking),
            on_click=address.keep,
            args=(_CHECKED, "yes"),
        )
        widgets.paragraph(lacking, small=True)


def _show_findings(form: Form, policy: Policy, settings: ValidationSettings) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        about = st.container()
        st.button(
            "Change", icon=":material/edit:", type="tertiary", on_click=address.keep, args=(_CHECKED, "")
        )
        _another_trial()
    try:
        validation = _validation(form, policy, settings)
    except InputError as error:
        with about:
            widgets.labelled(form.dataset.name, second_trial.setup_summary(form))
        widgets.notice(str(error), "error")
        return
    with about:
        widgets.labelled(form.dataset.name, extent(validation.cohort, validation.question))
    source = replace(TrialSource.of(validation.cohort), name=without_extension(form.dataset.name))
    show_verdict(validation.policy.provenance, has_rules=bool(policy.rules))
    if source.simulated:
        widgets.paragraph(SIMULATED, small=True)
    show_warnings(validation.warnings)
    show_sections(sections(validation), FileLabel(source.stem, validation.question.text))
    exports.download(
        "Report of this validation",
        lambda: validation_html(validation, source),
        f"{source.stem}-validation.html",
        of=form.dataset.id,
    )


def _another_trial() -> None:
    st.button(
        "Use another trial", icon=":material/upload_file:", type="tertiary", on_click=second_trial.close_trial
    )


def _validation(form: Form, policy: Policy, settings: ValidationSettings) -> Validation:
    """Worked out again only when something has changed."""
    options = to_plain(form.review.setup)
    asked = (form.dataset.id, form.dataset.revision, options, policy.to_json(), settings)
    if st.session_state.get(_KEPT, (None,))[0] != asked:
        with st.spinner("Checking the rules…"):
            st.session_state[_KEPT] = asked, validate_policy(policy, form.plain.table, options, settings)
    validation: Validation = st.session_state[_KEPT][1]
    return validation
