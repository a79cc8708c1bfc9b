"""One simulated table, and the many ways in which people and programs write it."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import rdata

from iopl.io import ReadOptions, read_bytes


def read(content, name="trial.csv", **options):
    return read_bytes(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def cells(table):
    """As plain lists, with None for what is missing."""
    return {name: [None if pd.isna(v) else v for v in values.tolist()] for name, values in table.items()}


def clean_table(rng, rows):
    table = pd.DataFrame(
        {
            "patient": [f"{i:05}" for i in range(1, rows + 1)],
            "arm": rng.permutation(np.resize(["None", "Low dose"], rows)),
            "age": rng.integers(18, 90, rows),
            "bmi": np.where(rng.random(rows) < 0.15, np.nan, rng.normal(27, 4, rows).round(1)),
            "site": np.where(
                rng.random(rows) < 0.1, None, rng.choice(["Zürich", "Nîmes", "Leeds; East"], rows)
            ),
            "smoker": np.resize(["Yes", "No", "No"], rows),
            "count": rng.integers(600, 3_000_000, rows) // rng.choice([1, 300], rows),
            "weight": rng.uniform(1, 4, rows).round(3),
            "score": rng.normal(0, 900, rows).round(2),
        }
    )
    return table[rng.permutation(table.columns)].astype({"site": "str"})


def untidy_rows(table, rng, spell_number, blanks=("", "NA", "N/A", ".", "n/a")):
    """The table among titles, notes and empty rows and columns, with stray spaces and letter case."""

    def maybe():
        return rng.random() < 0.5

    def pick(options):
        return options[int(rng.random() * len(options))]

    def stray(text):
        return pick(["", " ", "\xa0"]) + text + pick(["", " ", "  "]) if has_spaces else text

    def cell(name, value, row):
        if pd.isna(value):
            return pick(blanks)
        if not isinstance(value, str):
            return spell_number(value)
        is_odd = has_case and name in ("arm", "smoker") and row % 7 == 3
        return stray(pick([value.upper(), value.lower()]) if is_odd else value)

    has_spaces, has_case = maybe(), maybe()
    rows = [[stray(name) for name in table]]
    rows += [
        [cell(n, v, i) for n, v in patient.items()] for i, patient in enumerate(table.to_dict("records"))
    ]
    if maybe():
        for _ in range(3):
            rows.insert(rng.integers(1, len(rows) + 1), [""] * len(rows[0]))
    if maybe():
        at = rng.integers(0, len(rows[0]) + 1)
        rows = [[*row[:at], "", *row[at:]] for row in rows]
    titles = [
        ["A simulated trial, phase 3; final export"],
        ["Exported:", "2024-03-01"],
        ["Patients", "40"],
        [],
    ]
    notes = [[], ["Source: the trial office"], ["* Weight in kg, at birth"], ["End of report"], ["n = 40"]]
    above, below = ([row for row in some if maybe()] if maybe() else [] for some in (titles, notes))
    return above + rows + below


def untidy_text(table, rng):
    separator = str(rng.choice([",", ";", "\t", "|"]))
    decimal = "," if separator != "," and rng.random() < 0.6 else "."
    group = str(rng.choice(["", "," if decimal == "." else ".", " ", "\xa0", "'"]))
    rows = untidy_rows(table, rng, lambda n: f"{n:,}".translate({44: group, 46: decimal}))
    if rng.random() < 0.5:  # Excel pads every row to the widest.
        width = max(map(len, rows))
        rows = [row + [""] * (width - len(row)) for row in rows]
    text, end = io.StringIO(newline=""), str(rng.choice(["\n", "\r\n", "\r"]))
    if rng.random() < 0.2:
        text.write(f"sep={separator}{end}")
    quoting = csv.QUOTE_ALL if rng.random() < 0.3 else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
    return text.getvalue().removesuffix(end * int(rng.integers(2))).encode(encoding)


def workbook(sheets, extension="xlsx"):
    content = io.BytesIO()
    if extension == "xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for i, row in enumerate(rows):
                for j, value in enumerate(row):
                    sheet.write(i, j, value)
        book.save(content)
    else:
        with pd.ExcelWriter(content, engine={"xlsx": "openpyxl", "ods": "odf"}[extension]) as writer:
            for name, rows in sheets.items():
                padded = [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]
                pd.DataFrame(padded, dtype=object).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    return content.getvalue()


def untidy_workbook(table, rng, extension):
    """Some of the numbers are typed as text."""
    rows = untidy_rows(table, rng, lambda n: str(n) if rng.random() < 0.1 else n)
    about = [["About this file"], ["variable", "meaning"], *([name, "As recorded"] for name in table)]
    return workbook({"Sheet1": about, "Sheet2": rows}, extension)


def written(write, table, **options):
    """The bytes that a library's `write(table, path)` gives."""
    with tempfile.TemporaryDirectory() as folder:
        write(table, str(Path(folder, "file")), **options)
        return Path(folder, "file").read_bytes()


def _for_r(table):
    text = table.select_dtypes("str").astype(object)
    return table.assign(**text.where(text.notna(), None))


WRITERS = {
    "txt": lambda t: t.to_csv(index=False, sep=" ", na_rep="NA").encode(),
    "csv.gz": lambda t: written(pd.DataFrame.to_csv, t, index=False, compression="gzip"),
    "zip": lambda t: written(
        pd.DataFrame.to_csv, t, index=False, compression={"method": "zip", "archive_name": "trial.csv"}
    ),
    "parquet": lambda t: t.to_parquet(),
    "sav": lambda t: written(pyreadstat.write_sav, t),
    "zsav": lambda t: written(pyreadstat.write_sav, t, compress=True),
    "dta": lambda t: written(pyreadstat.write_dta, t),
    "old.dta": lambda t: written(
        pd.DataFrame.to_stata, t.fillna({"site": ""}), write_index=False, version=114
    ),
    "xpt": lambda t: written(pyreadstat.write_xport, t),
    "rds": lambda t: written(lambda table, path: rdata.write_rds(path, table), _for_r(t)),
    "rda": lambda t: written(
        lambda table, path: rdata.write_rda(path, {"t": table}, compression="xz"), _for_r(t)
    ),
    "ascii.rds": lambda t: written(
        lambda table, path: rdata.write_rds(path, table, file_format="ascii", compression=None), _for_r(t)
    ),
}
