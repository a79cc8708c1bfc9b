"""An eligibility score as a card: points to add up, and the total that decides the arm."""

from collections.abc import Sequence

import numpy as np

from iopl.experiments.comparison.picture_parts import Ladder, Rung, draw_start
from iopl.learners.comparators.score_card import ScoreCard, Term
from iopl.plots.flowchart import GAP, LINE, MARGIN, PADDING, SIZE, SPINE
from iopl.plots.parts import STACKED_BELOW
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, text_width, wrap
from iopl.policy import Arm

WIDEST = 560
"""Any wider, and the eye loses the line between an answer and its points."""


def score_card_svg(
    card: ScoreCard, arms: Sequence[Arm], *, dark: bool = False, counts: bool = True, width: int = WIDEST
) -> str:
    canvas, total = Canvas(min(width, WIDEST), theme(dark)), sum(card.counts) * counts
    y = _table(canvas, draw_start(canvas, MARGIN, total), card)
    canvas.arrow([(SPINE, y), (SPINE, y + GAP)], canvas.theme.line)
    ladder, threshold = Ladder(canvas, arms, total), _number(card.threshold)
    room = ladder.card_width - 2 * PADDING
    reached = wrap([("Total of the points is", False), (f" at least {threshold}", True)], room, SIZE)
    rungs = [Rung(reached, 1, card.counts[0]), Rung(wrap("everyone else", room, SIZE), 0, card.counts[1])]
    bottom = ladder.draw(y + GAP, rungs)
    terms = "; ".join(f"{term.column.title}: {', '.join(map(' '.join, _rows(term)))}" for term in card.terms)
    words = f"Add up. {terms}. A total of at least {threshold}: {arms[1].title}. Below it: {arms[0].title}."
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
    if column.optional:
        rows.append(("not recorded", _number(term.missing)))
    return rows


def _table(canvas: Canvas, top: float, card: ScoreCard) -> float:
    """In a narrow picture, each covariate's answers go beneath its name instead of beside it."""
    colors, left, right = canvas.theme, MARGIN + PADDING, canvas.width - MARGIN - PADDING
    stacked = canvas.width < STACKED_BELOW
    answers = left + 20 if stacked else canvas.width / 2 - 14
    blocks = []
    for term in card.terms:
        name = wrap(term.column.title, (right if stacked else answers - 16) - left, SIZE)
        rows = [
            (wrap(answer, right - answers - text_width(points, SIZE, bold=True) - 16, SIZE), points)
            for answer, points in _rows(term)
        ]
        lengths = len(name), sum(len(lines) for lines, _ in rows)
        blocks.append((name, rows, (sum(lengths) if stacked else max(lengths)) * LINE + PADDING))
    height = 36 + sum(block_height for _, _, block_height in blocks)
    canvas.rect(MARGIN, top, canvas.width - 2 * MARGIN, height, colors.card, rx=9, stroke=colors.line)
    heading = "ADD UP THE POINTS" if blocks else "NOTHING EARNS POINTS"
    canvas.text(left, top + 18, heading, 12, colors.muted, bold=True)
    canvas.text(right, top + 18, "POINTS", 12, colors.muted, "end", bold=True)
    y = top + 36
    for name, rows, block_height in blocks:
        canvas.line([(left, y), (right, y)], colors.grid)
        with canvas.group(data_term="yes"):
            below_name = canvas.lines(left, y + PADDING / 2, name, SIZE)
            row = below_name if stacked else y + PADDING / 2
            for lines, points in rows:
                canvas.text(right, row + LINE / 2, points, SIZE, anchor="end", bold=True)
                row = canvas.lines(answers, row, lines, SIZE)
        y += block_height
    return top + height
