"""Where an analysis's patients came from, as a report and its files name it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from iopl.cohort.cohort import Cohort
from iopl.phrases import counted, join_words
from iopl.question import Question

SIMULATED = "These patients are simulated. Nothing here applies to real ones."


@dataclass(frozen=True)
class TrialSource:
    name: str
    file: str = ""
    """The first file's name. Empty for an example, or a table that was given in Python."""
    file_options: Mapping[str, Any] = field(default_factory=dict)
    """How the files were read and joined, under the names of the command line's options, with `_` for `-`."""
    simulated: bool = False
    analysed: date | None = None

    @staticmethod
    def of(cohort: Cohort, file_options: Mapping[str, Any] | None = None) -> "TrialSource":
        """From what the cohort itself records."""
        file = cohort.source.partition(" + ")[0]
        unnamed = "Simulated trial" if cohort.simulated else "Unnamed trial"
        options = file_options or {}
        name = trial_name(file, options.get("table")) if file else unnamed
        return TrialSource(name, file, options, cohort.simulated)

    @property
    def stem(self) -> str:
        """The name as it can begin a file's name on any system."""
        return slug(self.name) or "trial"


def trial_name(file_name: str, table: str | None) -> str:
    """The file's name, with that of the table in it unless that is only a number, as in "Sheet 1"."""
    name = without_extension(file_name)
    if not table or table.casefold() in name.casefold() or re.fullmatch(r"[^\W\d]* ?\d+", table):
        return name
    return f"{name} ({table})"


def without_extension(file_name: str) -> str:
    return re.sub(r"(?<=.)\.[A-Za-z][A-Za-z0-9]{0,7}(\.gz|\.zip)?$", "", file_name)


def slug(text: str) -> str:
    return "-".join(re.findall(r"\w+", text))[:60].strip("-_")


def who_was_analysed(cohort: Cohort, question: Question, *, simulated: bool = False) -> str:
    """Such as "368 patients whose sex is female"."""
    noun = "simulated patient" if simulated or cohort.simulated else "patient"
    # The population opens with "patients", which the count already says.
    return counted(cohort.patients, noun) + question.population.removeprefix("patients")


def extent(cohort: Cohort, question: Question, *, simulated: bool = False) -> str:
    """The question in one line, to stand under a title."""
    patients = who_was_analysed(cohort, question, simulated=simulated)
    if cohort.design.clusters:
        patients += f" in {counted(cohort.design.clusters, 'cluster')}"
    control, *others = (arm.title for arm in question.arms)
    parts = [patients, join_words([*others, control]), question.outcome.definition]
    parts += [sentence.removesuffix(".") for sentence in (question.terms, question.source) if sentence]
    return " · ".join(parts)
