"""One HTML file that opens offline, prints on A4 and holds no script."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import jinja2

from iopl.plots.flowchart import flowchart_pages
from iopl.plots.parts import NARROW
from iopl.policy.verdict import Verdict
from iopl.report import raster
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import (
    arms,
    calibration,
    further,
    limits,
    methods,
    risk,
    robustness,
    rules,
    search,
    sizes,
    values,
    variation,
    weights,
    worth,
)
from iopl.report.sections.cohort import patients
from iopl.report.sections.confirmation import confirmation
from iopl.report.sections.overlay import where_patients_fall
from iopl.report.sections.section import Figure, Section, table_html
from iopl.report.trial_source import SIMULATED, TrialSource, extent, slug
from iopl.report.verdict import verdict_html
from iopl.result import Result

TEMPLATES = Path(__file__).parent / "templates"
_SUMMARY_HEIGHT = 470
"""The tallest flowchart that fits on the summary's page."""
_PAGE_HEIGHT = 900
_MOST_IN_FOREST = 6
"""The characteristics whose subgroups fit on one page."""


def report_html(
    result: Result,
    *,
    source: TrialSource | None = None,
    patient_level: bool = False,
    explored: EvaluatedPolicy | None = None,
    axes: tuple[str, str] | None = None,
) -> str:
    """The report of an analysis: a one-page summary, and then the evidence and the methods.

    Nothing about single patients is in it, unless `patient_level` asks for the plot of them, on `axes`. It is
    always of the analysis's own policy. An `explored` one is added after it, marked as such.
    """
    cohort, evaluated = result.cohort, EvaluatedPolicy.fitted(result)
    source = source or TrialSource.of(cohort)
    has_rules, flowchart = bool(result.policy.rules), _flowchart(evaluated)
    # Rules that were not shown to help stay off the summary, which may be all that a colleague reads.
    fits = (
        result.verdict == Verdict.TAILORING_HELPS
        and len(flowchart_pages(result.policy, _SUMMARY_HEIGHT, _PAGE_HEIGHT)) == 1
    )
    by_risk = risk.benefit_by_risk(result) if risk.leads_with_risk(result) else None
    all_outcomes = further.all_outcomes(evaluated)
    summary = [flowchart, all_outcomes, by_risk] if fits else [all_outcomes or arms.outcomes(result), by_risk]
    findings = ["" if by_risk else variation.variation_sentence(result), limits.why_no_rule(result)]
    overall = arms.which_arm(result)
    if not (fits or all_outcomes):
        # The first figure, the arms side by side, is on the summary.
        overall = replace(overall, figures=overall.figures[1:])
    if predictions := calibration.how_well_it_predicts(result.policy):
        # The sentence covers the predicted benefit too, whose charts would take one for each arm.
        predictions = replace(predictions, figures=predictions.figures[:1])
    rule_sections = rules.rule_by_rule(evaluated) if has_rules else []
    if has_rules and not fits:
        rule_sections.insert(0, flowchart)
    chapters: dict[str, Sequence[Section | None]] = {
        "The rules": rule_sections,
        "The evidence": [
            overall,
            values.values(evaluated),
            values.differences(evaluated),
            sizes.how_many_rules(result),
            confirmation(evaluated),
        ],
        "Benefit against harm": [further.by_risk(result), *weights.every_weight(result)],
        "Further questions": [
            None if by_risk else variation.does_benefit_vary(result),
            variation.forest(result, columns=variation.forest_columns(result)[:_MOST_IN_FOREST]),
            worth.who_gains_enough(result, worth.costly_contrast(result), result.settings.min_benefit),
            variation.could_it_have_shown(result),
            where_patients_fall(evaluated, axes, shared=True) if patient_level else None,
        ],
        "Predictions for one patient": [predictions],
        "Stability": robustness.stability(result) or [robustness.why_no_stability(result)],
        "Overlap and balance": robustness.overlap(result),
        "The patients": patients(cohort),
    }
    if explored is not None and explored.is_fitted:
        explored = None
    explored_sections = []
    if explored is not None:
        explored_sections = [replace(_flowchart(explored), title=""), values.values(explored)]
    how = [
        methods.methods(result),
        values.without_rules(evaluated),
        search.how_it_ended(result),
        methods.repeat(result, source),
    ]
    return template("report.html").render(
        source=source,
        today=date.today(),
        result=result,
        question=result.question,
        warnings=limits.warnings(result),
        extent=extent(result.cohort, result.question, simulated=source.simulated),
        simulated=SIMULATED if source.simulated else "",
        summary=list(filter(None, summary)),
        rules_follow=has_rules and not fits,
        findings=list(filter(None, findings)),
        notes=cohort.design.notes,
        chapters={title: kept for title, parts in chapters.items() if (kept := list(filter(None, parts)))},
        explored=explored,
        explored_sections=list(filter(None, explored_sections)),
        limits=limits.limits(result),
        methods=list(filter(None, how)),
    )


@cache
def template(name: str) -> jinja2.Template:
    """One of the files in `TEMPLATES`, with every value escaped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(table=table_html, verdict=verdict_html, slug=slug, files=_files, day=_day)
    environment.globals.update(NARROW=NARROW)
    return environment.get_template(name)


def _flowchart(evaluated: EvaluatedPolicy) -> Section:
    """Cut between branches, so that a long one is printed over pages instead of shrunk."""
    section = rules.the_rules(evaluated)
    pages = tuple(flowchart_pages(evaluated.policy, _PAGE_HEIGHT - 100, _PAGE_HEIGHT))
    return replace(section, figures=(replace(section.figures[0], pages=pages),))


def _files(figure: Figure, question: str) -> dict[str, str]:
    """By extension, a `data:` address that holds the figure."""
    svg = figure.file(question)
    files = {("svg", "image/svg+xml"): svg.encode(), ("png", "image/png"): raster.png(svg)}
    return {
        extension: f"data:{kind};base64,{b64encode(content).decode()}"
        for (extension, kind), content in files.items()
        if content
    }


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
