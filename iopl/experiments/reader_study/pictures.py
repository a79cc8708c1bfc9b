"""The three systems as a study's participants see them: in one style, and without the trial's counts."""

from xml.etree import ElementTree

from iopl.experiments.comparison.score_card_picture import score_card_svg
from iopl.experiments.comparison.tree_picture import tree_svg
from iopl.learners.comparators.score_card import ScoreCard
from iopl.learners.comparators.tree import Tree
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Policy


def draw_system(model: Policy | ScoreCard | Tree, policy: Policy, dark: bool) -> str:
    if isinstance(model, Policy):
        return flowchart_svg(model, dark=dark, counts=False)
    if isinstance(model, ScoreCard):
        return score_card_svg(model, policy.treated, policy.control, dark=dark, counts=False)
    return tree_svg(model, policy.treated, policy.control, dark=dark, counts=False)


def description(svg: str) -> str:
    """A picture's own account of itself, for screen readers."""
    return ElementTree.fromstring(svg).findtext("{*}desc", "")
