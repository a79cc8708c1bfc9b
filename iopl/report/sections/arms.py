"""Which arm is better overall?"""

from iopl.cohort.baseline_table import display_order
from iopl.evidence.arm_comparison import ArmComparison
from iopl.evidence.conclusion import rank_arms
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit, balancing_weights
from iopl.phrases import join_words
from iopl.plots.arm_cards import Card, arm_cards_svg
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.plots.style import count, percent, shorten
from iopl.report.sections import observed
from iopl.report.sections.section import Figure, Section
from iopl.result import Result

DIFFERENCES = "differences between arms"


def which_arm(result: Result, *, said_above: bool = False) -> Section:
    """With `said_above`, the answer stands just above the section, and is not repeated."""
    cohort = result.cohort
    comparison = ArmComparison(result.question, rank_arms(result.question, result.arms))
    section = outcomes(result)
    lead, figures = section.lead, list(section.figures)
    if result.check is not None and not said_above:
        lead = f"{comparison.headline()}. {comparison.sentences()} {_at_horizon(result)}".strip()
    note = (
        "The figures are adjusted for baseline characteristics, so they can differ a little from plain "
        "averages."
    )
    weights = balancing_weights(cohort, result.overlap)
    if curves := observed.curve_figures(cohort, weights):
        figures += curves
        kind = "Kaplan–Meier" if cohort.competing is None else "cumulative incidence"
        note += f" The {kind} curves are {weighting(result)}."
    # A change from baseline can take few values too, but they are no grades.
    if not result.setup.baseline and (grades := observed.grades_figure(cohort, weights)):
        figures.append(grades)
        note += f" The shares in each grade are {weighting(result)}."
    # With two arms, the difference is one number, which the answer or the survival curves already give.
    if result.check is not None and (len(cohort.arms) > 2 or (cohort.event is None and not said_above)):
        figures.append(_differences_from_control(result))
    if len(cohort.arms) > 2:
        note += " Each interval stands alone; calling an arm the best allows for the number of comparisons."
    question = f"Which arm is {'better' if len(cohort.arms) == 2 else 'best'} overall?"
    title = question if result.check else section.title
    return Section(title, lead, tuple(figures), observed.events_table(cohort), note)


def outcomes(result: Result) -> Section:
    """The arms side by side, with no claim about which is better."""
    gross = NetScale(result.question).gross_suffix
    parts = [
        f"If everyone were given the same arm: {result.cohort.outcome.measure}{gross}.",
        _at_horizon(result),
    ]
    if result.check is None:
        parts.append("Without a verdict, a difference here may be chance.")
    return Section("The outcome on each arm", " ".join(filter(None, parts)), (side_by_side(result),))


def weighting(result: Result) -> str:
    """How `balancing_weights` treats the observed outcomes, to complete "The outcomes are …"."""
    design = result.cohort.design
    weights = []
    if design.weight is not None:
        weights.append("the sampling weights")
    if design.recording is not None:
        weights.append("the inverse chance of being recorded")
    if result.overlap is not None:
        weights.append("the inverse chance of the arm received")
    elif design.stratum is not None:
        weights.append("the allocation ratios of the strata")
    words = f"weighted by {join_words(weights, 'and')}" if weights else "not adjusted"
    if design.imputation is not None:
        words += ", and pooled over the imputations"
    return words


def side_by_side(result: Result) -> Figure:
    cohort = result.cohort
    cards = [
        Card(cohort.arms[k].title, result.arms.values[k], k, count(cohort.arm_sizes[k]))
        for k in display_order(len(cohort.arms))
    ]
    title = f"{cohort.outcome.measure}, on each arm"
    return Figure(
        "arms",
        lambda width: arm_cards_svg(cards, cohort.outcome, title, width=width),
    )


def _differences_from_control(result: Result) -> Figure:
    cohort, costs = result.cohort, result.settings.costs(result.cohort.arms)
    outcome = cohort.outcome
    # A costly control is the one whose gain is in question.
    base = 1 if len(costs) == 2 and costs[0] > costs[1] else 0
    others = [k for k in range(len(costs)) if k != base]
    rows = [
        Row(cohort.arms[k].title, "", as_benefit(result.arms.differences[k][base], outcome.sign), k)
        for k in others
    ]
    control = shorten(cohort.arms[base].title, 60)
    gross = NetScale(result.question).gross_suffix
    title = f"Benefit over {control}{outcome_unit(outcome)}{gross}"
    least = max(costs[k] for k in others) - costs[base]
    reference = ("Least worthwhile benefit", least) if least > 0 else None
    sides = (f"Worse than {control}", f"Better than {control}")
    return Figure.of(
        DIFFERENCES,
        intervals_chart(rows, outcome, title, sides=sides, reference=reference),
    )


def _at_horizon(result: Result) -> str:
    """The share on each arm who are free of the event, or have had it. Empty for other kinds of outcome."""
    cohort = result.cohort
    if cohort.event is None:
        return ""
    curves = observed.curves_by_arm(cohort, balancing_weights(cohort, result.overlap))
    shares = {k: curve.at_horizon for k, curve in curves.items() if curve.at_horizon is not None}
    if not shares:
        return ""
    state = "were still free of the event"
    if cohort.competing is not None:
        shares, state = {k: 1 - share for k, share in shares.items()}, "had had the event"
    parts = [f"{percent(share)} on {cohort.arms[k].title}" for k, share in shares.items()]
    horizon = cohort.outcome.exact_amount(next(iter(curves.values())).horizon)
    return f"At {horizon}, {join_words(parts, 'and')} {state}."
