"""One table, however it is written, comes back as the same table and the same cohort."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from iopl.codec import to_plain
from iopl.cohort.build import build_cohort
from iopl.cohort.setup import Setup
from iopl.errors import InputError
from iopl.io.formats import splitting
from iopl.io.layout.grid import Grid
from tests.io.forms import WRITERS, cells, clean_table, read, untidy_text, untidy_workbook

SETUP = Setup.of(
    treatment="arm",
    treated="Low dose",
    control="None",
    outcome="score",
    better="higher",
    covariates="age,bmi,site,smoker,count,weight",
)


def assert_same(table, clean):
    pd.testing.assert_frame_equal(table, clean, check_exact=True)
    of_the_file = {"checksum": "", "source": "", "table": "", "warnings": ()}
    cohorts = [replace(build_cohort(each, SETUP), **of_the_file) for each in (table, clean)]
    assert to_plain(cohorts[0]) == to_plain(cohorts[1])


@pytest.mark.parametrize("seed", range(60))
def test_untidy_text(seed):
    rng = np.random.default_rng(seed)
    clean = clean_table(rng, 900 if seed % 15 == 0 else 40)
    assert_same(read(untidy_text(clean, rng)), clean)


@pytest.mark.parametrize("seed", range(12))
def test_untidy_workbooks(seed):
    rng, extension = np.random.default_rng(seed), ("xlsx", "xls", "ods")[seed % 3]
    clean = clean_table(rng, 40)
    assert_same(read(untidy_workbook(clean, rng, extension), f"trial.{extension}"), clean)


@pytest.mark.parametrize("extension", WRITERS)
def test_other_formats(extension):
    clean = clean_table(np.random.default_rng(1), 40)
    table = read(WRITERS[extension](clean), f"trial.{extension}")
    assert_same(table, clean)
    stored = pd.read_parquet(io.BytesIO(table.to_parquet()))
    assert stored.equals(table) and stored.attrs == table.attrs


@pytest.mark.parametrize("seed", range(30))
def test_a_list_of_one_or_two_patients_or_of_one_column(seed):
    rng = np.random.default_rng(seed)
    clean = clean_table(rng, 12).dropna().drop(columns="weight")
    part = clean.head(1 + seed % 2) if seed % 3 else clean[[rng.choice(clean.columns)]]
    separator, decimal = [(",", "."), (";", ","), ("\t", ",")][rng.integers(3)]
    assert cells(read(part.to_csv(index=False, sep=separator, decimal=decimal))) == cells(part)


@pytest.mark.parametrize("seed", range(12))
def test_arrow_splits_text_as_the_csv_module_does(seed):
    rng = np.random.default_rng(seed)
    dialect = [
        splitting.TextDialect(","),
        splitting.TextDialect(" "),
        splitting.TextDialect(" ", aligned=True),
    ][seed % 3]
    quoted = [] if dialect == splitting.TextDialect(" ") else ['"a,b"', '"say ""x"""', '"c d"']
    words = ["1", "2.5", "é", *quoted]
    lines = [
        dialect.separator.join(row) for row in rng.choice(words + [""] * (not dialect.aligned), (900, 4))
    ]
    for at in [0, *rng.integers(0, 400, 6) * rng.choice([1, -1], 6)]:
        lines[at] = dialect.separator.join(rng.choice(words, rng.integers(0, 7)))
    text = str(rng.choice(["\n", "\r\n", "\r"])).join(lines)

    def content(grid):
        rows = np.flatnonzero(grid.filled())
        return grid.cells(rows), grid.numbers[rows].tolist(), grid.lengths[rows].tolist()

    slow = Grid.of(list(splitting.split(text, dialect))[:-1])
    assert content(splitting._regular_grid(text, dialect)) == content(slow)


@pytest.mark.parametrize("extension", [*sorted(set(WRITERS) - {"txt"}), "xlsx", "xls", "ods"])
def test_a_file_cut_short_is_refused_or_has_lost_nothing(extension):
    rng = np.random.default_rng(2)
    clean = clean_table(rng, 40)
    content = WRITERS[extension](clean) if extension in WRITERS else untidy_workbook(clean, rng, extension)
    for size in rng.integers(1, len(content), 12):
        try:
            table = read(content[:size], f"trial.{extension}")
        except InputError as error:
            assert "cut short" in str(error) or "damaged" in str(error)
        else:
            assert cells(table) == cells(clean), size
