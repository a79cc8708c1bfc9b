"""What the Fit page knows of the cohort that it is about to fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort
from iopl.cohort.setup import Setup
from iopl.phrases import counted, join_words
from iopl.question import Question
from iopl.settings import Settings
from iopl.ui import session
from iopl.workspace import Dataset


@dataclass(frozen=True)
class Preview:
    question: Question
    """Before any setting is chosen."""
    patients: int
    covariates: int
    spread: float
    """The outcome's standard deviation."""
    design: str
    """The trial's design in a line. Empty for a plain randomised trial."""
    titles: Mapping[str, str]
    """Of the table's columns that have one."""

    @property
    def extent(self) -> str:
        return f"{counted(self.patients, 'patient')}; rules may use {counted(self.covariates, 'covariate')}."

    def question_with(self, settings: Settings) -> Question:
        return replace(self.question, settings=settings, costly=settings.costly(self.question.arms))


def preview_of(dataset: Dataset, setup: Setup) -> Preview:
    return _preview(dataset.id, dataset.revision, setup)


@lru_cache(maxsize=64)
def _preview(dataset_id: str, revision: str, setup: Setup) -> Preview:
    table = session.workspace().table(dataset_id)
    cohort = build_cohort(table, setup)
    return Preview(
        question=Question.of(cohort, setup),
        patients=cohort.patients,
        covariates=len(cohort.columns),
        spread=float(cohort.y.std()),
        design=_design_line(cohort),
        titles=table.attrs.get("labels", {}) | setup.rename,
    )


def _design_line(cohort: Cohort) -> str:
    design, parts = cohort.design, []
    if cohort.observational:
        parts.append("arms that were not randomised")
    if design.clusters:
        parts.append(f"{counted(design.clusters, 'cluster')} ({design.sources['cluster']})")
    if design.imputations:
        parts.append(f"{counted(design.imputations, 'imputation')} of missing values")
    elif design.patient is not None:
        parts.append("several rows for one patient")
    if design.stratum is not None:
        parts.append(f"strata ({design.sources['stratum']})")
    if design.weight is not None:
        parts.append(f"sampling weights ({design.sources['weight']})")
    return f"The analysis allows for {join_words(parts, 'and')}." if parts else ""
