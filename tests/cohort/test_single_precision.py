"""Stata and Parquet files often hold float32, in which 1.1 is a little more than 1.1."""

import numpy as np
import pytest

import iopl
from tests.cohort.trial import OPTIONS, trial


@pytest.mark.parametrize("name", [None, "t.dta", "t.parquet"])
def test_a_cut_off_learned_from_float32_applies_alike_to_the_file_and_to_typed_values(tmp_path, name):
    typed = trial(400, dose=[0.7, 0.9, 1.1, 1.3, 1.7])
    helped = typed["dose"] > 1.1
    typed["score"] += (typed["arm"] == "drug") * np.where(helped, 40, -40)
    stored = typed.astype({"dose": "float32"})
    if name:
        (stored.to_stata if name.endswith("dta") else stored.to_parquet)(tmp_path / name)
        stored = iopl.read_table(tmp_path / name)
    result = iopl.analyze(stored, **OPTIONS | {"covariates": "dose"}, rules=1, max_conditions=1)
    assert result.cohort.covariates["dose"].tolist() == typed["dose"].tolist()
    for table in (stored, typed):
        assert (result.policy.predict(table) == "drug").tolist() == helped.tolist()
