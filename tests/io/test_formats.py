import datetime
import io
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from iopl.errors import InputError
from iopl.io import list_tables, read_bytes, read_table
from tests.io.forms import cells, read, workbook, written
from tests.io.r_files import classed, r_object, rds


def test_r_labels_factors_and_missing_codes():
    labels = r_object(
        np.array([1.0, 2.0, 9.0, np.nan]), names=r_object(["Male", "Female", "Refused", "Lost"])
    )
    columns = {
        "sex": classed(
            np.array([1.0, 9.0, 2.0, 98.0]),
            "haven_labelled_spss",
            label=r_object(["Sex at birth"]),
            labels=labels,
            na_values=r_object(np.array([9.0])),
            na_range=r_object(np.array([90.0, np.inf])),
        ),
        "pain": classed(np.array([2, 1, -(2**31), 2]), "ordered", "factor", levels=r_object(["low", "high"])),
        "site": r_object(["Zürich".encode("cp1252"), None, "Zürich", "None"]),
        "day": classed(np.array([0.0, 1.0, np.nan, 19000.0]), "Date"),
        "big": classed(np.array([2**60, -5, -(2**63), 1]).view(float), "integer64"),
        "y": r_object(np.arange(8.0), dim=r_object(np.array([4, 2]))),
        "nested": r_object({name: r_object(["x"]) for name in "abcd"}),
    }
    table = read(rds(classed(columns, "tbl_df", "data.frame")), "trial.rds")
    assert cells(table) == {
        "sex": [1, None, 2, None],
        "pain": ["high", "low", None, "high"],
        "site": ["Zürich", None, "Zürich", "None"],
        "day": ["1970-01-01", "1970-01-02", None, "2022-01-08"],
        "big": [str(2**60), "-5", None, "1"],
        "y.1": [0, 1, 2, 3],
        "y.2": [4, 5, 6, 7],
    }
    assert table.pain.cat.ordered and list(table.pain.cat.categories) == ["low", "high"]
    assert table.attrs["labels"] == {"sex": "Sex at birth"}
    assert table.attrs["value_labels"] == {"sex": {"1": "Male", "2": "Female"}}
    assert "“nested”" in table.attrs["warnings"][0]


def test_r_lists_of_tables_and_files_without_one():
    frame = classed({"x": r_object(np.array([1]))}, "data.frame")
    assert list_tables(rds(r_object({"a": frame, "n": r_object(["x"]), "b": frame})), "t.rds") == ["a", "b"]
    with pytest.raises(InputError, match="no data frame"):
        read(rds(r_object(["x"])), "t.rds")


def test_spss_labels_and_missing_codes():
    content = written(
        pyreadstat.write_sav,
        pd.DataFrame({"pain": [1, 9, 2, -2], "site": ["a", "zz", "b", "a"], "none": [np.nan] * 4}),
        column_labels={"pain": "Pain at rest"},
        variable_value_labels={"pain": {1: "Mild", 2: "Severe", 9: "Refused"}, "site": {"a": "Leeds"}},
        missing_ranges={"pain": [9, {"lo": -5, "hi": -1}], "site": ["zz"], "none": [9]},
    )
    table = read(content, "trial.sav")
    assert cells(table) == {"pain": [1, None, 2, None], "site": ["a", None, "b", "a"], "none": [None] * 4}
    assert table.attrs["labels"] == {"pain": "Pain at rest"}
    assert table.attrs["value_labels"] == {"pain": {"1": "Mild", "2": "Severe"}, "site": {"a": "Leeds"}}


def test_stata_missing_codes_and_single_precision():
    content = written(
        pyreadstat.write_dta,
        pd.DataFrame({"arm": [1, "a", 0]}, dtype=object),
        missing_user_values={"arm": ["a"]},
        variable_value_labels={"arm": {0: "Placebo", 1: "Drug", "a": "Lost"}},
    )
    table = read(content, "trial.dta")
    assert cells(table) == {"arm": [1, None, 0]}
    assert table.attrs["value_labels"] == {"arm": {"0": "Placebo", "1": "Drug"}}
    single = written(pd.DataFrame.to_stata, pd.DataFrame({"x": np.float32([1.1, 27.3])}), write_index=False)
    assert cells(read(single, "trial.dta")) == {"x": [1.1, 27.3]}


def test_sas_data_set():
    table = read_table(Path(__file__).with_name("simulated.sas7bdat.gz"))
    assert cells(table) == {
        "SUBJID": ["001", "002", "003"],
        "ARM": ["Placebo", "Drug", "Drug"],
        "AGE": [0, None, 61.5],
        "RANDDT": ["2020-01-02", "2020-01-03", "2020-01-04"],
    }
    assert table.attrs["labels"] == {"ARM": "Planned arm", "AGE": "Age"}


def test_a_transport_file_with_two_data_sets_and_a_code_page():
    first, second = (
        written(pyreadstat.write_xport, pd.DataFrame(data), table_name=name, file_format_version=5)
        for name, data in {"AE": {"TERM": ["Rash"]}, "DM": {"ARM": ["Gr__e", "B"], "AGE": [0, 5]}}.items()
    )
    content = first + second[240:].replace(b"Gr__e", "Größe".encode("cp1252"))
    assert list_tables(content, "all.xpt") == ["DM", "AE"]
    assert cells(read(content, "all.xpt")) == {"ARM": ["Größe", "B"], "AGE": [0, 5]}
    assert cells(read(content, "all.xpt", table="ae")) == {"TERM": ["Rash"]}


def test_parquet_types():
    frame = pd.DataFrame(
        {
            "id": pd.array([2**62 + 1, None], "Int64"),
            "flag": [True, False],
            "dose": [Decimal("1.250"), Decimal("2.000")],
            "grade": pd.Categorical(["b", "a"], ["b", "a"], ordered=True),
            "day": pd.to_datetime(["2024-01-02 00:00", "2024-01-02 10:30"]),
        },
        index=[5, 3],
    )
    table = read(frame.to_parquet(), "trial.parquet")
    assert cells(table) == {
        "id": [str(2**62 + 1), None],
        "flag": ["TRUE", "FALSE"],
        "dose": [1.25, 2],
        "grade": ["b", "a"],
        "day": ["2024-01-02", "2024-01-02 10:30:00"],
    }
    assert table.grade.cat.ordered and list(table.grade.cat.categories) == ["b", "a"]


def test_workbook_cells_and_merged_rows():
    book, content = openpyxl.Workbook(), io.BytesIO()
    for i, row in enumerate(
        [
            ["arm", "kg", "bmi", "day", "flag", "id"],
            ["Drug", 1.234, "22,5", datetime.date(2024, 1, 2), True, "007"],
            [None, 2.345, "#N/A", None, False, 8],
        ]
    ):
        for j, value in enumerate(row):
            book.active.cell(3 + i, 2 + j, value)
    book.active.merge_cells("B4:B5")
    book.save(content)
    table = read(content.getvalue(), "trial.xlsx")
    assert cells(table) == {
        "arm": ["Drug", "Drug"],
        "kg": [1.234, 2.345],
        "bmi": [22.5, None],
        "day": ["2024-01-02", None],
        "flag": ["TRUE", "FALSE"],
        "id": ["007", "8"],
    }
    assert table.attrs["reading"]["header_row"] == 3


def test_a_csv_file_that_excel_left_in_one_column():
    content = workbook({"Sheet1": [["id;arm;y"], ["1;A;2,5"]]})
    assert cells(read(content, "trial.xlsx")) == {"id": [1], "arm": ["A"], "y": [2.5]}


def test_the_choice_of_sheet():
    content = workbook({"Visits": [["id", "day"], [1, 2]], "Main": [["id", "arm"], [1, "A"]], "Blank": [[]]})
    assert list_tables(content, "t.xlsx") == ["Main", "Visits"]
    assert "“Visits”" in read(content, "t.xlsx").attrs["warnings"][0]
    wanted = read_bytes(content, "t.xlsx", expected=["DAY"])
    assert list(wanted) == ["id", "day"] and not wanted.attrs["warnings"]
    assert list(read(content, "t.xlsx", table=" visits")) == ["id", "day"]
    with pytest.raises(InputError, match="It has “Main” and “Visits”"):
        read(content, "t.xlsx", table="Other")


@pytest.mark.parametrize(
    ("name", "table", "column", "counts"),
    [
        ("ACTG175.txt", None, "arms", {0: 532, 1: 522, 2: 524, 3: 561}),
        ("actg175-uci-layout.csv", None, "trt", {0: 532, 1: 522, 2: 524, 3: 561}),
        ("IST.rda", None, "RXASP", {"Y": 9720, "N": 9715}),
        ("IndoRCT(subclasses1).dta", None, "rx", {1: 295, 0: 307}),
        ("tb_trial.xlsx", None, "arm", {"Streptomycin": 55, "Control": 52}),
        ("adsl.xpt", None, "TRT01PN", {0: 86, 54: 84, 81: 84}),
        ("cancer.rda", "gbsg", "hormon", {0: 440, 1: 246}),
        ("breast-feeding-preterm.csv", None, "feed_type", {"Treatmen": 38, "Control": 46}),
    ],
)
def test_real_trials_have_their_published_arms(shared, name, table, column, counts):
    assert read_table(shared / "data" / name, table=table)[column].value_counts().to_dict() == counts
