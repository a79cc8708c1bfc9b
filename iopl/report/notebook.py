"""How a result shows itself in a notebook."""

from html import escape

from iopl.evidence import wording
from iopl.plots.flowchart import flowchart_svg
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.arms import side_by_side
from iopl.report.sections.further import all_outcomes
from iopl.report.sections.limits import warnings
from iopl.report.sections.section import table_html
from iopl.report.trial_source import SIMULATED, extent
from iopl.report.verdict import verdict_html
from iopl.result import Result


def result_html(result: Result) -> str:
    """The answer, and beneath it the flowchart, or the arms side by side if there is no rule."""
    policy, cohort = result.policy, result.cohort
    picture = flowchart_svg(policy)
    if not policy.rules:
        picture += side_by_side(result).svg()
    if (section := all_outcomes(EvaluatedPolicy.fitted(result))) and section.table is not None:
        picture += table_html(section.table)
    notes = [extent(cohort, result.question)]
    if cohort.simulated:
        notes.append(SIMULATED)
    notes += [*cohort.design.notes, *warnings(result), wording.caution(policy)]
    return (
        f'<div style="max-width:760px">{verdict_html(policy.provenance, has_rules=bool(policy.rules))}'
        f'<div style="overflow-x:auto;margin:.6em 0">{picture}</div>'
        f"{''.join(f'<p>{escape(note)}</p>' for note in notes)}</div>"
    )
