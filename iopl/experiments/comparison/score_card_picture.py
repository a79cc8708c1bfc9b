"""An eligibility score as a card: points to add up, and the total that decides the arm."""

import numpy as np

from iopl.experiments.comparison.picture_parts import LADDER_WIDTH, ArmBoxes, draw_ladder, draw_start
from iopl.learners.comparators.score_card import ScoreCard, Term
from iopl.plots.flowchart import GAP, LINE, MARGIN, PADDING, SIZE, SPINE
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, wrap
from iopl.policy import Arm

ANSWERS = 266
"""Where the column of answers starts."""


def score_card_svg(
    card: ScoreCard, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True
) -> str:
    canvas, arms = (
        Canvas(LADDER_WIDTH, theme(dark)),
        ArmBoxes(treated, control, sum(card.counts) if counts else 0),
    )
    y = _table(canvas, draw_start(canvas, MARGIN, arms.total), card)
    canvas.arrow([(SPINE, y), (SPINE, y + GAP)], canvas.theme.line)
    threshold, room = _number(card.threshold), arms.rung_width - 2 * PADDING
    reached = wrap([("Total of the points is", False), (f" at least {threshold}", True)], room, SIZE)
    rungs = [(reached, True, card.counts[0]), (wrap("everyone else", room, SIZE), False, card.counts[1])]
    bottom = draw_ladder(canvas, arms, y + GAP, rungs)
    terms = "; ".join(f"{term.column.title}: {', '.join(map(' '.join, _rows(term)))}" for term in card.terms)
    words = f"Add up. {terms}. A total of at least {threshold}: {treated.title}. Below it: {control.title}."
    return canvas.svg(bottom + MARGIN, "Table of points", words)


def _number(value: float) -> str:
    return np.format_float_positional(value + 0.0, trim="-").replace("-", "−")


def _rows(term: Term) -> list[tuple[str, str]]:
    """Each answer, with its points."""
    column = term.column
    rows = [(f"value in {column.unit}" if column.unit else "value", f"× {_number(term.per_unit)}")]
    if term.by_level:
        rows = [
            (column.level_title(level), _number(points))
            for level, points in zip(column.levels, term.by_level, strict=True)
        ]
    return rows + [("not recorded", _number(term.missing))] * column.optional


def _table(canvas: Canvas, top: float, card: ScoreCard) -> float:
    colors, left, right = canvas.theme, MARGIN + PADDING, LADDER_WIDTH - MARGIN - PADDING
    blocks = []
    for term in card.terms:
        name = wrap(term.column.title, ANSWERS - left - 16, SIZE)
        rows = [(wrap(answer, right - ANSWERS - 100, SIZE), points) for answer, points in _rows(term)]
        blocks.append((name, rows, max(len(name), sum(len(lines) for lines, _ in rows)) * LINE + PADDING))
    height = 36 + sum(block[2] for block in blocks)
    canvas.rect(MARGIN, top, LADDER_WIDTH - 2 * MARGIN, height, colors.card, rx=9, stroke=colors.line)
    heading = "ADD UP THE POINTS" if blocks else "NOTHING EARNS POINTS, SO THE TOTAL IS 0"
    canvas.text(left, top + 18, heading, 11.5, colors.muted, bold=True)
    canvas.text(right, top + 18, "POINTS", 11.5, colors.muted, "end", bold=True)
    y = top + 36
    for name, rows, block_height in blocks:
        canvas.line([(left, y), (right, y)], colors.grid)
        with canvas.group(data_term="yes"):
            row = y + PADDING / 2
            canvas.lines(left, row, name, SIZE)
            for lines, points in rows:
                canvas.text(right, row + LINE / 2, points, SIZE, anchor="end", bold=True)
                row = canvas.lines(ANSWERS, row, lines, SIZE)
        y += block_height
    return top + height
