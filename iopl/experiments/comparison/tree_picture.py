"""A policy tree, read from left to right, and a decision list, read from the top down."""

from iopl.experiments.comparison.picture_parts import (
    LADDER_WIDTH,
    START,
    ArmBoxes,
    card_height,
    draw_card,
    draw_ladder,
    draw_start,
)
from iopl.learners.comparators.tree import Node, Tree
from iopl.plots.flowchart import ARROW, MARGIN, PADDING, SIZE
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, Line, wrap
from iopl.policy import Arm

ROW_GAP = 12


def tree_svg(tree: Tree, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True) -> str:
    if not tree.root.fork:
        return list_svg(tree, treated, control, dark=dark, counts=counts)
    arms = ArmBoxes(treated, control, tree.root.patients if counts else 0)
    branches = _Branches(tree, arms, dark)
    above = branches.middle(tree.root) - branches.own_height(tree.root) / 2
    top = MARGIN + max(START - above, 0)
    draw_start(branches.canvas, top + above - START, arms.total)
    branches.draw(tree.root, MARGIN, top)
    bottom = top + branches.height(tree.root) + MARGIN
    return branches.canvas.svg(bottom, "Tree of questions", _in_words(tree, tree.root, arms))


def list_svg(tree: Tree, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True) -> str:
    """For a tree in which every “yes” ends at an arm."""
    canvas, arms = Canvas(LADDER_WIDTH, theme(dark)), ArmBoxes(treated, control, tree.root.patients * counts)
    node, rungs = tree.root, []
    while node.fork:
        rungs.append((_lines(tree, node, arms.rung_width), node.fork.yes.treats, node.fork.yes.patients))
        node = node.fork.no
    rungs.append((_lines(tree, node, arms.rung_width), node.treats, node.patients))
    bottom = draw_ladder(canvas, arms, draw_start(canvas, MARGIN, arms.total), rungs)
    return canvas.svg(bottom + MARGIN, "List of questions", _in_words(tree, tree.root, arms))


def _lines(tree: Tree, node: Node, width: float) -> list[Line]:
    if not node.fork:
        return wrap("every patient" if node is tree.root else "everyone else", width, SIZE)
    lines, columns = [], tree.used
    for k, condition in enumerate(node.fork.question.conditions):
        column = columns[condition.column]
        words = [(f"{'AND ' if k else ''}{column.title} is", False), (f" {condition.phrase(column)}", True)]
        lines += wrap(words, width - 2 * PADDING, SIZE)
    return lines


def _in_words(tree: Tree, node: Node, arms: ArmBoxes) -> str:
    if not node.fork:
        return arms.title(node.treats)
    yes, no = (_in_words(tree, child, arms) for child in (node.fork.yes, node.fork.no))
    return f"IF {node.fork.question.in_words(tree.used)} THEN ({yes}) ELSE ({no})"


def _depth(node: Node) -> int:
    return 1 + max(_depth(node.fork.yes), _depth(node.fork.no)) if node.fork else 0


class _Branches:
    """Each node has a horizontal band to itself and to what follows it. The arms line up at the right."""

    def __init__(self, tree: Tree, arms: ArmBoxes, dark: bool) -> None:
        levels = _depth(tree.root)
        self.arms, self.card = arms, max(158, min(280, 560 / levels - ARROW))
        self.arm_left = MARGIN + levels * (self.card + ARROW)
        self.canvas = Canvas(self.arm_left + arms.width + MARGIN, theme(dark))
        self.lines = {id(node): _lines(tree, node, self.card) for node in tree.root.walk() if node.fork}

    def own_height(self, node: Node) -> float:
        return card_height(self.lines[id(node)]) if node.fork else self.arms.height(node.treats)

    def height(self, node: Node) -> float:
        after = self.height(node.fork.yes) + ROW_GAP + self.height(node.fork.no) if node.fork else 0
        return max(self.own_height(node), after)

    def middle(self, node: Node) -> float:
        """From the top of its band: between its two branches, as far as the band allows."""
        height, half = self.height(node), self.own_height(node) / 2
        if not node.fork:
            return half
        yes, no = node.fork.yes, node.fork.no
        between = (self.middle(yes) + height - self.height(no) + self.middle(no)) / 2
        return min(max(between, half), height - half)

    def draw(self, node: Node, left: float, top: float) -> None:
        canvas, middle, right = self.canvas, top + self.middle(node), left + self.card
        if not node.fork:
            self.arms.draw(canvas, self.arm_left, middle, node.treats, node.patients)
            return
        height = self.own_height(node)
        draw_card(canvas, left, middle - height / 2, self.card, height, self.lines[id(node)])
        lower = top + self.height(node) - self.height(node.fork.no)
        for child, answer, band in ((node.fork.yes, "yes", top), (node.fork.no, "no", lower)):
            y, bend = band + self.middle(child), right + 12
            end = right + ARROW if child.fork else self.arm_left
            canvas.arrow([(right, middle), (bend, middle), (bend, y), (end, y)], canvas.theme.line)
            canvas.text(bend + 5, y - 11 if answer == "yes" else y + 11, answer, 12, canvas.theme.muted)
            with canvas.group(data_answer=answer):
                self.draw(child, right + ARROW, band)
