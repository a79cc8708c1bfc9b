"""The forest table: the benefit in each subgroup, under the heading of its characteristic."""

from collections.abc import Sequence
from statistics import median

from iopl.evidence.findings import Estimate
from iopl.outcome import Outcome
from iopl.plots.intervals import Row, RowNumbers
from iopl.plots.parts import EDGE, WIDTH, Key, LabelledRows, legend, row_label, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, text_width, wrap

_LEAST_IN_FOREST = 10
_WIDEST_IN_VIEW = 4
"""In a forest, an interval this many times wider than the median one may end in an arrow."""


def forest_svg(
    rows: Sequence[Row],
    outcome: Outcome,
    title: str,
    sides: tuple[str, str],
    reference: tuple[str, float] | None = None,
    width: int = WIDTH,
) -> str:
    """`sides` say what lies left and right of zero. `reference` is a named value, drawn as a dashed line."""
    forest = _Forest(rows, outcome, width, reference)
    top = forest.header()
    for k, row in enumerate(rows):
        top = forest.row(top, row, opens=not k or not row.heading or row.heading != rows[k - 1].heading)
    bottom = forest.sides(x_axis(forest.canvas, forest.scale, top, title), *sides)
    return forest.canvas.svg(bottom + 8, title, forest.said.description())


class _Forest:
    def __init__(
        self, rows: Sequence[Row], outcome: Outcome, width: int, reference: tuple[str, float] | None
    ) -> None:
        self.rows, self.outcome, self.reference = rows, outcome, reference
        self.canvas, self.factor = Canvas(width), outcome.factor
        self.layout, self.said = LabelledRows(self.canvas), RowNumbers(rows, outcome, signed=True)
        intervals = [row.value for row in rows if isinstance(row.value, Estimate)]
        self.numbers = 10 + max(
            sum(text_width(words, 13, bold) for words, bold in self.said.figures(row)) for row in rows
        )
        self.numbers = min(self.numbers, (0.5 if self.layout.stacked else 0.3) * width)
        self.shrunken_room = 0.0
        if shrunken := [self.said.shrunken(row) for row in rows if row.shrunken is not None]:
            self.shrunken_room = 24 + max(text_width(words, 13) for words in shrunken)
            self.numbers += self.shrunken_room
        values = self._values_in_view(intervals)
        values += [row.shrunken for row in rows if row.shrunken is not None]
        values.append(0.0)
        if reference:
            values.append(reference[1])
        right = width - EDGE - (14 if self.layout.stacked else self.numbers + 6)
        self.scale = Scale.around([self.factor * value for value in values], self.layout.left, right)

    def _values_in_view(self, intervals: list[Estimate]) -> list[float]:
        """In a forest, a tiny subgroup's interval may run off the axis, so as not to squash the rest."""
        ends = [self.said.ends(row) for row in self.rows]
        if len(intervals) < _LEAST_IN_FOREST:
            return [end for each in ends for end in each]
        usual = _WIDEST_IN_VIEW * median(each.high - each.low for each in intervals)
        return [
            end
            for each in ends
            for end in (each if max(each, default=0) - min(each, default=0) <= usual else each[:1])
        ]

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
        figures = wrap(self.said.figures(row), self.numbers - self.shrunken_room, 13)
        figures_top = top + pad if stacked else max(top, y - 9.1 * len(figures))
        ink = LIGHT.muted if row.in_sample or isinstance(row.value, str) else LIGHT.ink
        right = canvas.width - EDGE
        end = canvas.lines(right - self.shrunken_room, figures_top, figures, 13, anchor="end", color=ink)
        if row.shrunken is not None:
            canvas.marker(
                right - self.shrunken_room + 14, figures_top + 9, "circle", LIGHT.caution, 3.5, True
            )
            canvas.text(right, figures_top + 9.1, self.said.shrunken(row), 13, LIGHT.caution, "end")
        if stacked and end + 12 > y:
            y, bottom = end + 12, end + 20 + pad
        bottom = max(bottom, end)
        self._guides(*((y - 11, y + 11) if stacked else (start, bottom)))
        self._marks(y, row)
        return bottom

    def _guides(self, top: float, bottom: float) -> None:
        self.canvas.line([(self.scale(0), top), (self.scale(0), bottom)], LIGHT.line, 1.2)
        if self.reference:
            x = self.scale(self.factor * self.reference[1])
            self.canvas.line([(x, top), (x, bottom)], LIGHT.muted, 1, "dash")

    def _marks(self, y: float, row: Row) -> None:
        if isinstance(row.value, str):
            return
        canvas, (middle, *ends) = self.canvas, [self.scale(self.factor * end) for end in self.said.ends(row)]
        color, symbol = LIGHT.accent, "square"
        if row.arm is not None:
            color, symbol = LIGHT.arm(row.arm).color, LIGHT.arm(row.arm).symbol
        if ends:
            canvas.line(
                [(x, y) for x in ends], color, 2.5 if row.leads else 1.8, "dash" if row.in_sample else "solid"
            )
            for x, value, inwards in zip(ends, self.said.ends(row)[1:], (5, -5), strict=True):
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
            with canvas.group(tooltip=self.said.words(row)[-1], data_shrunken=row.shrunken):
                canvas.marker(self.scale(self.factor * row.shrunken), y + 5, "circle", LIGHT.caution, 4, True)

    def sides(self, top: float, left: str, right: str) -> float:
        canvas = self.canvas
        middle = min(max(self.scale(0), 0.35 * canvas.width), 0.65 * canvas.width)
        before, after = wrap(f"← {left}", middle - 22, 12), wrap(f"{right} →", canvas.width - middle - 22, 12)
        return max(
            canvas.lines(middle - 10, top + 3, before, 12, color=LIGHT.muted, anchor="end"),
            canvas.lines(middle + 10, top + 3, after, 12, color=LIGHT.muted),
        )
