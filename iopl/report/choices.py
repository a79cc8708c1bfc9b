"""What was chosen for an analysis, in words: for its name, and to tell it from others."""

from collections.abc import Mapping, Sequence
from dataclasses import fields

from iopl.cohort.setup import Setup
from iopl.phrases import counted, join_words
from iopl.question import Question
from iopl.report.command import option_values
from iopl.result import Result
from iopl.settings import DESCRIPTIONS, PANELS, ArmName, Choice, settings_in

_SETUP_LABELS = {
    "treatment": "Column of the arms",
    "treated": "Values that mean the treatment",
    "control": "Values that mean the control",
    "arms": "Values of the arms",
    "outcome": "Column of the outcome",
    "baseline": "Change from",
    "observational": "Not randomised",
    "event": "Column of the event",
    "event_value": "Values that mean the event",
    "censored_value": "Values that mean no event",
    "adjust_for": "Also adjusted for",
    "where": "Filters",
    "patient_id": "Column of the patient",
    "repeats": "Row used for each patient",
    "cluster": "Clusters",
    "imputation": "Imputations",
    "weights": "Sampling weights",
    "visit": "Column of the visit",
    "start": "Start of follow-up",
    "competing_value": "Values that compete with the event",
    "exposure": "Time at risk",
    "outcome_options": "How further outcomes are read",
    "rename": "Names of columns",
    "kinds": "Kinds of columns",
    "order": "Order of categories",
    "missing": "Values read as missing",
    "genuine": "Values read as real",
    "replace": "Values replaced",
}
"""Where a field's own name would not be understood."""
_MOST_NAMED = 3


def setting_rows(question: Question) -> dict[str, str]:
    """Every setting's label, with its value in words, in the order of the Fit page."""
    return {
        DESCRIPTIONS[name].label: question.settings.worded(name, question.arms, question.outcome.exact_amount)
        for panel in PANELS
        for name in settings_in(panel)
    }


def differences(results: Sequence[Result]) -> list[dict[str, str]]:
    """For each result, its value of every setting and part of the question on which any two differ."""
    rows = [_rows(result) for result in results]
    labels = [label for label in rows[0] if len({row[label] for row in rows}) > 1]
    return [{label: row[label] for label in labels} for row in rows]


def analysis_name(question: Question, taken: Mapping[str, Setup], titles: Mapping[str, str]) -> str:
    """The question and the settings. `taken` holds the names in use, and `titles` the columns' titles."""
    brief = [*_settings_in_brief(question), *_further_in_brief(question)]
    name = f"{question.title} ({', '.join(brief)})"
    if name in taken:
        name = ", ".join([name, *_what_is_new(taken[name], question.setup, titles)])
    numbered, number = name, 1
    while numbered in taken:
        number += 1
        numbered = f"{name}, no. {number}"
    return numbered


def _rows(result: Result) -> dict[str, str]:
    question, cohort = result.question, result.cohort
    rows = {
        "Data": question.table or "Not from a file",
        "Patients": f"{cohort.patients:,} {question.population or 'patients'}",
        "Arms": join_words([arm.title for arm in question.arms], "and"),
        "Outcome": question.outcome.definition,
    }
    rows |= _setup_rows(question.setup)
    del rows["Better"]  # The outcome's definition says it.
    rows["Harms"], rows["Benefits"] = (_further_words(question, role) for role in ("harms", "benefits"))
    rows["Covariates"] = join_words([column.title for column in cohort.columns], "and")
    return rows | setting_rows(question)


def _further_words(question: Question, role: str) -> str:
    """The "harms" or the "benefits", each with its weight."""
    chosen = [each for each in question.further if not each.is_competing]
    harms = len(question.setup.harms)  # The cohort lists them first.
    words = [
        f"{each.outcome.label} ({each.weight_words(question.outcome) or 'no weight'})"
        for each in (chosen[:harms] if role == "harms" else chosen[harms:])
    ]
    return "; ".join(words) or "none"


def _further_in_brief(question: Question) -> list[str]:
    chosen = [each for each in question.further if not each.is_competing]
    parts = [f"{each.outcome.label} weighs {each.weight:.3g}" for each in chosen if each.weight]
    if shown := [each.outcome.label for each in chosen if not each.weight]:
        parts.append(f"showing {_named(shown, 'further outcome')}")
    return parts


def _setup_rows(setup: Setup) -> dict[str, str]:
    rows = {}
    for field in fields(setup):
        label = _SETUP_LABELS.get(field.name, field.name.replace("_", " ").capitalize())
        value = getattr(setup, field.name)
        if isinstance(value, bool):
            rows[label] = "yes" if value else "no"
        else:
            rows[label] = "; ".join(option_values(field.name, value)) or "none"
    return rows


def _settings_in_brief(question: Question) -> list[str]:
    """The method, the size, and whatever else is not the default."""
    settings, factor = question.settings, question.outcome.factor
    parts = [settings.method.upper()]
    if settings.automatic:
        parts.append("automatic size")
    changed = settings.changed().keys() - {"method"}
    for panel in PANELS:
        # An arm comes after the amounts that apply to it.
        for name in sorted(settings_in(panel), key=lambda name: isinstance(DESCRIPTIONS[name].kind, ArmName)):
            if name not in changed:
                continue
            description = DESCRIPTIONS[name]
            words = settings.worded(name, question.arms, lambda amount: f"{factor * amount:g}")
            if isinstance(description.kind, Choice) or description.is_unset(getattr(settings, name)):
                words = _in_a_sentence(words)
            parts.append(description.brief.format(words))
    return parts


def _what_is_new(earlier: Setup, setup: Setup, titles: Mapping[str, str]) -> list[str]:
    added = [titles.get(name) or name for name in setup.covariates if name not in earlier.covariates]
    dropped = [titles.get(name) or name for name in earlier.covariates if name not in setup.covariates]
    parts = []
    if added:
        parts.append(f"with {_named(added, 'other covariate')}")
    if dropped:
        parts.append(f"without {_named(dropped, 'covariate')}")
    before = _setup_rows(earlier)
    for label, words in _setup_rows(setup).items():
        if label != "Covariates" and words != before[label]:
            parts.append(f"{label.lower()}: {words}")
    return parts[:_MOST_NAMED]


def _named(titles: list[str], noun: str) -> str:
    return join_words(titles, "and") if len(titles) <= _MOST_NAMED else counted(len(titles), noun)


def _in_a_sentence(title: str) -> str:
    """Without its capital, unless it is a product's name, which a bracket follows."""
    return title if "(" in title else title.lower()
