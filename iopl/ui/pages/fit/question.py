"""What the Fit page knows of the cohort that it is about to fit."""

from dataclasses import dataclass
from functools import lru_cache

from iopl.cohort.build import build_cohort
from iopl.cohort.cohort import Outcome
from iopl.cohort.setup import Setup
from iopl.evidence.wording import question
from iopl.plots.style import count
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
    treated: Arm
    control: Arm

    @property
    def extent(self) -> str:
        return f"{count(self.patients)}; rules may use {count(self.covariates, 'covariate')}."

    @property
    def scale(self) -> int:
        """From the outcome's stored units to those on screen."""
        return 100 if self.outcome.kind == "binary" else 1

    @property
    def unit(self) -> str:
        return "in 100 patients" if self.scale == 100 else self.outcome.unit or "in the outcome's own units"

    def name_for(self, settings: Settings) -> str:
        size = ["automatic size"] if settings.automatic else []
        size += [f"M = {settings.rules}"] if settings.rules != "auto" else []
        size += [f"ω = {settings.penalty * self.scale:g}"] if settings.penalty else []
        how = ", ".join([settings.method.upper(), *size])
        return f"{self.outcome.label}: {self.treated.title} or {self.control.title} ({how})"


def question_of(dataset: Dataset, setup: Setup) -> Question:
    return _question(dataset.id, dataset.revision, setup)


@lru_cache(maxsize=64)
def _question(dataset_id: str, revision: str, setup: Setup) -> Question:
    cohort = build_cohort(session.workspace().table(dataset_id), setup)
    return Question(
        question(cohort),
        len(cohort),
        len(cohort.columns),
        cohort.outcome,
        float(cohort.y.std()),
        cohort.treated,
        cohort.control,
    )
