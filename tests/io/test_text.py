import pytest

from iopl.errors import InputError
from iopl.io import AmbiguousFile, read_bytes
from tests.io.forms import cells, read

TRIAL = "id,arm,y\n1,A,2.5\n2,B,3\n3,A,4\n"
PATIENTS = {"id": [1, 2, 3], "arm": ["A", "B", "A"], "y": [2.5, 3, 4]}


@pytest.mark.parametrize(
    "text",
    [
        f"Study:,ABC\nPatients:,3\n\n{TRIAL}",
        f"Trial of A, B, and C\n{TRIAL}",
        f"Trial of A, B, and C in adults, 2020\n{TRIAL}Note: y in kg, at baseline, rounded, etc\n",
        f"Patient ID,Trial arm,Final score\n{TRIAL}",
        f"{TRIAL}\nKey\n1,male\n2,female\n",
        f"{TRIAL}Mean,,3.2\nSD,,1\nN,,3\n",
        f"{TRIAL},Total,9.5\n",
        f"{TRIAL}(3 rows affected)\n\x1a",
        TRIAL + "See the protocol for details\n" * 20,
        f"```csv\n{TRIAL}```\n",
        "id,arm,y\n,,kg\n1,A,2.5\n2,B,3\n3,A,4\n",
        "id,arm,y\n,-,-\n1,A,2.5\n2,B,3\n3,A,4\n",
        "id,arm,y\n1,A,2.5\nid,arm,y\n# second site\n2,B,3\n3,A,4\n",
        "id,arm,y\n1,A,2.5,\n2,B,3,\n3,A,4,\n",
        'id, arm, y\n1, "A", 2.5\n2, B\x00\x00, ３\n3, A, 4',
        '"id,arm,y"\n"1,A,2.5"\n"2,B,3"\n"3,A,4"\n',
        "  id  arm    y\n   1    A  2.5\n   2\tB    3\n   3    A    4\n",
        "Trial of the new drug\nid arm y\n1 A 2.5\n2 B 3\n3 A 4\nSource: the trial office in Leeds\n",
        "| id | arm | y |\n|---|---|---|\n| 1 | A | 2.5 |\n| 2 | B | 3 |\n| 3 | A | 4 |\n",
    ],
)
def test_finds_the_patients(text):
    assert cells(read(text)) == PATIENTS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("bmi\n23,5\n", {"bmi": [23.5]}),
        ("CD4 count\n350\n420\n", {"CD4 count": [350, 420]}),
        ("weight, kg\n70.5\n66\n", {"weight, kg": [70.5, 66]}),
        ("Study site\nSite 1\nSite 2\nSite 3\n", {"Study site": ["Site 1", "Site 2", "Site 3"]}),
        ("For review\n\nage\n54\n61\nSource: clinic list\n", {"age": [54, 61]}),
        ("My list\nsex,site\nM,A\nF,\nNote: made up\n", {"sex": ["M", "F"], "site": ["A", None]}),
        ("id,age\nP1,54\nP2,\n", {"id": ["P1", "P2"], "age": [54, None]}),
        ("name,age\nAnn Lee,54\nMary Jo Smith,\n", {"name": ["Ann Lee", "Mary Jo Smith"], "age": [54, None]}),
        (
            "op,age,sex\nKnee,5,F\nTotal hip,4,M\n",
            {"op": ["Knee", "Total hip"], "age": [5, 4], "sex": ["F", "M"]},
        ),
        ("Patients,2\narm,y\nA,1\nA,2\n", {"arm": ["A", "A"], "y": [1, 2]}),
        ("name,age\nAnn,54\nMax,40\n", {"name": ["Ann", "Max"], "age": [54, 40]}),
        ("age,bmi\nold,22\n33,21\nabc,\n", {"age": ["old", "33", "abc"], "bmi": [22, 21, None]}),
        ('"a" "b"\n"1" 5 "x y"\n"2" 6 "z"\n', {"row": [1, 2], "a": [5, 6], "b": ["x y", "z"]}),
        ("a b c\n1  3\n4 5 6\n", {"a": [1, 4], "b": [None, 5], "c": [3, 6]}),
        ('a,b\n"x, y,\nz",3\n5" tall,4\n', {"a": ["x, y, z", '5" tall'], "b": [3, 4]}),
        (",Start,End\nid,cd4,cd4\n1,2,3\n", {"id": [1], "Start cd4": [2], "End cd4": [3]}),
        ("a,a,a (2),\n1,2,3,4\n", {"a": [1], "a (3)": [2], "a (2)": [3], "Column 4": [4]}),
    ],
)
def test_small_tables_lose_no_patient(text, expected):
    assert cells(read(text)) == expected


@pytest.mark.parametrize(
    ("name", "written", "expected"),
    [
        ("x", ["007", "12"], ["007", "12"]),
        ("x", ['="007"', '="12"'], ["007", "12"]),
        ("x", ["12345678901234567890", "2"], ["12345678901234567890", "2"]),
        ("x", ["1E5", "2E3"], ["1E5", "2E3"]),
        ("Patient ID", ["1.1", "1.10"], ["1.1", "1.10"]),
        ("Patient ID", ["ab1", "AB1"], ["ab1", "AB1"]),
        ("x", ["1e+05", "2.5E-1", "−3", "+4"], [100000, 0.25, -3, 4]),
        ("x", ["1.234,5", "2.000", "1 000"], [1234.5, 2000, 1000]),
        ("x", ["1,234", "0,5"], [1.234, 0.5]),
        ("x", ["1,230", "950"], [1230, 950]),
        ("x", ["12,34,567", "1"], [1234567, 1]),
        ("x", [">8", "2,50", "<0,5", "NA"], [">8", "2.5", "<0.5", None]),
        ("x", ["1,2", "1,2,3", "2"], ["1,2", "1,2,3", "2"]),
        ("x", ["45%", "50,5 %"], [45, 50.5]),
        ("x", ["1%", "2%"] * 10, ["1%", "2%"] * 10),
        ("x", ["1", "#DIV/0!", "-", ".a", "unknown"], [1, None, None, None, None]),
        ("x", ["None", "10", "20"], ["None", "10", "20"]),
        ("x", ["null", "present", "NULL"], ["null", "present", None]),
        ("x", ["-", "+", "N/A"], ["-", "+", None]),
        ("x", ["NA", "EU", "APAC"], ["NA", "EU", "APAC"]),
        ("x", ["YES", "yes. ", "Yes", "No"], ["Yes", "Yes", "Yes", "No"]),
        ("x", ["AA", "Aa", "aa", "AA"], ["AA", "Aa", "aa", "AA"]),
        ("x", ["Nîmes", "Ni\u0302mes"], ["Nîmes", "Nîmes"]),
    ],
)
def test_values(name, written, expected):
    assert cells(read(f"n;{name}\n" + "".join(f"1;{cell}\n" for cell in written)))[name] == expected


@pytest.mark.parametrize(
    ("text", "with_point", "with_comma"),
    [
        ('id,n\n1,"1,234"\n', 1234, 1.234),
        ("id;n\n1;1.234\n", 1.234, 1234),
        ("id\tn\n1\t1,234\n", 1234, 1.234),
    ],
)
def test_a_number_with_two_readings_is_put_to_the_user(text, with_point, with_comma):
    with pytest.raises(AmbiguousFile, match=r"“n”, “1[.,]234” can mean") as doubt:
        read(text)
    assert [read(text, decimal=choice).n[0] for choice in doubt.value.choices] == [with_point, with_comma]


def test_a_column_that_will_not_be_used_raises_no_question():
    content = b"age;cost\n54;1,234\n"
    assert cells(read_bytes(content, "t.csv", expected=["Age"])) == {"age": [54], "cost": ["1,234"]}
    with pytest.raises(AmbiguousFile):
        read_bytes(content, "t.csv", expected=["age", "cost"])


def test_other_columns_settle_a_number_with_two_readings():
    assert read("bmi;n\n22,5;1.234\n").n[0] == read("bmi;n\n22.5;1,234\n").n[0] == 1234
    assert read('bmi,n\n"22,5",1.234\n').n[0] == 1234
    assert read("bmi;n\n22,5;1,234\n").n[0] == read("id,n\n1,1.234\n").n[0] == 1.234


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "Hélène,São Paulo,Tromsø,µg/L,cells/mm³,Crohn’s"),
        ("cp1250", "Łódź,mężczyzna,płeć"),
        ("cp1250", "muž,žena,věk,léčba"),
        ("iso8859-2", "mężczyzna,Śląsk,płeć"),
        ("mac-roman", "Zürich,Besançon,Hélène"),
        ("cp850", "Größe,männlich"),
        ("cp1251", "пол,возраст,мужской,женский,да,нет"),
        ("koi8-r", "пол,возраст,мужской,женский,да,нет"),
        ("cp1253", "φύλο,ηλικία,άνδρας,γυναίκα,ναι,όχι"),
        ("cp932", "性別,年齢,男性,女性,プラセボ"),
        ("gb18030", "性别,年龄,男,女,安慰剂,治疗组"),
    ],
)
def test_code_pages(encoding, words):
    table = read(("n,x\n" + "".join(f"1,{word}\n" for word in words.split(","))).encode(encoding))
    assert table.x.tolist() == words.split(",")
    assert table.attrs["warnings"] or encoding == "cp1252"


@pytest.mark.parametrize(("encoding", "word"), [("cp1254", "hayır"), ("gb18030", "男"), ("cp1251", "Ж")])
def test_a_doubtful_code_page_is_put_to_the_user(encoding, word):
    content = f"n,x\n1,{word}\n".encode(encoding)
    with pytest.raises(AmbiguousFile) as doubt:
        read(content)
    assert word in doubt.value.choices[encoding]
    assert read(content, encoding=encoding).x[0] == word


def test_utf8_with_rows_added_in_windows_1252():
    table = read("n,x\n1,Zürich\n".encode() + "2,Zürich\n".encode("cp1252"))
    assert table.x.tolist() == ["Zürich", "Zürich"] and "mixes" in table.attrs["warnings"][0]


def test_a_file_without_column_names_is_put_to_the_user():
    text = TRIAL.split("\n", 1)[1]
    with pytest.raises(AmbiguousFile, match="looks like a patient"):
        read(text)
    assert list(cells(read(text, header_row=0)).values()) == list(PATIENTS.values())


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,a,b\n1,2,3\n2,3\n3,4,5\n", "Row 3 has fewer cells"),
        ("id,a,b\n1,2,3\n2,3,5,\n3,4,5\n", "Row 3 has more cells"),
        ("bmi;n\n22,5;1.234\n", "“1.234” was read as 1234"),
        ("id,a,a\n1,2,3\n", "More than one column"),
        ("id,arm,0,4,12\n1,A,2,3,4\n2,B,3,5,5\n", "some are numbers"),
        ('id,a\n1,1.5\n2,"2,5"\n', "both decimal points and decimal commas"),
        (f"{TRIAL}Total,,9.5\n", "notes or totals"),
    ],
)
def test_what_is_only_likely_is_warned_of(text, warning):
    assert warning in read(text).attrs["warnings"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,bmi,y\n1,23,5,7\n2,24,1,8\n", "Row 2 .* has more cells"),
        ("id,a,b\n1,2,3\n2,3", "cut short"),
        ("id   a   b\n1    2   3\n2        3\n3    4   5\n", "Row 3 has fewer cells"),
        ('id,a,b\n1,"x,3\n2,y,4\n', "Row 2 opens a quotation mark"),
        ('id,a,b\n1,",3\n2,y,4\n3,",5\n', "Row 2 opens a quotation mark"),
        ("id,a\n", "no patients"),
    ],
)
def test_cells_that_may_have_slipped_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_overrides():
    text = "a:b\nx:y\n1.50:NA\n2:Yes\n3:YES\nTotal:9\n"
    table = read(text, separator=":", header_row=2, last_row=5, as_written=("X", "y"))
    assert cells(table) == {"x": ["1.50", "2", "3"], "y": ["NA", "Yes", "YES"]}


def test_a_reading_as_written_has_the_same_rows_and_every_cell_as_written():
    table = read(
        'A list\nid;n;note\n007;1,234;"a  b\nc"\n8;NA;\nTotal;1,234;\n', as_written=("id", "n", "note")
    )
    assert cells(table) == {"id": ["007", "8"], "n": ["1,234", "NA"], "note": ["a  b\nc", None]}


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("encoding", "klingon"),
        ("encoding", "hex"),
        ("encoding", "utf-32"),
        ("separator", "ab"),
        ("decimal", ";"),
        ("header_row", -1),
        ("header_row", 99),
        ("last_row", 1),
        ("as_written", ("nope",)),
    ],
)
def test_a_wrong_option_is_named(option, value):
    with pytest.raises(InputError) as error:
        read(TRIAL, **{option: value})
    assert error.value.field == option


@pytest.mark.parametrize("form", ["({})", "{}-"])
@pytest.mark.parametrize("mark", [".", ","])
def test_negative_numbers_as_accounts_write_them(form, mark):
    values = [i - 7.5 for i in range(20)]
    written = [(form if value < 0 else "{}").format(abs(value)).replace(".", mark) for value in values]
    table = read("arm;change\n" + "".join(f"A;{text}\n" for text in [*written, "NA"]))
    assert table["change"][:-1].tolist() == values
    assert "were read as negative" in table.attrs["warnings"][0]


@pytest.mark.parametrize("written", [["4-", "4", "3-", "5"] * 5, [*map(str, range(-5, 12)), "(3)", "(4)"]])
def test_brackets_and_dashes_that_are_no_signs(written):
    assert read("arm;x\n" + "".join(f"A;{text}\n" for text in written))["x"].tolist() == written
