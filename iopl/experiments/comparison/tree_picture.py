"""A policy tree and a decision list as pictures."""

from collections.abc import Sequence

from iopl.experiments.comparison.picture_parts import (
    LEAST_ARM_WIDTH,
    START,
    ArmBoxes,
    Ladder,
    Rung,
    card_height,
    draw_card,
    draw_start,
)
from iopl.learners.comparators.tree import DecisionTree, TreeNode
from iopl.plots.flowchart import ARROW, MARGIN, PADDING, SIZE
from iopl.plots.parts import WIDTH
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, Line, wrap
from iopl.policy import Arm

ROW_GAP = 12
NARROWEST_CARD, WIDEST_CARD = 125, 280


def tree_svg(
    tree: DecisionTree, arms: Sequence[Arm], *, dark: bool = False, counts: bool = True, width: int = WIDTH
) -> str:
    """It branches from left to right where there is room, and is indented from the top down elsewhere."""
    if not tree.root.fork:
        return list_svg(tree, arms, dark=dark, counts=counts, width=width)
    canvas, total, levels = Canvas(width, theme(dark)), tree.root.patients * counts, _depth(tree.root)
    boxes = ArmBoxes.fitting(arms, total, 0.25 * width)
    card = min((width - 2 * MARGIN - boxes.width) / levels - ARROW, WIDEST_CARD)
    if card >= NARROWEST_CARD:
        bottom = _Branching(canvas, tree, boxes, card).draw()
    else:
        bottom = _Indented(canvas, tree, arms, total).draw(
            tree.root, MARGIN, draw_start(canvas, MARGIN, total)
        )
    return canvas.svg(bottom + MARGIN, "Tree of questions", _in_words(tree, tree.root, arms))


def list_svg(
    tree: DecisionTree, arms: Sequence[Arm], *, dark: bool = False, counts: bool = True, width: int = WIDTH
) -> str:
    """For a tree in which every “yes” ends at an arm."""
    canvas, total = Canvas(width, theme(dark)), tree.root.patients * counts
    ladder, node, rungs = Ladder(canvas, arms, total), tree.root, []
    while node.fork:
        rungs.append(Rung(_lines(tree, node, ladder.card_width), node.fork.yes.arm, node.fork.yes.patients))
        node = node.fork.no
    rungs.append(Rung(_lines(tree, node, ladder.card_width), node.arm, node.patients))
    bottom = ladder.draw(draw_start(canvas, MARGIN, total), rungs)
    return canvas.svg(bottom + MARGIN, "List of questions", _in_words(tree, tree.root, arms))


def _lines(tree: DecisionTree, node: TreeNode, width: float) -> list[Line]:
    if not node.fork:
        return wrap("every patient" if node is tree.root else "everyone else", width, SIZE)
    lines, columns = [], tree.used
    for k, condition in enumerate(node.fork.question.conditions):
        column = columns[condition.column]
        words = [(f"{'AND ' if k else ''}{column.title} is", False), (f" {condition.phrase(column)}", True)]
        lines += wrap(words, width - 2 * PADDING, SIZE)
    return lines


def _in_words(tree: DecisionTree, node: TreeNode, arms: Sequence[Arm]) -> str:
    if not node.fork:
        return arms[node.arm].title
    yes, no = (_in_words(tree, child, arms) for child in (node.fork.yes, node.fork.no))
    return f"IF {node.fork.question.in_words(tree.used)} THEN ({yes}) ELSE ({no})"


def _depth(node: TreeNode) -> int:
    return 1 + max(_depth(node.fork.yes), _depth(node.fork.no)) if node.fork else 0


class _Branching:
    """Each node has a horizontal band to itself and to what follows it. The arms line up at the right."""

    def __init__(self, canvas: Canvas, tree: DecisionTree, boxes: ArmBoxes, card_width: float) -> None:
        self.canvas, self.root, self.boxes, self.card = canvas, tree.root, boxes, card_width
        self.arm_left = MARGIN + _depth(tree.root) * (card_width + ARROW)
        self.lines = {id(node): _lines(tree, node, card_width) for node in tree.root.walk() if node.fork}

    def draw(self) -> float:
        """Returns the bottom."""
        above = self._middle(self.root) - self._own_height(self.root) / 2
        top = MARGIN + max(START - above, 0)
        draw_start(self.canvas, top + above - START, self.boxes.total)
        self._draw(self.root, MARGIN, top)
        return top + self._height(self.root)

    def _own_height(self, node: TreeNode) -> float:
        return card_height(self.lines[id(node)]) if node.fork else self.boxes.height(node.arm)

    def _height(self, node: TreeNode) -> float:
        after = self._height(node.fork.yes) + ROW_GAP + self._height(node.fork.no) if node.fork else 0
        return max(self._own_height(node), after)

    def _middle(self, node: TreeNode) -> float:
        """From the top of its band: between its two branches, as far as the band allows."""
        height, half = self._height(node), self._own_height(node) / 2
        if not node.fork:
            return half
        yes, no = node.fork.yes, node.fork.no
        between = (self._middle(yes) + height - self._height(no) + self._middle(no)) / 2
        return min(max(between, half), height - half)

    def _draw(self, node: TreeNode, left: float, top: float) -> None:
        canvas, middle, right = self.canvas, top + self._middle(node), left + self.card
        if not node.fork:
            self.boxes.draw(canvas, self.arm_left, top, node.arm, node.patients)
            return
        height = self._own_height(node)
        draw_card(canvas, left, middle - height / 2, self.card, height, self.lines[id(node)])
        lower = top + self._height(node) - self._height(node.fork.no)
        for child, answer, band in ((node.fork.yes, "yes", top), (node.fork.no, "no", lower)):
            y, bend = band + self._middle(child), right + 12
            end = right + ARROW if child.fork else self.arm_left
            canvas.arrow([(right, middle), (bend, middle), (bend, y), (end, y)], canvas.theme.line)
            canvas.text(bend + 5, y - 11 if answer == "yes" else y + 11, answer, 12, canvas.theme.muted)
            with canvas.group(data_answer=answer):
                self._draw(child, right + ARROW, band)


class _Indented:
    """Each question's two answers stand beneath it, one step to the right."""

    def __init__(self, canvas: Canvas, tree: DecisionTree, arms: Sequence[Arm], total: int) -> None:
        self.canvas, self.tree = canvas, tree
        room, levels = canvas.width - 2 * MARGIN, _depth(tree.root)
        self.step = min(48, (room - LEAST_ARM_WIDTH) / levels)
        self.boxes = ArmBoxes.fitting(arms, total, room - levels * self.step)

    def draw(self, node: TreeNode, left: float, top: float) -> float:
        """Returns the bottom."""
        canvas = self.canvas
        if not node.fork:
            self.boxes.draw(canvas, left, top, node.arm, node.patients)
            return top + self.boxes.height(node.arm)
        width = min(canvas.width - MARGIN - left, 1.5 * WIDEST_CARD)
        lines = _lines(self.tree, node, width)
        draw_card(canvas, left, top, width, card_height(lines), lines)
        bottom = card_bottom = top + card_height(lines)
        spine, indent = left + 10, left + self.step
        # With no room for the answer on its arrow, it goes above the box that it leads to.
        gap, above = (ROW_GAP, 10) if self.step >= 44 else (24, -10)
        for child, answer in ((node.fork.yes, "yes"), (node.fork.no, "no")):
            y = bottom + gap + 22
            canvas.arrow([(spine, card_bottom), (spine, y), (indent, y)], canvas.theme.line)
            canvas.text(spine + 6, bottom + gap + above, answer, 12, canvas.theme.muted)
            with canvas.group(data_answer=answer):
                bottom = self.draw(child, indent, bottom + gap)
        return bottom
