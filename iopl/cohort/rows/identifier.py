"""Which rows belong to one patient."""

import re
from dataclasses import dataclass

import numpy as np

from iopl.cohort.groups import count_groups, crossed, share_mixed, singles_for_missing
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import names_a_cluster, words_of
from iopl.io.identifiers import names_a_patient

_FEWEST_PATIENTS = 10
_IMPUTATION_ID = re.compile(r"X?(_mi|_mi_id|\.id)")
"""Stata and mice number the rows that they impute. The trial's own identifier, if there is one, says more."""
_ANY_ID = re.compile(r"(id|identifier|nr|no|number)$")


@dataclass(frozen=True, eq=False)
class Identifier:
    column: Variable
    codes: Codes
    """Each row's patient. A row without an identifier is a patient of its own."""


def find_identifier(variables: Variables, patient_id: str | None) -> Identifier | None:
    if patient_id:
        return _identifier(variables, variables.get(patient_id, "patient_id"))
    labels = variables.table.attrs.get("labels", {})
    merits = {
        name: 0.5 if _IMPUTATION_ID.fullmatch(name) else names_a_patient(name, labels.get(name) or "")
        for name in variables.names
    }
    found = [variables[name] for name, merit in merits.items() if merit and _could_identify(variables[name])]
    # Of two, the one with more values: patient numbers often start again at each site.
    column = max(found, key=lambda variable: (merits[variable.name], len(variable)), default=None)
    return None if column is None else _identifier(variables, column)


def identifier_beside(variables: Variables, visit: Variable) -> Identifier | None:
    """For an identifier with an unusual name: a column that repeats, but seldom within one visit."""
    for name in variables.names:
        if name != variables.names[0] and not _ANY_ID.search(words_of(name)):
            continue
        column = variables.plain(name)
        if not _could_identify(column) or not column.recorded.all() or column.counts.max() == 1:
            continue
        if name != visit.name and count_groups(column.codes, visit.codes) >= 0.9 * len(column.codes):
            return _identifier(variables, column)
    return None


def _could_identify(column: Variable) -> bool:
    if "study" in column.wording and len(column) < max(20, column.counts.sum() / 20):
        return False  # "Study ID" is the patient's in most files, but the study's where several are pooled.
    whole = not column.is_numeric or bool((column.numbers % 1 == 0).all())
    return whole and len(column) >= min(_FEWEST_PATIENTS, max(5, int(column.counts.sum())))


def _identifier(variables: Variables, column: Variable) -> Identifier:
    """Patient 1 at one site is not patient 1 at another."""
    codes = singles_for_missing(column.codes)
    if np.bincount(codes).max() > 1:
        sites = (variables.plain(name) for name in variables.names if names_a_cluster(name))
        for site in sites:
            if site.name != column.name and site.recorded.all() and _restarts_at(site, codes):
                return Identifier(column, crossed(site.codes, codes))
    return Identifier(column, codes)


def _restarts_at(site: Variable, codes: Codes) -> bool:
    return share_mixed(codes, site.codes) > 0.7 and 2 * len(site) <= count_groups(site.codes, codes)
