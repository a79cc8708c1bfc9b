"""Who was analysed."""

from iopl.cohort.baseline_table import account_table, baseline_table
from iopl.cohort.cohort import Cohort
from iopl.plots.style import count
from iopl.report.sections.section import Section


def patients(cohort: Cohort) -> list[Section]:
    return [
        Section(
            "Every row accounted for",
            f"The cohort is {count(cohort.patients)}, from {count(cohort.rows_read, 'row')} read.",
            table=account_table(cohort),
        ),
        Section(
            "Baseline characteristics",
            "The results speak only for patients like these.",
            table=baseline_table(cohort),
            note="A characteristic with no “not recorded” line has no missing values.",
        ),
    ]
