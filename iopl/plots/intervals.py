"""Estimates with their intervals, one to a row: policy values, differences and benefits."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.outcome import Outcome
from iopl.plots import svg
from iopl.plots.chart import Axis, Chart, Line, Mark, Points
from iopl.plots.rows import Rows
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT


@dataclass(frozen=True)
class Row:
    label: str
    note: str
    value: Estimate | float | str
    """Text says why there is no number."""
    arm: int | None = None
    """Whose colour and shape the mark takes."""
    in_sample: bool = False
    """Drawn hollow and dashed, since it is no evidence."""
    leads: bool = False
    shrunken: float | None = None
    heading: str = ""
    """Written above the first of the rows that share it."""


def intervals_chart(
    rows: Sequence[Row],
    outcome: Outcome,
    title: str,
    *,
    sides: tuple[str, str] | None = None,
    reference: tuple[str, float] | None = None,
) -> Chart:
    """With `sides`, the values are differences, and those words say what lies left and right of zero.

    `reference` is a named value, drawn as a dashed line through all rows.
    """
    numbers = RowNumbers(rows, outcome, signed=sides is not None)
    values = [end for row in rows for end in numbers.ends(row)]
    values += [row.shrunken for row in rows if row.shrunken is not None]
    if sides:
        values.append(0.0)
    if reference:
        values.append(reference[1])
    span = Scale.around([outcome.factor * value for value in values], 0, 1)
    layout, marks = Rows((span.low, span.high)), list[Mark]()
    for row in rows:
        figures = "".join(words for words, _ in numbers.figures(row))
        if row.shrunken is not None:
            figures += f", shrunken {numbers.shrunken(row)}"
        pale = row.in_sample or isinstance(row.value, str)
        y = layout.add(_full_label(row), row.note, figures, pale=pale)
        if sides:
            marks.append(Line((0, 0), (y - 12, y + 9), width=1.2, color=LIGHT.line))
        if reference:
            x = outcome.factor * reference[1]
            marks.append(Line((x, x), (y - 12, y + 9), "dash", 1, color=LIGHT.muted, name=reference[0]))
        marks += _row_marks(row, y, numbers)
    if sides:
        layout.sides(*sides)
    return layout.chart(title, numbers.description(), Axis(f"{title}. Lines are 95% intervals"), marks)


def _full_label(row: Row) -> str:
    return f"{row.heading}: {row.label}" if row.heading else row.label


def _row_marks(row: Row, y: float, numbers: "RowNumbers") -> list[Mark]:
    if isinstance(row.value, str):
        return []
    factor, marks = numbers.outcome.factor, list[Mark]()
    middle, *ends = (factor * end for end in numbers.ends(row))
    color, symbol = LIGHT.accent, "square"
    if row.arm is not None:
        color, symbol = LIGHT.arm(row.arm).color, LIGHT.arm(row.arm).symbol
    name = "As observed" if any(each.shrunken is not None for each in numbers.rows) else ""
    said = [_full_label(row), row.note, numbers.words(row)[0]]
    if ends:
        said.append(f"95% interval: {numbers.words(row)[1]}")
        dash = "dash" if row.in_sample else "solid"
        marks.append(Line(ends, (y, y), dash, 2.5 if row.leads else 1.8, color=color))
        marks += [Line((x, x), (y - 4, y + 4), width=1.5, color=color) for x in ends]
    hover = ["\n".join(filter(None, said))]
    radius = 6 if row.leads else 5.5
    marks.append(Points([middle], [y], symbol, radius, row.in_sample, color=color, name=name, hover=hover))
    if row.shrunken is not None:
        marks.append(
            Points(
                [factor * row.shrunken],
                [y - 5],
                "circle",
                4,
                hollow=True,
                color=LIGHT.caution,
                name="Shrunken: a better guess for new patients",
                hover=[f"{_full_label(row)}\nShrunken: {numbers.shrunken(row)}"],
            )
        )
    return marks


class RowNumbers:
    """The rows' values in words, all rounded alike."""

    def __init__(self, rows: Sequence[Row], outcome: Outcome, *, signed: bool) -> None:
        self.rows, self.outcome, self.signed = rows, outcome, signed
        intervals = [row.value for row in rows if isinstance(row.value, Estimate)]
        self.digits = wording.decimals(intervals, outcome)
        if signed and len(intervals) <= 6:
            self.digits = max((wording.difference_decimals(e, outcome) for e in intervals), default=1)

    def shrunken(self, row: Row) -> str:
        assert row.shrunken is not None
        return wording.number(row.shrunken, self.outcome, self.digits, self.signed)

    def ends(self, row: Row) -> tuple[float, ...]:
        """The estimate, and the ends of its interval if it has one."""
        if isinstance(row.value, str):
            return ()
        value = row.value if isinstance(row.value, Estimate) else Estimate(*[row.value] * 3)
        ends: tuple[float, ...] = astuple(wording.possible(value, self.outcome, self.signed))
        return ends if isinstance(row.value, Estimate) else ends[:1]

    def words(self, row: Row) -> list[str]:
        if isinstance(row.value, str):
            return [row.value]
        said = [wording.amount(self.ends(row)[0], self.outcome, self.signed, self.digits)]
        if isinstance(row.value, Estimate):
            said.append(wording.span(row.value, self.outcome, self.signed, self.digits))
        if row.shrunken is not None:
            said.append(f"shrunken {self.shrunken(row)}")
        return said

    def figures(self, row: Row) -> svg.Line:
        if isinstance(row.value, str):
            return [(row.value, False)]
        value = wording.number(self.ends(row)[0], self.outcome, self.digits, self.signed)
        interval = f" ({self.words(row)[1]})" if isinstance(row.value, Estimate) else ""
        return [(value, not row.in_sample), (interval, False)]

    def description(self) -> str:
        sentences = []
        for row in self.rows:
            # The note is what tells a held-out value from one that is no evidence.
            note = f" ({row.note})" if row.note else ""
            sentences.append(f"{row.heading} {row.label}: {', '.join(self.words(row))}{note}.".strip())
        return " ".join(sentences)


def outcome_unit(outcome: Outcome) -> str:
    """To follow an axis title."""
    return f" ({outcome.axis_unit})" if outcome.axis_unit else ""
