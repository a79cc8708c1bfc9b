"""The trial's design, from the columns that the user names."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.setup import Setup, is_off
from iopl.cohort.trial_design import Codes, TrialDesign
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import join_words


def find_design(variables: Variables, setup: Setup, rows: NDArray[np.int64]) -> TrialDesign:
    sources: dict[str, str] = {}

    def codes(field: str, option: str, *names: str | None) -> Codes | None:
        columns = variables.get_all([name for name in names if name and not is_off(name)], option)
        if not columns:
            return None
        sources[field] = join_words([column.title for column in columns], "and")
        stacked = np.column_stack([column.codes[rows] for column in columns])
        return np.unique(stacked, axis=0, return_inverse=True)[1].reshape(-1)

    imputation = codes("imputation", "imputation", setup.imputation)
    repeated = imputation is not None or setup.repeats == "keep"
    weight = None
    if setup.weights:
        column = variables.get(setup.weights, "weights")
        weight, sources["weight"] = column.per_row(column.numbers)[rows], column.title
        if not (weight > 0).all():
            raise InputError(f"Every weight in “{column.name}” must be a number above 0.", "weights")
    return TrialDesign(
        cluster=codes("cluster", "cluster", setup.cluster),
        patient=codes("patient", "patient_id", setup.patient_id if repeated else None),
        imputation=imputation,
        stratum=codes("stratum", "strata", *setup.strata),
        weight=weight,
        sources=sources,
    )
