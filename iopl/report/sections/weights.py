"""How does the answer depend on the weights?"""

from collections.abc import Sequence
from dataclasses import replace

from iopl.evidence.weight_sweep import Stretch, WeightSweep
from iopl.phrases import join_words
from iopl.plots.weight_sweep import arm_shares_chart, net_benefit_chart, weight_text
from iopl.report.sections.section import Figure, Section
from iopl.result import Result

TITLE = "How does the answer depend on your weights?"
NOT_FOR_TUNING = (
    "Weights are your values, or your patients'. Never choose one to make a verdict pass: that would find a "
    "benefit by chance."
)


def weighable(result: Result) -> list[int]:
    """The positions of the further outcomes that can be given a weight. Empty without a held-out check."""
    if result.check is None:
        return []
    return [k for k, each in enumerate(result.cohort.further) if not each.is_competing]


def leading(result: Result) -> int:
    """The outcome to vary first: one that stands in the way of an answer, or else the first."""
    positions = weighable(result)
    return next((k for k in result.arms.outweighed if k in positions), positions[0])


def by_weight(result: Result, position: int, weights: Sequence[float | None] | None = None) -> Section:
    """Varies the weight of one further outcome. `weights` are by default those of the analysis."""
    question = result.question
    if weights is None:
        weights = [each.weight for each in question.further]
    sweep = WeightSweep(result.cohort, result.scores, result.further, question.costs, weights, position)
    label = question.further[position].outcome.label
    figures = [Figure.of(f"net benefit by weight {position + 1}", net_benefit_chart(sweep, question, label))]
    if result.estimates is not None:
        shares = sweep.shares(result.estimates, sweep.grid.tolist())
        figures.append(
            Figure.of(f"arms by weight {position + 1}", arm_shares_chart(sweep, shares, question, label))
        )
    lead = f"{_flips(result, sweep, label)} {_certainty(result, sweep.stretches())}"
    left_out = [f.outcome.label for k, f in enumerate(question.further) if k != position and not weights[k]]
    if left_out:
        lead += f" This does not count {join_words(left_out)}."
    return Section(TITLE, lead, tuple(figures), note=f"{_terms(result, position, weights)} {NOT_FOR_TUNING}")


def every_weight(result: Result) -> list[Section]:
    """A section for each outcome, for a reader who cannot choose among them."""
    return [
        replace(
            by_weight(result, k), title=f"If the weight of {result.cohort.further[k].outcome.label} changes"
        )
        for k in weighable(result)
    ]


def _flips(result: Result, sweep: WeightSweep, label: str) -> str:
    arms = result.cohort.arms
    if not sweep.flips:
        best = max(range(len(arms)), key=lambda arm: sweep.benefit(0, arm).estimate)
        return f"{arms[best].title} leads at every weight of {label} from 0 to {weight_text(sweep.grid[-1])}."
    steps = [
        f"from {arms[flip.before].title} to {arms[flip.after].title} at {weight_text(flip.weight)}"
        for flip in sweep.flips
    ]
    return f"As the weight of {label} rises, the choice flips {join_words(steps, 'and')}."


def _certainty(result: Result, stretches: list[Stretch]) -> str:
    arms = result.cohort.arms
    better = "better" if len(arms) == 2 else "best"
    clear = [
        f"{arms[each.arm].title} is clearly {better} {_extent(each, stretches[-1].end)}"
        for each in stretches
        if each.arm is not None
    ]
    if not clear:
        return f"At none of these weights is an arm clearly {better}."
    if len(stretches) == 1:
        return "The lead is clear throughout."
    return f"{join_words(clear, 'and')}; at the other weights shown, the lead could be chance."


def _extent(stretch: Stretch, top: float) -> str:
    start, end = weight_text(stretch.start), weight_text(stretch.end)
    if stretch.start == 0:
        return f"below {end}"
    if stretch.end == top:
        return f"above {start}"
    return f"between {start} and {end}"


def _terms(result: Result, position: int, weights: Sequence[float | None]) -> str:
    """What a weight means, and what else is counted."""
    question = result.question
    parts = [
        f"At a weight of 1, {replace(question.further[position], weight=1).weight_words(question.outcome)}."
    ]
    others = [(question.further[k].outcome.label, weights[k]) for k in weighable(result) if k != position]
    if held := [f"{label} at {weight:,.4g}" for label, weight in others if weight]:
        parts.append(f"Held fixed: {join_words(held, 'and')}.")
    if question.min_benefit:
        parts.append("The least worthwhile benefit is taken off.")
    if question.budget:
        parts.append("The budget is not applied.")
    return " ".join(parts)
