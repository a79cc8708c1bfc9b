"""Which rows belong to one patient."""

import re
from dataclasses import dataclass

import numpy as np

from iopl.cohort.groups import count_groups, crossed, share_mixed, singles_for_missing
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import names_a_cluster, plain_words, words_of
from iopl.io.identifiers import names_a_patient

_FEWEST_PATIENTS = 10
_IMPUTATION_ID = re.compile(r"X?(_mi|_mi_id|\.id)")
"""Stata and mice number the rows that they impute. The trial's own identifier, if there is one, says more."""
_ANY_ID = re.compile(r"(id|identifier|nr|no|number|numm?er|numero|code)$|^(pat|pac|paz|suje|proband|teiln)")
_AGE = re.compile(r"(age|alter|edad|eta|idade|leeftijd|alder)( \w+)?")
_SEX = re.compile(r"sex[eo]?|gender|geschlecht|sesso|geslacht|(fe)?male")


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
    column = _by_age_and_sex(variables) if column is None else column
    return None if column is None else _identifier(variables, column)


def identifier_beside(variables: Variables, visit: Variable) -> Identifier | None:
    """Find an identifier with an unusual name: a column that repeats, but seldom within one visit."""
    for column in repeating_identifiers(variables):
        if column.name != visit.name and count_groups(column.codes, visit.codes) >= 0.9 * len(column.codes):
            return _identifier(variables, column)
    return None


def repeating_identifiers(variables: Variables) -> list[Variable]:
    """The first column and any named like a code, if they are always filled in and some values repeat."""
    first = variables.names[0]
    columns = (variables.plain(n) for n in variables.names if n == first or _ANY_ID.search(words_of(n)))
    return [c for c in columns if _could_identify(c) and c.recorded.all() and c.counts.max() > 1]


def _by_age_and_sex(variables: Variables) -> Variable | None:
    """Find an identifier with an unusual name: its rows share their age and sex, as a family's do not."""
    ages, sexes = (
        [variables.plain(name) for name in variables.names if pattern.fullmatch(plain_words(name))]
        for pattern in (_AGE, _SEX)
    )
    if not ages or len(age := max(ages, key=len)) < _FEWEST_PATIENTS:
        return None
    for column in repeating_identifiers(variables):
        compared = (np.bincount(column.codes, age.recorded) > 1).sum()
        if compared < _FEWEST_PATIENTS or len(column) <= len(age) or names_a_cluster(column.name):
            continue
        if not (sexes or _ANY_ID.search(words_of(column.name))):
            continue  # It may be the age in months, or the date of birth.
        if all(share_mixed(column.codes, fixed.codes) < 0.05 for fixed in (age, *sexes[:1])):
            return column
    return None


def _could_identify(column: Variable) -> bool:
    if "study" in column.wording and len(column) < max(20, column.counts.sum() / 20):
        return False  # "Study ID" is the patient's in most files, but the study's where several are pooled.
    whole = not column.is_numeric or bool((column.numbers % 1 == 0).all())
    return whole and len(column) >= min(_FEWEST_PATIENTS, max(5, int(column.counts.sum())))


def _identifier(variables: Variables, column: Variable) -> Identifier:
    """Each row's patient. Where the numbers start again at each site, the site is part of the identifier."""
    codes = singles_for_missing(column.codes)
    if np.bincount(codes).max() > 1:
        sites = (variables.plain(name) for name in variables.names if names_a_cluster(name))
        for site in sites:
            if site.name != column.name and site.recorded.all() and _restarts_at(site, codes):
                return Identifier(column, crossed(site.codes, codes))
    return Identifier(column, codes)


def _restarts_at(site: Variable, codes: Codes) -> bool:
    return share_mixed(codes, site.codes) > 0.7 and 2 * len(site) <= count_groups(site.codes, codes)
