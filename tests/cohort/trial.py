"""A small simulated trial, and a short way to its cohort."""

import numpy as np
import pandas as pd
import pytest

from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.errors import InputError

OPTIONS = {
    "treatment": "arm",
    "treated": "drug",
    "control": "placebo",
    "outcome": "score",
    "better": "higher",
    "covariates": "age,sex",
}


def trial(n=200, seed=0, **columns):
    """A list among `columns` is repeated to fill its column, in shuffled order."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "arm": np.resize(["drug", "placebo"], n),
            "age": rng.integers(30, 80, n),
            "sex": rng.choice(["female", "male"], n),
            "score": rng.normal(50, 10, n).round(1),
        }
    )
    for name, values in columns.items():
        is_list = isinstance(values, list)
        table[name] = [values[i % len(values)] for i in rng.permutation(n)] if is_list else values
    return table


def cohort_of(table, **options):
    return build_cohort(table, Setup.of(**OPTIONS | options))


def column_of(values, **options):
    """The covariate that these values make, and the warnings."""
    cohort = cohort_of(trial(x=values), covariates="x", **options)
    return cohort.columns[0], " ".join(cohort.warnings)


def refusal(table, **options):
    with pytest.raises(InputError) as caught:
        cohort_of(table, **options)
    return caught.value.field, str(caught.value)
