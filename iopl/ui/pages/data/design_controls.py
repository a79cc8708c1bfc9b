"""The folded part of the arms step, for trials in which a row is not simply one randomised patient."""

import streamlit as st

from iopl.cohort.setup import OFF
from iopl.cohort.variable import Variable
from iopl.ui.pages.data.form import Form

_OPTIONS = ("cluster", "strata", "weights", "imputation", "visit", "patient_id")


def show(form: Form) -> None:
    review = form.review
    layout, selection, fault = review.layout, review.selection, review.fault
    in_use = any(form.draft.get(option) for option in _OPTIONS) or bool(fault and fault.field in _OPTIONS)
    columns = form.columns(name for name in form.plain.names if name != review.setup.treatment)
    with st.expander("More about the design: clusters, strata, weights, imputations, visits", in_use):
        _recognisable(
            form,
            "Were whole groups randomised, such as clinics or schools?",
            "cluster",
            selection.cluster if selection else None,
            {OFF: "No, patients were randomised one by one"} | columns,
            "Patients of one group are alike, so they say less than as many separate patients would.",
        )
        form.many(
            "Did the share given each arm differ between strata?",
            ("strata",),
            columns,
            placeholder="No",
            help="Such as 2:1 in one country and 1:1 in another. If so, choose the columns that define the "
            "strata. Strata that all had one ratio need no mention.",
        )
        numbers = form.plain.table.select_dtypes("number").columns.map(str)
        form.one(
            "Does each patient have a sampling weight?",
            ("weights",),
            {
                name: title
                for name, title in columns.items()
                if name in numbers or name == review.setup.weights
            },
            placeholder="No",
            help="How many people each patient stands for, if some kinds were sampled more than others. "
            "This is not body weight.",
        )
        _recognisable(
            form,
            "Does the file stack several imputed copies of the data?",
            "imputation",
            layout.stack.column if layout and layout.stack else None,
            {OFF: "No"} | columns,
            "Multiple imputation fills in missing values several times. A column then numbers the copies.",
        )
        _recognisable(
            form,
            "Is there a row for each visit?",
            "visit",
            layout.visits.column if layout and layout.visits else None,
            {OFF: "No"} | columns,
            "As REDCap and CDISC export a trial. Choose the column that names the visit.",
        )
        _recognisable(
            form,
            "Which column identifies a patient?",
            "patient_id",
            layout.identifier if layout else None,
            columns,
            "It matters only if a patient can have several rows.",
        )


def _recognisable(
    form: Form, question: str, option: str, found: Variable | None, choices: dict[str, str], help: str
) -> None:
    """A choice of column that shows, while it is empty, what was recognised."""
    form.one(
        question,
        (option,),
        choices,
        placeholder="None was found" if found is None else f"Found: {found.name}",
        help=help,
    )
