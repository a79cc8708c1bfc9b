"""Labels that come in a file of their own: a REDCap data dictionary, or a SAS format catalogue."""

import copy
import hashlib
import html
import io
import re
from typing import Any

import pandas as pd

from iopl.errors import InputError
from iopl.io.formats import detection
from iopl.io.join import combined_checksum
from iopl.io.options import ReadOptions
from iopl.io.read_log import quote
from iopl.io.reader import read_bytes
from iopl.phrases import counted
from iopl.policy.column import as_text, fold

Labels = tuple[dict[str, str], dict[str, dict[str, str]]]
"""Variable labels and value labels, by column."""

# As the project's page downloads them, and as the API and R name them.
_HEADINGS = {
    "name": r"(variable )?field name|variable name",
    "form": r"form name",
    "type": r"field type",
    "label": r"field label",
    "choices": r"(select )?choices.*",
}
_FIXED_CHOICES = {"yesno": {"0": "No", "1": "Yes"}, "truefalse": {"0": "False", "1": "True"}}
_TICKS = {"0": "Unchecked", "1": "Checked"}
_FORM_STATES = {"0": "Incomplete", "1": "Unverified", "2": "Complete"}


def is_dictionary(table: pd.DataFrame) -> bool:
    return {"name", "type", "label"} <= _headings(table).keys()


def with_labels(table: pd.DataFrame, content: bytes, name: str, options: ReadOptions) -> pd.DataFrame:
    """`table` with the labels from a dictionary or catalogue, which replace any that it had."""
    if detection.is_catalogue(content):
        labels, value_labels = _from_catalogue(table, content, name, options.encoding)
    elif is_dictionary(dictionary := read_bytes(content, name, options, ["Field Label"], offers_tables=True)):
        labels, value_labels = _from_dictionary(table, dictionary)
    else:
        raise InputError(
            f"{quote(name)} is neither a REDCap data dictionary nor a SAS format catalogue (.sas7bcat). "
            "In REDCap, download the dictionary from the project's page.",
            "labels",
        )
    if not (labelled := labels.keys() | value_labels.keys()):
        raise InputError(
            f"{quote(name)} describes none of the table's columns. Check that it belongs to this trial; from "
            "REDCap, export the raw data rather than the labels.",
            "labels",
        )
    attrs = copy.deepcopy(table.attrs)
    attrs["labels"] = attrs.get("labels", {}) | labels
    attrs["value_labels"] = attrs.get("value_labels", {}) | value_labels
    summary = f"Labels for {counted(len(labelled), 'column')} were taken from {quote(name)}."
    attrs["notes"] = [*attrs.get("notes", ()), summary]
    attrs["label_files"] = [*attrs.get("label_files", ()), summary]
    attrs["source"] = f"{attrs['source']} + {name}"
    attrs["checksum"] = combined_checksum(attrs["checksum"], hashlib.sha256(content).hexdigest())
    table = table.copy(deep=False)
    table.attrs = attrs
    return table


def _headings(dictionary: pd.DataFrame) -> dict[str, str]:
    worded = {" ".join(re.findall("[a-z]+", str(name).lower())): name for name in dictionary.columns}
    return {
        part: name
        for part, pattern in _HEADINGS.items()
        for words, name in worded.items()
        if re.fullmatch(pattern, words)
    }


def _from_dictionary(table: pd.DataFrame, dictionary: pd.DataFrame) -> Labels:
    headings = _headings(dictionary)
    columns = {fold(name): name for name in table.columns}
    labels: dict[str, str] = {}
    value_labels: dict[str, dict[str, str]] = {}

    def describe(field: str, label: str, choices: dict[str, str]) -> None:
        if name := columns.get(fold(field)):
            labels.update({name: label} if label else {})
            value_labels.update({name: choices} if choices else {})

    for cells in dictionary[list(headings.values())].itertuples(index=False):
        row = {
            part: "" if pd.isna(cell) else as_text(cell) for part, cell in zip(headings, cells, strict=True)
        }
        label, kind = _plain(row["label"]), row["type"].lower()
        choices = _choices(row.get("choices", "")) if kind in ("radio", "dropdown", "checkbox") else {}
        if kind == "checkbox":
            for code, choice in choices.items():
                field = f"{row['name']}___{re.sub(r'[^a-z0-9]', '_', code.lower())}"
                describe(field, f"{label.rstrip(':')}: {choice}", dict(_TICKS))
        else:
            describe(row["name"], label, choices or dict(_FIXED_CHOICES.get(kind, {})))
        describe(f"{row.get('form')}_complete", "", dict(_FORM_STATES))
    return labels, value_labels


def _choices(text: str) -> dict[str, str]:
    """From "1, Mild | 2, Moderate, or worse"."""
    pairs = (choice.partition(",") for choice in text.replace("\\n", "|").split("|"))
    return {code.strip(): _plain(label) for code, _, label in pairs if code.strip() and _plain(label)}


def _plain(text: str) -> str:
    """REDCap's labels may hold HTML, and other fields embedded in braces."""
    return " ".join(html.unescape(re.sub(r"</?[a-zA-Z][^<>]*>|\{\w+(:icons)?\}", " ", text)).split())


def _from_catalogue(table: pd.DataFrame, content: bytes, name: str, encoding: str | None) -> Labels:
    import pyreadstat  # Loaded only for its own formats.

    try:
        _, about = pyreadstat.read_sas7bcat(io.BytesIO(content), encoding=encoding, output_format="dict")
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeDecodeError) as error:
        raise InputError(
            f"{quote(name)} cannot be read as a SAS format catalogue. Copy it again, or choose its encoding.",
            "labels",
        ) from error
    known = {_format_name(format): entries for format, entries in about.value_labels.items()}
    value_labels = {
        column: _entries(known[_format_name(format)])
        for column, format in table.attrs.get("formats", {}).items()
        if _format_name(format) in known
    }
    return {}, value_labels


def _format_name(format: str) -> str:
    """Without the width that a column gives it: SEXF8. is SEXF."""
    return re.sub(r"[\d.]*$", "", format).upper()


def _entries(entries: dict[Any, str]) -> dict[str, str]:
    return {as_text(code): " ".join(text.split()) for code, text in entries.items() if code == code and text}
