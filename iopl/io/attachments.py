"""A trial that comes as several files or sheets, read as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from iopl.io.dictionaries import is_dictionary, with_labels
from iopl.io.formats import detection
from iopl.io.join import join_tables
from iopl.io.options import ReadOptions
from iopl.io.reader import read_bytes


@dataclass(frozen=True)
class Attachment:
    """A further source of a data set: a table to join, or a file of labels."""

    name: str
    content: bytes = field(default=b"", repr=False)
    """Empty for another sheet or table of the first file."""
    options: ReadOptions = field(default_factory=ReadOptions)
    labels_only: bool = False
    """Whether it was given as a file of labels. One that was not is still recognised by its content."""
    patient_id: str | None = None
    join_id: str | None = None
    leading_zeros: str | None = None


def attach(
    table: pd.DataFrame, content: bytes, attachments: Sequence[Attachment], expected: Sequence[str] = ()
) -> pd.DataFrame:
    """`table`, which was read from `content`, joined with the attached tables and then labelled."""
    label_files = []
    for attachment in attachments:
        if attachment.labels_only or detection.is_catalogue(attachment.content):
            label_files.append(attachment)
            continue
        other = read_attachment(attachment, content, [name for name in expected if name not in table.columns])
        if is_dictionary(other):
            label_files.append(attachment)
            continue
        table = join_tables(
            table,
            other,
            attachment.patient_id,
            join_id=attachment.join_id,
            leading_zeros=attachment.leading_zeros,
        )
    for attachment in label_files:
        table = with_labels(table, attachment.content or content, attachment.name, attachment.options)
    return table


def recognised(attachment: Attachment, first_file: bytes) -> Attachment:
    """Marked as `labels_only` if its content shows it to be a dictionary or a catalogue."""
    if attachment.labels_only or detection.is_catalogue(attachment.content):
        return replace(attachment, labels_only=True)
    return replace(attachment, labels_only=is_dictionary(read_attachment(attachment, first_file)))


def read_attachment(attachment: Attachment, first_file: bytes, expected: Sequence[str] = ()) -> pd.DataFrame:
    return read_bytes(attachment.content or first_file, attachment.name, attachment.options, expected)
