"""What a file is, told from its content and never from its name, and its unpacking."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from pathlib import PurePath
from typing import Literal

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.read_log import some

Format = Literal["text", "workbook", "sas", "xport", "stata", "spss", "portable", "r", "parquet"]

TITLES: dict[Format, str] = {
    "text": "a text file",
    "workbook": "a workbook",
    "sas": "a SAS data set",
    "xport": "a SAS transport file",
    "stata": "a Stata file",
    "spss": "an SPSS file",
    "portable": "an SPSS portable file",
    "r": "an R data file",
    "parquet": "a Parquet file",
}
NAMED: dict[str, Format] = {
    **dict.fromkeys(("csv", "tsv", "tab", "txt", "dat"), "text"),
    **dict.fromkeys(("xlsx", "xlsm", "xlsb", "xls", "ods"), "workbook"),
    **dict.fromkeys(("rda", "rdata", "rds"), "r"),
    **dict.fromkeys(("sav", "zsav"), "spss"),
    "por": "portable",
    "sas7bdat": "sas",
    "xpt": "xport",
    "dta": "stata",
    "parquet": "parquet",
}

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SIGNATURES: dict[Format, bytes] = {
    "workbook": _OLE + b"|PK\x03\x04",
    "sas": b"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "stata": b"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "spss": rb"\$FL[23]",
    "portable": b".{40,200}SPSS PORT FILE",
    "r": b"RD[XAB][23]\r?\n|X\n\x00\x00\x00[\x02\x03]|B\n[\x02\x03]\x00|A\r?\n[23]\r?\n(\\d{6}\r?\n){2}",
    "parquet": b"PAR1[\x00-\x08\x15]",
}
_PACKERS = {b"\x1f\x8b": gzip.open, b"BZh[1-9]1AY": bz2.open, b"\xfd7zXZ": lzma.open}

_EXPORT = "Save the table of patients as CSV or as an Excel workbook, and use that."
LOCKED = "The file is protected by a password. Save a copy without the password, and use that."
_REFUSALS = {
    b"%PDF": f"The file is a PDF document, not a table. {_EXPORT}",
    b"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\\*\x00": f"The file is a picture, not a table. {_EXPORT}",
    rb"\{\\rtf": f"The file is a text document, not a table. {_EXPORT}",
    b"SQLite format|.{4}Standard (Jet|ACE) DB": f"The file is a database. {_EXPORT}",
    b"7z\xbc\xaf|Rar!\x1a|[(]\xb5\x2f\xfd|.{257}ustar": "The file is an archive. Unpack it first.",
    rb"\*\*COMPRESSED\*\*": "The file is from PROC CPORT, which only SAS reads. Export it as XPORT.",
    b"PARE[\x00-\x1f]|.{8}ENCRYPTEDSAV|Salted__|-----BEGIN PGP|age-encryption": LOCKED,
}
_MARKUP = {
    r"<(!doctype|html|table|head|meta|body|\?xml)": "a web page or XML",
    r'\{\s*"[^"\n]*"\s*:|\[\s*[\[{]': "JSON",
}


def extension(name: str) -> str:
    return PurePath(name).suffix.lower().removeprefix(".")


def is_catalogue(content: bytes) -> bool:
    """Whether this is a SAS format catalogue, which holds the value labels of SAS data sets."""
    return content.startswith(bytes(12) + b"\xc2\xea\x81\x63")


def identify(content: bytes) -> Format:
    if is_catalogue(content):
        raise InputError(
            "The file is a SAS format catalogue, which holds labels and no patients. Start with the data "
            "set, and add this file for its labels."
        )
    for signature, refusal in _REFUSALS.items():
        if re.match(signature, content, re.DOTALL):
            raise InputError(refusal)
    if content.startswith(_OLE):
        for stream, refusal in (
            ("EncryptedPackage", LOCKED),
            ("WordDocument", f"The file is a Word document, not a table. {_EXPORT}"),
        ):
            if stream.encode("utf-16-le") in content:
                raise InputError(refusal)
    return next((kind for kind, mark in _SIGNATURES.items() if re.match(mark, content, re.DOTALL)), "text")


def refuse_markup(text: str) -> None:
    """Refuses a web page, which hospital systems often export under the name of a workbook."""
    for start, what in _MARKUP.items():
        if re.match(rf"\s*({start})", text, re.IGNORECASE):
            raise InputError(f"The file holds {what}, whatever its name says. {_EXPORT}")


def unpack(content: bytes, name: str) -> tuple[bytes, str]:
    """The file inside a compressed one, and its name. Any other file is given back as it is."""
    for signature, unpacker in _PACKERS.items():
        if re.match(signature, content):
            with unpacker(io.BytesIO(content)) as stream:  # type: ignore[operator]
                content = _drain(stream)
            name = name if extension(name) in NAMED else PurePath(name).stem
            break
    return _unzip(content, name) if content.startswith(b"PK\x03\x04") else (content, name)


def _drain(stream: io.BufferedIOBase | zipfile.ZipExtFile) -> bytes:
    unpacked = io.BytesIO()
    while block := stream.read(limits.MEGABYTE):
        unpacked.write(block)
        limits.check_unpacked(unpacked.tell())
    return unpacked.getvalue()


def _unzip(content: bytes, name: str) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        limits.check_unpacked(sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise InputError(LOCKED)
        names = archive.namelist()
        if "content.xml" in names or any(inner.lower().startswith("xl/") for inner in names):
            return content, name
        if "[Content_Types].xml" in names:
            raise InputError(f"The file is an Office document, and not a workbook. {_EXPORT}")
        tables = [n for n in names if extension(n) in NAMED and not PurePath(n).name.startswith(".")]
        if len(tables) != 1:
            holds = f"several files ({some(tables)})" if tables else "no table"
            raise InputError(f"The archive holds {holds}. Unpack it, and use the file of patients.")
        with archive.open(tables[0]) as stream:
            inner = _drain(stream)  # type: ignore[arg-type]
    if inner.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(inner)) as workbook:
            limits.check_unpacked(sum(member.file_size for member in workbook.infolist()))
    return inner, tables[0]
