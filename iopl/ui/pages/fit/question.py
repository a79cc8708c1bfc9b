"""What the Fit page knows of the cohort that it is about to fit."""

from dataclasses import dataclass
from functools import lru_cache

from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Cohort, Outcome
from iopl.cohort.setup import Setup
from iopl.evidence import wording
from iopl.phrases import counted, join_words
from iopl.policy import Arm
from iopl.settings import Settings
from iopl.ui import session
from iopl.workspace import Dataset


@dataclass(frozen=True)
class Question:
    text: str
    patients: int
    covariates: int
    outcome: Outcome
    spread: float
    """The outcome's standard deviation."""
    arms: tuple[Arm, ...]
    design: str
    """The trial's design in a line. Empty for a plain randomised trial."""

    @property
    def extent(self) -> str:
        return f"{counted(self.patients, 'patient')}; rules may use {counted(self.covariates, 'covariate')}."

    @property
    def scale(self) -> int:
        """From the outcome's stored units to those on screen."""
        return 100 if self.outcome.kind == "binary" else 1

    @property
    def unit(self) -> str:
        return "in 100 patients" if self.scale == 100 else self.outcome.unit or "in the outcome's own units"

    def name_for(self, settings: Settings) -> str:
        how = [settings.method.upper(), *["automatic size"] * settings.automatic]
        if settings.rules != "auto":
            how.append(f"M = {settings.rules}")
        if settings.penalty:
            how.append(f"ω = {settings.penalty * self.scale:g}")
        if settings.smoothed and not settings.automatic:
            how.append("smoothed")
        if settings.min_benefit:
            how.append(f"least benefit {settings.min_benefit * self.scale:g}")
        if settings.budget:
            how.append(f"budget {100 * settings.budget:g}%")
        first, second, *more = self.arms
        arms = f"{len(self.arms)} arms" if more else f"{second.title} or {first.title}"
        return f"{self.outcome.label}: {arms} ({', '.join(how)})"


def question_of(dataset: Dataset, setup: Setup) -> Question:
    return _question(dataset.id, dataset.revision, setup)


@lru_cache(maxsize=64)
def _question(dataset_id: str, revision: str, setup: Setup) -> Question:
    cohort = build_cohort(session.workspace().table(dataset_id), setup)
    return Question(
        text=wording.question(cohort),
        patients=cohort.patients,
        covariates=len(cohort.columns),
        outcome=cohort.outcome,
        spread=float(cohort.y.std()),
        arms=cohort.arms,
        design=_design_line(cohort),
    )


def _design_line(cohort: Cohort) -> str:
    design, parts = cohort.design, ["arms that were not randomised"] * cohort.observational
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
