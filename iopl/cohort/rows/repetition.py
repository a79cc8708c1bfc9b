"""Rows that repeat: what tells a patient's rows apart, and copies that no identifier gives away."""

import re

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import any_in_group, chance_of_agreeing, count_groups, crossed, first_rows
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables

_KIND_OF_ROW = re.compile(
    r"\b(param(eter)?|test(cd)?|\w*type|endpoint|measure|scale|item|variable|instrument)\b"
)
_MOST_KINDS, _COLUMNS_COMPARED, _COLUMNS_WEIGHED = 200, 100, 30


def names_kinds_of_row(column: Variable) -> bool:
    """Whether its values are different measurements or events, which cannot stand in for each other."""
    return bool(_KIND_OF_ROW.search(column.wording))


def distinguishing_column(
    variables: Variables, rows: NDArray[np.intp], patient: Codes, taken: set[str]
) -> Variable | None:
    """The column with few values that best tells a patient's rows apart, such as the kind of event."""
    several = any_in_group(patient, np.bincount(patient)[patient] > 1)
    rows, patient = rows[several], patient[several]
    patients = count_groups(patient)
    merits = {}
    for column in variables.grouping():
        if column.name in taken or not 1 <= len(column) <= _MOST_KINDS:
            continue
        held = column.codes[rows]
        parted = (count_groups(patient, held) - patients) / max(1, len(rows) - patients)
        # A measurement parts the rows too, but none of its values is there for most patients.
        attended = np.bincount(held[first_rows(crossed(patient, held))] + 1)[1:]
        if parted >= 0.5 and attended.max(initial=0) >= 0.8 * patients:
            named = names_kinds_of_row(column)
            length = np.mean([len(column.shown(i)) for i in range(len(column))])
            merits[column.name] = (round(parted, 1), named, -count_groups(held), length)
    return variables[max(merits, key=merits.__getitem__)] if merits else None


def repetition_warnings(
    variables: Variables, rows: NDArray[np.intp], outcome: str, grouped: bool
) -> list[str]:
    """Warns if a quarter of the rows copy earlier ones, and chance cannot explain it.

    In a trial that is `grouped`, columns that describe the groups repeat without any row being a copy.
    """
    columns = [variables.plain(name) for name in variables.names[:_COLUMNS_COMPARED]]
    held = {c.name: c.codes[rows] for c in columns if len(c) > 1 and not c.numbers_the_rows}
    choices = [list(held.values()), [codes for name, codes in held.items() if name != outcome]]
    if not grouped:
        # In m copies of the same patients, each value of a column without gaps occurs a multiple of m times.
        copied = [codes for codes in held.values() if np.gcd.reduce(np.bincount(codes + 1)) > 1]
        if 3 * len(copied) >= len(held):
            choices.append(copied)
    for compared in choices:
        if len(compared) >= 2 and (copies := _copies_beyond_chance(compared)):
            return [
                f"{copies:,} of the {len(rows):,} rows repeat an earlier row in most or all columns. If they "
                "are the same patients, as in stacked imputations, results look far surer than they are. "
                "Name the column that identifies a patient or numbers the imputations, or remove the copies."
            ]
    return []


def _copies_beyond_chance(columns: list[Codes]) -> int:
    distinct = first_rows(crossed(*columns))
    rows = len(columns[0])
    if (copies := rows - len(distinct)) < rows / 4:
        return 0
    # The chance that two patients agree throughout. A column that follows from an earlier one adds nothing.
    columns = sorted(columns, key=chance_of_agreeing)[:_COLUMNS_WEIGHED]
    chance, once = chance_of_agreeing(columns[0]), [codes[distinct] for codes in columns]
    for j in range(1, len(columns)):
        given = (
            _agreeing_pairs(crossed(other, once[j])) / max(1, _agreeing_pairs(other)) for other in once[:j]
        )
        chance *= max(chance_of_agreeing(columns[j]), *given)
    return copies if rows * chance / 2 < 0.2 * copies / rows else 0


def _agreeing_pairs(codes: Codes) -> int:
    sizes = np.bincount(codes + 1)
    return int(sizes @ (sizes - 1))
