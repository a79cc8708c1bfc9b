import struct

import pandas as pd
import pyreadstat
import pytest

from iopl.cli.file_options import JoinOptions, read_file
from iopl.errors import InputError
from iopl.io import ReadOptions, read_table

EXPORT = (
    "record_id,group,age,smoker,history___1,history____9,entry_complete\n1,1,60,0,1,0,2\n2,2,70,1,0,0,2\n"
)
FIELDS = """
record_id,entry,text,Record ID,
group,entry,radio,<b>Randomised</b> to,"1, Drug, low dose | 2, Placebo"
age,entry,calc,Age &amp; birthday (years),"datediff([dob], 'today', 'y')"
smoker,entry,yesno,Smokes?,
history,entry,checkbox,History:,"1, Diabetes | -9, None"
elsewhere,end,text,Not in the export,
"""
DOWNLOADED = (
    'Variable / Field Name,Form Name,Field Type,Field Label,"Choices, Calculations, OR Slider Labels"'
)
FROM_THE_API = "field_name,form_name,field_type,field_label,select_choices_or_calculations"


def catalogue(name, labels):
    """A SAS catalogue of one numeric format: a header, a page of index, and a page of formats."""
    page = 4096
    header = bytearray(1024)
    header[12:32] = bytes.fromhex("c2ea8163b31411cfbd92080009c7318c181f1011")
    header[32], header[35], header[37], header[39], header[70] = 0x22, 0x22, 1, ord("1"), 20
    header[84:92], header[156:164], header[216:224] = b"SAS FILE", b"CATALOG ", b"9.0401M0"
    struct.pack_into("<III", header, 196, len(header), page, 4)
    block = bytearray(106)
    block[8:16] = name.ljust(8).encode()
    struct.pack_into("<ii", block, 38, len(labels), len(labels))
    for i, code in enumerate(labels):
        block += struct.pack("<2xh6xi8x", 24, i) + struct.pack(">d", -code)
    for label in labels.values():
        block += struct.pack("<8xh", len(label)) + label.encode() + b"\0"
    index = bytes(856) + struct.pack("<4sih40xc", b"XLSR", 4, 16, b"O")
    formats = bytes(16) + struct.pack("<ihh8x", 0, 0, len(block)) + block
    return bytes(header) + b"".join(part.ljust(page, b"\0") for part in (b"", index, b"", formats))


@pytest.mark.parametrize("header", [DOWNLOADED, FROM_THE_API])
def test_labels_from_a_redcap_dictionary(tmp_path, header):
    (data := tmp_path / "data.csv").write_text(EXPORT)
    (dictionary := tmp_path / "dictionary.csv").write_text(header + FIELDS)
    attrs = read_table(data, labels=dictionary).attrs
    assert attrs["labels"] == {
        "record_id": "Record ID",
        "group": "Randomised to",
        "age": "Age & birthday (years)",
        "smoker": "Smokes?",
        "history___1": "History: Diabetes",
        "history____9": "History: None",
    }
    assert attrs["value_labels"]["group"] == {"1": "Drug, low dose", "2": "Placebo"}
    assert (attrs["value_labels"]["smoker"]["1"], "age" in attrs["value_labels"]) == ("Yes", False)
    assert attrs["checksum"] != read_table(data).attrs["checksum"]
    for joining in (JoinOptions(labels=(dictionary,)), JoinOptions(join=(dictionary,))):
        assert read_file(data, ReadOptions(), joining=joining).attrs == attrs


def test_labels_from_a_sas_catalogue(tmp_path):
    table = pd.DataFrame({"ARM": [1.0, 2.0], "AGE": [1.0, 2.0]})
    pyreadstat.write_xport(table, data := tmp_path / "trial.xpt", variable_format={"ARM": "ARMF8."})
    (formats := tmp_path / "formats.sas7bcat").write_bytes(catalogue("ARMF", {1: "Drug", 2: "Placebo"}))
    assert read_table(data, labels=formats).attrs["value_labels"] == {"ARM": {"1": "Drug", "2": "Placebo"}}
    with pytest.raises(InputError, match="holds labels and no patients"):
        read_table(formats)
    formats.write_bytes(formats.read_bytes()[:600])
    with pytest.raises(InputError, match="cannot be read as a SAS format catalogue"):
        read_table(data, labels=formats)


def test_a_file_that_gives_no_labels_is_refused(tmp_path):
    (data := tmp_path / "data.csv").write_text("a,b\n1,2\n")
    (dictionary := tmp_path / "dictionary.csv").write_text(DOWNLOADED + FIELDS)
    with pytest.raises(InputError, match="none of the table's columns"):
        read_table(data, labels=dictionary)
    with pytest.raises(InputError, match="neither a REDCap data dictionary nor"):
        read_table(data, labels=data)
