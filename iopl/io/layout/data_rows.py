"""What the patients' rows look like, so that titles, headings and notes can be told from them."""

import re

from iopl.io.read_log import quote
from iopl.io.spelling import is_number, is_word

Cells = list[str]

PROSE = re.compile(r"[*#†(].*[^\W\d]|.*[^\W\d] ?[:=]|\S+ \S+ \S")


class RowProfile:
    """What a patient's row looks like, estimated from a sample that may include other rows."""

    def __init__(self, sample: list[Cells]) -> None:
        likeliest = _likeliest(sample)
        fills = sorted(map(fill, likeliest))
        self.width = fills[len(fills) * 4 // 5]
        """How many cells a well-filled row has."""
        self.rows = [row for row in sample if self.is_wide(row)]
        wide = [row for row in likeliest if self.is_wide(row)]
        later = list(enumerate(zip(*wide[len(wide) // 2 :][:40], strict=True)))
        self.numeric = [
            j for j, cells in later if sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells)))
        ]
        self.numeric = self.numeric[:: 1 + len(self.numeric) // 50]  # Fifty tell as much as a thousand.
        self.reach = max(j + 1 for j, cells in enumerate(zip(*likeliest, strict=True)) if any(cells))
        """No patient has anything in this column or beyond."""
        self.used = [j for j, cells in later if 2 * sum(map(bool, cells)) > len(cells)]

    def is_wide(self, row: Cells) -> bool:
        return 2 * fill(row) > self.width

    def numbers(self, row: Cells) -> int:
        return sum(is_number(row[j]) for j in self.numeric)

    def words(self, row: Cells) -> int:
        """How many words the row has where patients have numbers."""
        return sum(is_word(row[j]) for j in self.numeric)

    def resemble(self, row: Cells) -> bool:
        """Whether a word of the row is found elsewhere in its column, as a category is and a name is not."""
        others = [other for other in self.rows if other != row]
        return any(is_word(cell) and any(cell == other[j] for other in others) for j, cell in enumerate(row))


def _likeliest(sample: list[Cells]) -> list[Cells]:
    """The rows that are likeliest to be patients: those with many numbers, if such rows are usual."""
    numbered = [row for row in sample if any(map(is_number, row))]
    rich = [row for row in numbered if 4 * sum(map(is_number, row[:50])) >= fill(row[:50]) > 1]
    if len(rich) >= 3 and 2 * len(rich) > len(numbered):
        return rich
    return numbered if 2 * len(numbered) > len(sample) else sample


def fill(row: Cells) -> int:
    return len(row) - row.count("")


def shape(cell: str) -> str:
    """A cell's pattern of letters and digits, which is the same for P017 and P9."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+([ ,.'-]+[^\W\d]+)+", "a a", re.sub(r"[^\W\d]+", "a", cell)))


def shown(row: Cells) -> str:
    return quote(", ".join(filter(None, row)))
