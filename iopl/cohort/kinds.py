"""What kind of thing a column holds, and whether a rule could use it."""

import re
from functools import lru_cache

import numpy as np

from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.cohort.vocabulary import answers_in, means_unknown, natural_order, words_of
from iopl.io.identifiers import names_a_patient
from iopl.policy.column import Kind, fold

UNUSABLE = {
    "empty": "it has no values",
    "constant": "it is the same for every patient",
    "identifier": "it looks like an identifier, which says nothing of a new patient",
    "codes": "it holds codes for too many different places or people to act as categories",
    "date": "it holds dates, which say nothing of a new patient",
    "free text": "it holds free text, or too many different values to act as categories",
}

BOUND = re.compile(r"([<>≤≥]=?)\s*(-?\d*\.?\d+)|(\d+)(\+)")
_IDENTIFIER = re.compile(r"\b(id|identifier)\b")
_CODE = r"( ?(id|identifier|no|nr|num|number|n|code|cd|name|gr|grp|group|pooled|[1-9]))*"
_PLACE = re.compile(
    r"((code|id|name|of|the|study|trial|pooled|recruiting|recruitment|treating|enrolling|randomi[sz]ing|rand"
    r"|referring|participating|principal|attending|operating|clinical|care|gp|geographic(al)?) ?)*"
    r"(site|cent(re|er|ro)|ctr|zentrum|hosp(ital)?|clinic|klinik|practice|facility|inst(itution)?|ward|school"
    r"|cluster|village|district|county|city|province|country|cntry|region|location|zip|post(al)? ?code"
    r"|investigator|inv(est)?|physician|doctor|clinician|surgeon|therapist|provider|nurse|midwife|rater"
    rf"|assessor|examiner|interviewer|operator|gp){_CODE}"
)
_ANY_SITE = re.compile(rf".+ (site|cent(re|er)|country|region){_CODE}")
_AMOUNT = re.compile(r"\b(n|no|number|count|dist\w*|km|miles|time|minutes|days|years|per|at|in|to|from|by)\b")
_GROUP_CODE = re.compile(
    rf"(race|ethnic(ity)?|marital( status)?|religion|occupation|blood (group|type)){_CODE}"
)
_NAMING = re.compile(r"\b(sex|gender|race|ethnic(ity)?|group|type|side|arm|stratum|status)\b")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|(19|20)\d\d-[01]\d"
    rf"|(\d\d?[- ]?)?{_MONTH}[- ]?(\d\d?,? )?\d{{2,4}})([t :]\d\d?:\d\d.*)?"
)
_DATE_NAME = re.compile(r"date\b|\bdob\b|\bdt\b")
_NOTES = re.compile(r"\b(notes?|comments?|remarks?|narrative|free text)\b")


def unusable(variable: Variable) -> str | None:
    """A key of `UNUSABLE`, or None for a column that can be a covariate."""
    if len(variable) == 0:
        return "empty"
    if len(variable) == 1 and variable.recorded.all():
        return "constant"
    if variable.stored_as == "date":
        return "date"
    if variable.chosen_kind:
        return None
    if _holds_dates(variable):
        return "date"
    if len(variable) > MOST_CATEGORIES and _is_coded(variable):
        return "codes"
    if is_identifier(variable):
        return "identifier"
    return "free text" if _is_free_text(variable) else None


def kind_of(variable: Variable) -> Kind:
    if variable.chosen_kind == "number":
        return "number"
    if variable.chosen_kind == "ordered":
        return "ordered"
    if variable.chosen_kind:
        return "category"
    if variable.stored_as == "ordered":
        return "ordered"
    if not variable.stored_as and is_measured(variable):
        return "number"
    return "ordered" if len(variable) > 2 and order_of(variable) else "category"


def order_of(variable: Variable) -> list[int] | None:
    """The order that the wording of the values implies. Bare codes, and places, imply none."""
    if len(variable) > MOST_CATEGORIES or names_a_place(variable):
        return None
    if not variable.value_labels and not np.isnan(variable.numbers).any():
        return None
    return natural_order([variable.shown(i) for i in range(len(variable))])


def is_measured(variable: Variable) -> bool:
    """Whether the column holds amounts, though a few of its cells may hold text."""
    numeric = ~np.isnan(variable.numbers)
    if numeric.sum() <= 2:
        return False
    if len(variable) <= MOST_CATEGORIES:
        named = sum(not means_unknown(variable.value_labels.get(text, "?")) for text in variable.texts)
        if named >= 0.8 * len(variable) or _is_coded(variable):
            return False
    if numeric.all():
        return variable.is_numeric or len(variable) > MOST_CATEGORIES or not _are_whole(variable)
    if numeric.sum() > 8 and variable.counts[numeric].sum() >= 0.6 * variable.counts.sum():
        return True
    words = (variable.text(i) for i in np.flatnonzero(~numeric).tolist())
    return all(BOUND.fullmatch(word) or means_unknown(word) for word in words)


def is_identifier(variable: Variable) -> bool:
    rows = int(variable.counts.sum())
    if len(variable) < min(20, max(rows, 5)) or names_a_place(variable):
        return False
    if variable.is_numeric and not _are_whole(variable):
        return False
    if names_a_patient(variable.name, variable.label) or _IDENTIFIER.search(variable.wording):
        return len(variable) >= rows / 50
    if len(variable) < max(20, 0.95 * rows):
        return False
    if variable.is_numeric:
        return len(variable) == rows and np.ptp(variable.numbers) == rows - 1
    return not is_measured(variable) and all(" " not in text for text in variable.texts[:100])


def yes_and_no(variable: Variable) -> dict[int, bool]:
    """The values that say yes or no, by position. Empty unless the rest, if any, could mean "unknown"."""
    if len(variable) > 6:
        return {}
    for spelling in (variable.shown, variable.text):
        said = [fold(spelling(i)) for i in range(len(variable))]
        answers = answers_in(said)
        # Beside Y and N, forms use U for unknown, C for cannot assess and X for not applicable.
        letters = ("u", "c", "x") if {"y", "n"} <= set(said) else ()
        if answers and all(
            i in answers or word in letters or means_unknown(word) for i, word in enumerate(said)
        ):
            return answers
    return {}


def names_groups(variable: Variable) -> bool:
    """Whether 0 and 1 in this column stand for two groups, as in "sex", and not for no and yes."""
    return bool(_NAMING.search(variable.wording) or names_a_place(variable))


def names_a_place(variable: Variable) -> bool:
    """Whether the column says where, or by whom, a patient was treated."""
    return any(map(_is_place, (variable.name, variable.label)))


@lru_cache(maxsize=8192)
def _is_place(title: str) -> bool:
    words = words_of(title)
    return bool(_PLACE.fullmatch(words) or (_ANY_SITE.fullmatch(words) and not _AMOUNT.search(words)))


def _is_coded(variable: Variable) -> bool:
    """Whole numbers that name places, people or groups, and so have no order."""
    named = names_a_place(variable) or _GROUP_CODE.fullmatch(words_of(variable.name))
    return bool(named) and not np.nansum(variable.numbers % 1) and not variable.unit


def _are_whole(variable: Variable) -> bool:
    return bool((variable.numbers % 1 == 0).all())


def _holds_dates(variable: Variable) -> bool:
    named = bool(_DATE_NAME.search(variable.wording))
    if variable.is_numeric:  # Days since 1900 or 1960, or digits like 20240131.
        return named and bool(np.median(variable.numbers) > 5000)
    sample = [fold(text) for text in variable.texts[:100]]
    if named and len(variable) > 10 and not is_measured(variable):
        return all(re.search(r"\d", text) for text in sample)
    return sum(bool(_DATE.fullmatch(text)) for text in sample) >= 0.8 * len(sample)


def _is_free_text(variable: Variable) -> bool:
    if variable.is_numeric or is_measured(variable):
        return False
    if len(variable) > MOST_CATEGORIES or len(variable) > max(20, variable.counts.sum() / 3):
        return True
    length = np.mean([len(text.split()) for text in variable.texts])
    return bool(_NOTES.search(variable.wording) and length > 1.5) or bool(len(variable) > 20 and length > 5)
