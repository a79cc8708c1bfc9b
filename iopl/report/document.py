"""One HTML file that opens offline and prints on A4, and the policy as plain text."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from textwrap import fill

import jinja2

from iopl.evidence.wording import CAUTION
from iopl.plots.flowchart import flowchart_pages
from iopl.plots.overlay import overlay_notes
from iopl.plots.projection import Projection, default_axes
from iopl.plots.still_overlay import patients_svg
from iopl.policy import Policy
from iopl.report.sections import methods, robustness, rules, values
from iopl.report.sections.cohort import patients
from iopl.report.sections.section import Section, table_html
from iopl.report.showing import Showing
from iopl.report.trade_off import trade_off_svg
from iopl.report.verdict import verdict_html
from iopl.result import Result

TEMPLATES = Path(__file__).parent / "templates"
_FLOWCHART_HEIGHTS = (740, 920)
"""What fits on the first page, beneath the verdict, and on a later one."""


def report_html(result: Result, *, patient_level: bool = False, explored: Showing | None = None) -> str:
    """Nothing about single patients is in it, unless `patient_level` asks for the plot of them.

    The report is always of the analysis's own policy. An `explored` one is added after it, marked as such.
    """
    showing = Showing.fitted(result)
    chapters: dict[str, Sequence[Section | None]] = {
        "The evidence": [
            values.values(showing),
            values.differences(showing),
            values.hundred(showing),
            _sizes(showing),
        ],
        "Rule by rule" if result.policy.rules else "The two arms": [
            *rules.rule_by_rule(showing),
            rules.survival(showing),
            _overlay(showing) if patient_level else None,
        ],
        "Stability": robustness.stability(showing),
        "Overlap and balance": robustness.overlap(showing),
        "The cohort": patients(result.cohort),
    }
    is_other = explored is not None and not explored.is_fitted
    return _template().render(
        result=result,
        caution=CAUTION,
        policy=_policy(showing, "The policy"),
        chapters={title: list(filter(None, parts)) for title, parts in chapters.items() if parts},
        explored=explored if is_other else None,
        explored_sections=[_policy(explored, ""), values.values(explored)] if explored and is_other else [],
        limits=methods.limits(result),
        methods=[methods.methods(result), methods.search(result)],
    )


def policy_text(policy: Policy) -> str:
    """The rules, with what a reader needs in order to judge them."""
    about = policy.provenance
    before = [fill(text, 100) for text in (about.question, about.origin, about.sentence) if text]
    return "\n\n".join([*before, str(policy), fill(CAUTION, 100)]) + "\n"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(table=table_html, verdict=verdict_html)
    return environment.get_template("report.html")


def _policy(showing: Showing, title: str) -> Section:
    return Section(
        title, rules.policy_lead(showing), tuple(flowchart_pages(showing.policy, *_FLOWCHART_HEIGHTS))
    )


def _sizes(showing: Showing) -> Section | None:
    if not showing.result.sizes:
        return None
    return Section("How many rules?", values.TRADE_OFF, (trade_off_svg(showing.result, showing.colors),))


def _overlay(showing: Showing) -> Section:
    policy, cohort = showing.policy, showing.cohort
    axes = default_axes(policy)
    return Section(
        "Where the patients fall",
        "Each mark is one patient, so share this report only with people who may see the data.",
        (patients_svg(Projection(policy, cohort, *axes), policy, cohort, showing.colors),),
        note=" ".join(overlay_notes(policy, cohort, *axes)),
    )
