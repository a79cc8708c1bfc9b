"""The systems as a study's participants see them: in one style and text size, without the trial's counts."""

from collections.abc import Sequence
from xml.etree import ElementTree

from iopl.experiments.comparison.score_card_picture import score_card_svg
from iopl.experiments.comparison.tree_picture import tree_svg
from iopl.learners.comparators.score_card import ScoreCard
from iopl.learners.comparators.tree import DecisionTree
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Arm, Policy

Classifier = Policy | ScoreCard | DecisionTree
WIDE = 720
"""What fits beside a patient's card on a laptop, and alone on an upright tablet."""


def draw_system(model: Classifier, arms: Sequence[Arm], width: int, dark: bool) -> str:
    if isinstance(model, Policy):
        # A label about the evidence would mark out one system from the others.
        return flowchart_svg(model, dark=dark, counts=False, width=width, evidence=False)
    if isinstance(model, ScoreCard):
        return score_card_svg(model, arms, dark=dark, counts=False, width=width)
    return tree_svg(model, arms, dark=dark, counts=False, width=width)


def description(svg: str) -> str:
    """A picture's own account of itself, for screen readers."""
    return ElementTree.fromstring(svg).findtext("{*}desc", "")
