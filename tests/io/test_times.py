"""Durations, impossible dates, and values that a spreadsheet turned into dates."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from iopl.io import read_table
from iopl.io.durations import without_timedeltas
from tests.io.forms import cells, read
from tests.io.r_files import classed, r_object, rds

HOURS = [0.5, 23.75, 24, 36.25, 250, None]
WRITERS = {"sav": pyreadstat.write_sav, "dta": pyreadstat.write_dta, "xpt": pyreadstat.write_xport}


def statistical(tmp_path, kind, format, values, **more):
    path = tmp_path / f"trial.{kind}"
    table = pd.DataFrame({"id": np.arange(len(values)) + 1.0, "x": np.array(values, dtype=float)})
    WRITERS[kind](table, path, variable_format={"x": format}, **more)
    return read_table(path)


def sheet(values, format="General", name="x"):
    book = openpyxl.Workbook()
    book.active.append(["id", name])
    for row, value in enumerate(values, 2):
        book.active.append([row, value])
        if format != "General":
            book.active.cell(row, 2).number_format = format
    book.save(content := io.BytesIO())
    return read(content.getvalue(), "trial.xlsx")


def column(values, name="x", **options):
    return read(f"id;{name}\n" + "".join(f"{i};{value}\n" for i, value in enumerate(values)), **options)


@pytest.mark.parametrize(
    ("kind", "format", "hour"),
    [
        ("sav", "TIME8", 3600),
        ("sav", "DTIME11", 3600),
        ("sav", "MTIME8", 3600),
        ("xpt", "TIME8.", 3600),
        ("xpt", "HHMM5.", 3600),
        ("dta", "%tcHH:MM:SS", 3_600_000),
        ("dta", "%tchh:MM", 3_600_000),
        ("dta", "%tc", 3_600_000),
    ],
)
def test_stored_durations_do_not_wrap(tmp_path, kind, format, hour):
    table = statistical(tmp_path, kind, format, [h and h * hour for h in HOURS], column_labels={"x": "Stay"})
    assert cells(table)["x"] == pytest.approx(HOURS)
    assert (table.attrs["labels"]["x"], table.attrs["warnings"]) == ("Stay (hours)", [])


@pytest.mark.parametrize("format", ["[h]:mm", "[h]:mm:ss", "[mm]:ss", "h:mm", "d h:mm"])
def test_a_workbook_s_durations_do_not_wrap(format):
    table = sheet([h and h / 24 for h in [*HOURS, 1500]], format)
    assert cells(table)["x"] == pytest.approx([*HOURS, 1500])
    assert table.attrs["labels"] == {"x": "x (hours)"}


@pytest.mark.parametrize(
    "written",
    [
        ["0:30", "36:15", "-1:00"],
        ["00:30:00", "36:15:00", "-01:00:00"],
        [str(dt.timedelta(hours=h)) for h in (0.5, 36.25, -1)],
        [str(pd.Timedelta(hours=h)) for h in (0.5, 36.25, -1)],
        ["0 00:30:00", "1.12:15:00", "-1:00"],
        ["00:30:00", "1900-01-01 12:15:00", "-1:00"],
    ],
)
def test_durations_as_text(written):
    assert cells(column([*written, "NA"]))["x"] == [0.5, 36.25, -1, None]


@pytest.mark.parametrize(
    ("spell", "unit", "added"),
    [
        ("{}h 15m", "hours", 0.25),
        ("{}h15", "hours", 0.25),
        ("{} hours 15 minutes", "hours", 0.25),
        ("PT{}H15M", "hours", 0.25),
        ("{} days", "days", 0),
        ("{} min", "minutes", 0),
    ],
)
def test_durations_in_words(spell, unit, added):
    table = column([spell.format(n) for n in range(15, 40)])
    assert cells(table)["x"] == [n + added for n in range(15, 40)]
    assert table.attrs["labels"] == {"x": f"x ({unit})"}


def test_a_name_can_say_minutes_and_seconds():
    table = column(["12:30", "9:45"], "walk (mm:ss)")
    assert (table.iloc[:, 1].tolist(), *table.attrs["labels"].values()) == ([12.5, 9.75], "walk (minutes)")


@pytest.mark.parametrize(
    "written",
    [
        ["08:00", "20:00"] * 10,
        ["1:10", "1:20", "1:40"],
        ["1:10", "1:20", "1:32", "1:40", "1:16", "1:80"],
        ["5 days", "10 days"],
        [f"{n}m" for n in range(20)],
        ["1900-01-01", "2020-03-04", "2021-05-06"],
    ],
)
def test_what_only_resembles_a_duration_stays_text(written):
    assert cells(column(written))["x"] == written


def test_strays_among_durations_are_kept_or_pointed_out():
    table = column([*(f"{h}:30" for h in range(20, 30)), "overnight", "12"])
    assert cells(table)["x"][-3:] == ["29.5", "overnight", "12"]
    assert "plain numbers (“12”)" in table.attrs["warnings"][0]
    assert cells(column(["36:15"], as_written=("x",)))["x"] == ["36:15"]


def test_durations_of_parquet_r_and_pandas():
    frame = pd.DataFrame({"x": pd.to_timedelta([36, None], unit="h"), "at": [dt.time(13, 45), None]})
    table = read(frame.to_parquet(), "trial.parquet")
    assert cells(table) == {"x": [1.5, None], "at": [13.75, None]}
    assert table.attrs["labels"] == {"x": "x (days)", "at": "at (hours)"}
    plain = without_timedeltas(frame)
    assert (cells(plain)["x"], plain.attrs["labels"], frame.x.dtype.kind) == (
        [1.5, None],
        {"x": "x (days)"},
        "m",
    )
    columns = {
        "x": classed(np.array([2175.0]), "difftime", units=r_object(["mins"])),
        "y": classed(np.array([30.0]), "Period", hour=r_object(np.array([36.0]))),
    }
    table = read(rds(classed(columns, "data.frame")), "trial.rds")
    assert cells(table) == {"x": [2175], "y": [129630]}
    assert table.attrs["labels"] == {"x": "x (minutes)", "y": "y (seconds)"}


def _since(origin, step):
    return [(dt.datetime(*day) - dt.datetime(*origin)) / step for day in ((1959, 12, 31), (2024, 2, 29))]


@pytest.mark.parametrize("impossible", [1e15, -1e15])
@pytest.mark.parametrize(
    ("kind", "format", "values"),
    [
        ("sav", "EDATE10", _since((1582, 10, 14), dt.timedelta(seconds=1))),
        ("sav", "DATETIME20", _since((1582, 10, 14), dt.timedelta(seconds=1))),
        ("xpt", "DATE9.", _since((1960, 1, 1), dt.timedelta(days=1))),
        ("xpt", "E8601DT19.", _since((1960, 1, 1), dt.timedelta(seconds=1))),
        ("dta", "%tdDD/NN/CCYY", _since((1960, 1, 1), dt.timedelta(days=1))),
        ("dta", "%tc", _since((1960, 1, 1), dt.timedelta(milliseconds=1))),
    ],
)
def test_an_impossible_date_is_missing_and_the_rest_is_read(tmp_path, kind, format, values, impossible):
    table = statistical(tmp_path, kind, format, [*values, impossible, None])
    assert cells(table)["x"] == ["1959-12-31", "2024-02-29", None, None]
    assert table.attrs["warnings"] == ["“x” has 1 impossible date, in row 3. It was read as missing."]


def test_an_impossible_date_in_r():
    table = read(rds(classed({"x": classed(np.array([0, 1e300, np.inf, 1]), "Date")}, "data.frame")), "a.rds")
    assert cells(table)["x"] == ["1970-01-01", None, None, "1970-01-02"]


def test_a_format_that_does_not_fit_its_values(tmp_path):
    table = statistical(tmp_path, "xpt", "DATE9.", [1e9, 2e9])
    assert (cells(table)["x"], "plain numbers" in table.attrs["warnings"][0]) == ([1e9, 2e9], True)
    assert cells(statistical(tmp_path, "xpt", "TOD8.", [86400 * 21915 + 3600]))["x"] == [
        "2020-01-01 01:00:00"
    ]


@pytest.mark.parametrize(
    ("values", "typed"),
    [
        ([0, dt.date(2024, 1, 3), dt.date(2024, 4, 9), "10+"], ["0", "1-3", "4-9", "10+"]),
        ([0, dt.date(2023, 3, 1), dt.date(2023, 9, 4), ">9"], ["0", "1-3", "4-9", ">9"]),
        ([dt.date(2024, 1, 9), dt.date(1949, 10, 1), "50-99"], ["1-9", "10-49", "50-99"]),
        ([dt.date(2024, 1, 2), dt.date(2024, 3, 5), dt.date(2024, 6, 10)], ["1-2", "3-5", "6-10"]),
        (["0", "03-Jan", "9-Apr", "Oct-19", "20+"], ["0", "1-3", "4-9", "10-19", "20+"]),
    ],
)
def test_ranges_that_a_spreadsheet_turned_into_dates(values, typed):
    for table in (sheet(values * 5), column(values * 5)):
        assert cells(table)["x"] == typed * 5
        assert ["spreadsheet seems" in w and f"“{typed[1]}”" in w for w in table.attrs["warnings"]] == [True]


def test_a_decimal_that_a_spreadsheet_turned_into_a_date():
    numbers = [round(10 + i / 5, 1) for i in range(30)]
    assert cells(sheet([*numbers, dt.date(2024, 5, 12)]))["x"] == [*numbers, 12.5]
    unclear = sheet([*(n - 9 for n in numbers), dt.date(2024, 2, 3)])
    assert (cells(unclear)["x"][-1], "Type them again" in unclear.attrs["warnings"][0]) == (
        "2024-02-03",
        True,
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("x", [dt.date(2024, 1, 3), dt.date(2024, 6, 9)]),
        ("x", [dt.date(2024, 1, 3), dt.date(2024, 4, 9), "ongoing"]),
        ("x", [*(dt.date(2024, 1, day) for day in range(1, 20)), 0]),
        ("x", [dt.date(2024, 1, 3), *range(45000, 45020)]),
        ("start date", [dt.date(2024, 1, 3), dt.date(2024, 4, 9), 0]),
    ],
)
def test_real_dates_are_left_alone(name, values):
    table = sheet(values * 5, name=name)
    assert (cells(table)[name], table.attrs["warnings"]) == ([str(value) for value in values] * 5, [])
