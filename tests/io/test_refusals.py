import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from iopl.cli.file_options import read_file
from iopl.errors import InputError
from iopl.io import ReadOptions, limits, read_table
from tests.io.forms import WRITERS, cells, read, workbook

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def with_password(archive):
    flags = archive.index(b"PK\x01\x02") + 8
    return archive[:flags] + b"\x01" + archive[flags + 1 :]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", b"", "is empty"),
        ("t.csv", b"%PDF-1.7\n", "PDF"),
        ("t.csv", b"\x89PNG\r\n", "picture"),
        ("t.csv", b'[{"age": 54}]', "JSON"),
        ("t.xls", b"\xef\xbb\xbf<html><table>", "web page"),
        ("t.csv", np.random.default_rng(0).bytes(3000), "damaged or encrypted"),
        ("t.csv", b"a,b\n1,2\n" * 900 + bytes(4096) + b"3,4\n", "damaged"),
        ("t.dta", b"Access denied.\nPlease sign in.\n", "wrongly named"),
        ("t.xlsx", OLE + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("t.xlsx", zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
        ("t.zip", with_password(zipped({"t.csv": "a\n1"})), "password"),
        ("t.zip", zipped({"a.csv": "a\n1", "b.csv": "b\n1"}), "several files"),
        ("t.xpt", b"**COMPRESSED** **COMPRESSED**", "CPORT"),
        ("t.parquet", pd.DataFrame({"a": []}).to_parquet(), "no patients"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_gets_a_plain_message(name, content, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_a_wrongly_named_table_is_read_as_what_it_is():
    for name, content in {"t.csv": workbook({"S": [["a", "b"], [1, 2]]}), "t.xls": b"a\tb\n1\t2\n"}.items():
        table = read(content, name)
        assert cells(table) == {"a": [1], "b": [2]} and "is named as" in table.attrs["warnings"][0]


def test_a_path_that_is_no_file(tmp_path):
    for path in (tmp_path / "missing.csv", tmp_path):
        with pytest.raises(InputError, match="Cannot open"):
            read_table(path)


def test_size_limits(tmp_path, monkeypatch):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_table(tmp_path / "large.csv")
    monkeypatch.setattr(limits, "MAX_UNPACKED", limits.MEGABYTE)
    text = b"1,2\n" * limits.MEGABYTE
    for content in (gzip.compress(text), zipped({"xl/worksheets/sheet1.xml": text})):
        with pytest.raises(InputError, match="unpacks to more than"):
            read(content)


@pytest.mark.parametrize("extension", ["txt", "parquet", "sav", "xpt", "rds"])
@pytest.mark.parametrize(("limit", "size"), [("ROWS", 30), ("COLUMNS", 3), ("CELLS", 90)])
def test_a_table_at_a_limit_is_read_and_one_past_it_refused(monkeypatch, extension, limit, size):
    content = WRITERS[extension](pd.DataFrame(np.arange(90.0).reshape(30, 3), columns=["a", "b", "c"]))
    monkeypatch.setattr(limits, f"MAX_{limit}", size)
    assert read(content, f"t.{extension}").shape == (30, 3)
    monkeypatch.setattr(limits, f"MAX_{limit}", size - 1)
    with pytest.raises(InputError, match=f"limit of {size - 1} {limit.lower()}"):
        read(content, f"t.{extension}")


def test_excels_empty_padding_counts_towards_no_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    assert read("a,b\n1,2\n" + ",\n" * 2000).shape == (1, 2)
    assert read(f"a,b{',' * 16000}\n1,2{',' * 16000}\n").shape == (1, 2)


def test_a_cell_in_the_far_corner_of_a_sheet_does_not_take_all_memory():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "age", 1
    book.save(content)
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        read(content.getvalue(), "t.xlsx")
    far = (
        '<table:table><table:table-row table:number-rows-repeated="999999"/><table:table-row>'
        '<table:table-cell table:number-columns-repeated="999"/><table:table-cell office:value="1"/>'
    )
    with pytest.raises(InputError, match="row 1,000,000 and column 1,000"):
        read(zipped({"content.xml": far}), "t.ods")


def test_a_question_names_the_flag_or_argument_that_answers_it(tmp_path):
    (path := tmp_path / "t.csv").write_text("id;n\n1;1,234\n")
    with pytest.raises(InputError, match="--decimal comma"):
        read_file(path, ReadOptions())
    with pytest.raises(InputError, match="decimal='comma'"):
        read_table(path)
    assert read_table(path, decimal=",").n[0] == 1.234
