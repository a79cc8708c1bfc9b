"""A policy tree, read from left to right, and a decision list, read from the top down."""

from iopl.comparators.tree import Node, Tree
from iopl.policy import Arm
from iopl.views.comparator_parts import ArmBoxes, card_height, draw_card, draw_start
from iopl.views.flowchart import ARROW, GAP, MARGIN, PADDING, SIZE
from iopl.views.style import theme
from iopl.views.svg import Canvas, Line, wrap

QUESTION_WIDTH = 158
ROW_GAP = 12
START = 54
"""The room above the first question for the label that points at it."""


def tree_svg(tree: Tree, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True) -> str:
    if not tree.root.fork:
        return list_svg(tree, treated, control, dark=dark, counts=counts)
    arms = ArmBoxes(treated, control, tree.root.patients if counts else 0)
    levels = _depth(tree.root)
    card = max(QUESTION_WIDTH, min(280, 560 / levels - ARROW))
    painter = _Painter(tree, arms, card, MARGIN + levels * (card + ARROW), dark)
    above = painter.middle(tree.root) - painter.own_height(tree.root) / 2
    top = MARGIN + max(START - above, 0)
    painter.branch(tree.root, MARGIN, top)
    painter.start(top + above)
    return painter.finish(top + painter.height(tree.root), "Tree of questions")


def list_svg(tree: Tree, treated: Arm, control: Arm, *, dark: bool = False, counts: bool = True) -> str:
    """For a tree in which every “yes” ends at an arm."""
    arms = ArmBoxes(treated, control, tree.root.patients if counts else 0)
    painter = _Painter(tree, arms, 460, MARGIN + 460 + ARROW, dark)
    painter.start(MARGIN + START)
    return painter.finish(painter.rung(tree.root, MARGIN + START), "List of questions")


def _depth(node: Node) -> int:
    return 1 + max(_depth(node.fork.yes), _depth(node.fork.no)) if node.fork else 0


class _Painter:
    def __init__(self, tree: Tree, arms: ArmBoxes, card: float, arm_left: float, dark: bool) -> None:
        self.tree, self.arms, self.card, self.arm_left = tree, arms, card, arm_left
        self.columns = tree.used
        self.canvas = Canvas(arm_left + arms.width + MARGIN, theme(dark))

    def lines(self, node: Node) -> list[Line]:
        if not node.fork:
            return wrap("every patient" if node is self.tree.root else "everyone else", self.card, SIZE)
        lines = []
        for k, condition in enumerate(node.fork.question.conditions):
            column = self.columns[condition.column]
            subject = f"{'AND ' if k else ''}{column.title} is"
            words = [(subject, False), (f" {condition.phrase(column)}", True)]
            lines += wrap(words, self.card - 2 * PADDING, SIZE)
        return lines

    def own_height(self, node: Node) -> float:
        return card_height(self.lines(node)) if node.fork else self.arms.height(node.treats)

    def height(self, node: Node) -> float:
        """Of the band that the node and everything after it take up."""
        if not node.fork:
            return self.own_height(node)
        return max(self.own_height(node), self.height(node.fork.yes) + ROW_GAP + self.height(node.fork.no))

    def middle(self, node: Node) -> float:
        """From the top of its band: between its two branches, as far as the band allows."""
        if not node.fork:
            return self.height(node) / 2
        yes, no, half = node.fork.yes, node.fork.no, self.own_height(node) / 2
        between = (self.middle(yes) + self.height(node) - self.height(no) + self.middle(no)) / 2
        return min(max(between, half), self.height(node) - half)

    def branch(self, node: Node, left: float, top: float) -> None:
        middle, right = top + self.middle(node), left + self.card
        if not node.fork:
            self.arms.draw(self.canvas, self.arm_left, middle, node.treats, node.patients)
            return
        draw_card(self.canvas, left, middle, self.card, self.lines(node))
        lower = top + self.height(node) - self.height(node.fork.no)
        for child, answer, band in ((node.fork.yes, "yes", top), (node.fork.no, "no", lower)):
            y, bend = band + self.middle(child), right + 12
            end = right + ARROW if child.fork else self.arm_left
            self.canvas.arrow([(right, middle), (bend, middle), (bend, y), (end, y)], self.canvas.theme.line)
            self.label(bend + 5, y - 11 if answer == "yes" else y + 11, answer)
            with self.canvas.group(data_answer=answer):
                self.branch(child, right + ARROW, band)

    def rung(self, node: Node, top: float) -> float:
        """One step of a list, and those below it. Returns the bottom of the last."""
        end, lines = node.fork.yes if node.fork else node, self.lines(node)
        height = max(card_height(lines), self.arms.height(end.treats))
        middle, right = top + card_height(lines) / 2, MARGIN + self.card
        draw_card(self.canvas, MARGIN, middle, self.card, lines)
        self.canvas.arrow([(right, middle), (self.arm_left, middle)], self.canvas.theme.line)
        self.arms.draw(self.canvas, self.arm_left, middle, end.treats, end.patients)
        if not node.fork:
            return middle + height / 2
        bottom, following = top + card_height(lines), top + height + GAP - 8
        self.label(right + 12, middle - 12, "yes")
        self.canvas.arrow([(MARGIN + 26, bottom), (MARGIN + 26, following)], self.canvas.theme.line)
        self.label(MARGIN + 37, (bottom + following) / 2, "no")
        return self.rung(node.fork.no, following)

    def label(self, x: float, y: float, answer: str) -> None:
        self.canvas.text(x, y, answer, 12, self.canvas.theme.muted)

    def start(self, card_top: float) -> None:
        bottom = draw_start(self.canvas, MARGIN, card_top - START, self.arms.total)
        self.canvas.arrow([(MARGIN + 26, bottom), (MARGIN + 26, card_top)], self.canvas.theme.line)

    def finish(self, bottom: float, title: str) -> str:
        return self.canvas.svg(bottom + MARGIN, title, self.in_words(self.tree.root))

    def in_words(self, node: Node) -> str:
        if not node.fork:
            return self.arms.title(node.treats)
        question = node.fork.question.in_words(self.columns)
        return f"IF {question} THEN ({self.in_words(node.fork.yes)}) ELSE ({self.in_words(node.fork.no)})"
