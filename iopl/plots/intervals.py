"""Estimates with their intervals, one to a row: policy values, differences and forest plots."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from statistics import median

from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.outcome import Outcome
from iopl.plots.chart import Axis, Chart, Mark, Points
from iopl.plots.chart import Line as Stroke
from iopl.plots.parts import EDGE, WIDTH, Key, LabelledRows, legend, row_label, x_axis
from iopl.plots.rows import Rows
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, Line, text_width, wrap

_LEAST_IN_FOREST = 10
_WIDEST_IN_VIEW = 4
"""In a forest, an interval this many times wider than the median one may end in an arrow."""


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
            marks.append(Stroke((0, 0), (y - 12, y + 11), width=1.2, color=LIGHT.line))
        if reference:
            x = outcome.factor * reference[1]
            marks.append(Stroke((x, x), (y - 12, y + 11), "dash", 1, color=LIGHT.muted, name=reference[0]))
        marks += _row_marks(row, y, numbers)
    if sides:
        layout.sides(*sides)
    return layout.chart(title, numbers.description(), Axis(f"{title}, with 95% intervals"), marks)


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
        marks.append(Stroke(ends, (y, y), dash, 2.5 if row.leads else 1.8, color=color))
        marks += [Stroke((x, x), (y - 4, y + 4), width=1.5, color=color) for x in ends]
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

    def figures(self, row: Row) -> Line:
        if isinstance(row.value, str):
            return [(row.value, False)]
        value = wording.number(self.ends(row)[0], self.outcome, self.digits, self.signed)
        interval = f" ({self.words(row)[1]})" if isinstance(row.value, Estimate) else ""
        return [(value, not row.in_sample), (interval, False)]

    def description(self) -> str:
        return " ".join(
            f"{row.heading} {row.label}: {', '.join(self.words(row))}.".strip() for row in self.rows
        )


def intervals_svg(
    rows: Sequence[Row],
    outcome: Outcome,
    title: str,
    *,
    width: int = WIDTH,
    sides: tuple[str, str] | None = None,
    reference: tuple[str, float] | None = None,
) -> str:
    """With `sides`, the values are differences, and those words say what lies left and right of zero.

    `reference` is a named value, drawn as a dashed line through all rows.
    """
    chart = _Chart(rows, outcome, width, signed=sides is not None, reference=reference)
    top = chart.header()
    for k, row in enumerate(rows):
        top = chart.row(top, row, opens=not k or not row.heading or row.heading != rows[k - 1].heading)
    bottom = x_axis(chart.canvas, chart.scale, top, title)
    if sides:
        bottom = chart.sides(bottom, *sides)
    spoken = (f"{row.heading} {row.label}: {', '.join(chart.words(row))}.".strip() for row in rows)
    return chart.canvas.svg(bottom + 8, title, " ".join(spoken))


def outcome_unit(outcome: Outcome) -> str:
    """To follow an axis title."""
    return f" ({outcome.axis_unit})" if outcome.axis_unit else ""


class _Chart:
    def __init__(
        self,
        rows: Sequence[Row],
        outcome: Outcome,
        width: int,
        *,
        signed: bool,
        reference: tuple[str, float] | None,
    ) -> None:
        self.rows, self.outcome, self.signed, self.reference = rows, outcome, signed, reference
        self.canvas, self.factor = Canvas(width), outcome.factor
        self.layout = LabelledRows(self.canvas)
        intervals = [row.value for row in rows if isinstance(row.value, Estimate)]
        self.digits = wording.decimals(intervals, outcome)
        if signed and len(intervals) <= 6:
            self.digits = max((wording.difference_decimals(e, outcome) for e in intervals), default=1)
        self.numbers = 10 + max(
            sum(text_width(words, 13, bold) for words, bold in self._figures(row)) for row in rows
        )
        self.numbers = min(self.numbers, (0.5 if self.layout.stacked else 0.3) * width)
        self.shrunken_room = 0.0
        if shrunken := [self._shrunken_number(row) for row in rows if row.shrunken is not None]:
            self.shrunken_room = 24 + max(text_width(words, 13) for words in shrunken)
            self.numbers += self.shrunken_room
        values = self._values_in_view(intervals)
        values += [row.shrunken for row in rows if row.shrunken is not None]
        if signed:
            values.append(0.0)
        if reference:
            values.append(reference[1])
        right = width - EDGE - (14 if self.layout.stacked else self.numbers + 6)
        self.scale = Scale.around([self.factor * value for value in values], self.layout.left, right)

    def _values_in_view(self, intervals: list[Estimate]) -> list[float]:
        """In a forest, a tiny subgroup's interval may run off the axis, so as not to squash the rest."""
        ends = [self._ends(row) for row in self.rows]
        if len(intervals) < _LEAST_IN_FOREST:
            return [end for each in ends for end in each]
        usual = _WIDEST_IN_VIEW * median(each.high - each.low for each in intervals)
        return [
            end
            for each in ends
            for end in (each if max(each, default=0) - min(each, default=0) <= usual else each[:1])
        ]

    def _shrunken_number(self, row: Row) -> str:
        assert row.shrunken is not None
        return wording.number(row.shrunken, self.outcome, self.digits, self.signed)

    def _ends(self, row: Row) -> tuple[float, ...]:
        """The estimate, and the ends of its interval if it has one."""
        if isinstance(row.value, str):
            return ()
        value = row.value if isinstance(row.value, Estimate) else Estimate(*[row.value] * 3)
        ends: tuple[float, ...] = astuple(wording.possible(value, self.outcome, self.signed))
        return ends if isinstance(row.value, Estimate) else ends[:1]

    def words(self, row: Row) -> list[str]:
        if isinstance(row.value, str):
            return [row.value]
        said = [wording.amount(self._ends(row)[0], self.outcome, self.signed, self.digits)]
        if isinstance(row.value, Estimate):
            said.append(wording.span(row.value, self.outcome, self.signed, self.digits))
        if row.shrunken is not None:
            said.append(f"shrunken {self._shrunken_number(row)}")
        return said

    def _figures(self, row: Row) -> Line:
        if isinstance(row.value, str):
            return [(row.value, False)]
        value = wording.number(self._ends(row)[0], self.outcome, self.digits, self.signed)
        interval = f" ({self.words(row)[1]})" if isinstance(row.value, Estimate) else ""
        return [(value, not row.in_sample), (interval, False)]

    def header(self) -> float:
        canvas, keys = self.canvas, []
        if any(row.shrunken is not None for row in self.rows):
            keys += [
                Key("As observed", "square", LIGHT.accent),
                Key("Shrunken: a better guess for new patients", "circle", LIGHT.caution, hollow=True),
            ]
        if self.reference:
            keys.append(Key(self.reference[0], "dash", LIGHT.muted))
        top = legend(canvas, 4, keys)
        unit = self.outcome.axis_unit or "Estimate"
        lines = wrap(f"{unit} (95% interval)", canvas.width - 2 * EDGE, 12)
        return canvas.lines(canvas.width - EDGE, top, lines, 12, color=LIGHT.muted, anchor="end") + 3

    def row(self, top: float, row: Row, *, opens: bool) -> float:
        canvas, stacked, start = self.canvas, self.layout.stacked, top
        if opens:
            canvas.line([(EDGE, top), (canvas.width - EDGE, top)], LIGHT.grid)
        if opens and row.heading:
            room = (canvas.width if stacked else self.layout.left) - 2 * EDGE
            top = row_label(canvas, top, room, shorten(row.heading, 120), bold=True, pad=5) - 5
        label, note, pad = row.label, row.note, 9
        if row.heading:
            pad = 3
            if note and not stacked:
                label, note = f"{label} ({note})", ""
        y, bottom = self.layout.row(top, label, note, bold=row.leads, pad=pad, spare=self.numbers)
        figures = wrap(self._figures(row), self.numbers - self.shrunken_room, 13)
        figures_top = top + pad if stacked else max(top, y - 9.1 * len(figures))
        ink = LIGHT.muted if row.in_sample or isinstance(row.value, str) else LIGHT.ink
        right = canvas.width - EDGE
        end = canvas.lines(right - self.shrunken_room, figures_top, figures, 13, anchor="end", color=ink)
        if row.shrunken is not None:
            canvas.marker(
                right - self.shrunken_room + 14, figures_top + 9, "circle", LIGHT.caution, 3.5, True
            )
            canvas.text(right, figures_top + 9.1, self._shrunken_number(row), 13, LIGHT.caution, "end")
        if stacked and end + 12 > y:
            y, bottom = end + 12, end + 20 + pad
        bottom = max(bottom, end)
        self._guides(*((y - 11, y + 11) if stacked else (start, bottom)))
        self._marks(y, row)
        return bottom

    def _guides(self, top: float, bottom: float) -> None:
        if self.signed:
            self.canvas.line([(self.scale(0), top), (self.scale(0), bottom)], LIGHT.line, 1.2)
        if self.reference:
            x = self.scale(self.factor * self.reference[1])
            self.canvas.line([(x, top), (x, bottom)], LIGHT.muted, 1, "dash")

    def _marks(self, y: float, row: Row) -> None:
        if isinstance(row.value, str):
            return
        canvas, (middle, *ends) = self.canvas, [self.scale(self.factor * end) for end in self._ends(row)]
        color, symbol = LIGHT.accent, "square"
        if row.arm is not None:
            color, symbol = LIGHT.arm(row.arm).color, LIGHT.arm(row.arm).symbol
        if ends:
            canvas.line(
                [(x, y) for x in ends], color, 2.5 if row.leads else 1.8, "dash" if row.in_sample else "solid"
            )
            for x, value, inwards in zip(ends, self._ends(row)[1:], (5, -5), strict=True):
                in_view = self.scale.low <= self.factor * value <= self.scale.high
                tail = x if in_view else x + inwards
                canvas.line([(tail, y - 4), (x, y), (tail, y + 4)], color, 1.5)
        if row.leads:
            radius = 6.0
        elif row.heading:
            radius = 4.5
        else:
            radius = 5.5
        canvas.marker(middle, y, symbol, color, radius, row.in_sample)
        if row.shrunken is not None:
            with canvas.group(tooltip=self.words(row)[-1], data_shrunken=row.shrunken):
                canvas.marker(self.scale(self.factor * row.shrunken), y + 5, "circle", LIGHT.caution, 4, True)

    def sides(self, top: float, left: str, right: str) -> float:
        canvas = self.canvas
        middle = min(max(self.scale(0), 0.35 * canvas.width), 0.65 * canvas.width)
        before, after = wrap(f"← {left}", middle - 22, 12), wrap(f"{right} →", canvas.width - middle - 22, 12)
        return max(
            canvas.lines(middle - 10, top + 3, before, 12, color=LIGHT.muted, anchor="end"),
            canvas.lines(middle + 10, top + 3, after, 12, color=LIGHT.muted),
        )
