"""An eligibility score as a card: points to add up, and the total that decides the arm."""

import numpy as np

from iopl.comparators.score_card import ScoreCard, Term
from iopl.policy import Arm
from iopl.views.comparator_parts import ArmBoxes, card_height, draw_card, draw_start
from iopl.views.flowchart import ARROW, LINE, MARGIN, PADDING, SIZE, SPINE
from iopl.views.style import theme
from iopl.views.svg import Canvas, wrap

WIDTH = 684
ANSWERS = 340
"""Where the column of answers starts."""
STEP = 24


def score_card_svg(
    card: ScoreCard, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True
) -> str:
    canvas, arms = Canvas(WIDTH, theme(dark)), ArmBoxes(treated, control, sum(card.counts) if counts else 0)
    y = _down(canvas, draw_start(canvas, MARGIN, MARGIN, arms.total))
    y = _down(canvas, _table(canvas, y, card))
    threshold, width = _number(card.threshold), WIDTH - 2 * MARGIN - ARROW - arms.width
    endings = ((True, f"at least {threshold}"), (False, f"below {threshold}"))
    for (treats, total), patients in zip(endings, card.counts, strict=True):
        lines = wrap([("Total of the points is", False), (f" {total}", True)], width - 2 * PADDING, SIZE)
        if not treats:
            apart = (arms.height(True) + arms.height(False)) / 2 + 12 - card_height(lines)
            canvas.text(SPINE + 11, y + max(apart, STEP) / 2, "no", 12, canvas.theme.muted)
            y = _down(canvas, y, max(apart, STEP))
        middle = y + card_height(lines) / 2
        draw_card(canvas, MARGIN, middle, width, lines)
        canvas.arrow([(MARGIN + width, middle), (MARGIN + width + ARROW, middle)], canvas.theme.line)
        canvas.text(MARGIN + width + 12, middle - 12, "yes", 12, canvas.theme.muted)
        arms.draw(canvas, MARGIN + width + ARROW, middle, treats, patients)
        y += card_height(lines)
    terms = "; ".join(f"{term.column.title}: {', '.join(map(' '.join, _rows(term)))}" for term in card.terms)
    words = f"Add up. {terms}. A total of at least {threshold}: {treated.title}. Below it: {control.title}."
    return canvas.svg(middle + arms.height(False) / 2 + MARGIN, "Table of points", words)


def _down(canvas: Canvas, top: float, length: float = STEP) -> float:
    canvas.arrow([(SPINE, top), (SPINE, top + length)], canvas.theme.line)
    return top + length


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
    colors, left, right = canvas.theme, MARGIN + PADDING, WIDTH - MARGIN - PADDING
    blocks = []
    for term in card.terms:
        name = wrap(term.column.title, ANSWERS - left - 16, SIZE)
        rows = [(wrap(answer, right - ANSWERS - 130, SIZE), points) for answer, points in _rows(term)]
        blocks.append((name, rows, max(len(name), sum(len(lines) for lines, _ in rows)) * LINE + PADDING))
    height = 36 + sum(block[2] for block in blocks)
    canvas.rect(MARGIN, top, WIDTH - 2 * MARGIN, height, colors.card, rx=9, stroke=colors.line)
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
