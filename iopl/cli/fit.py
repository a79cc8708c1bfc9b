"""`iopl fit`: one analysis of a file."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from iopl.cli.file_options import file_options, read_file
from iopl.cli.output import check_writable, stages_to_stderr, write_file
from iopl.cli.setup_options import setup_options
from iopl.cohort.setup import Setup
from iopl.evidence.wording import CAUTION, amount, decimals, span
from iopl.io import ReadOptions
from iopl.parallel import cluster
from iopl.result import Result
from iopl.settings import METHODS, OUTCOME_MODELS, SMOOTHING, SOLVERS, Settings


def _choice(choices: tuple[str, ...]) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def _count_or(word: str, meaning: Any) -> Any:
    """A whole number, or one word. Anything else is passed on, for `Settings` to refuse."""
    return lambda _, __, text: int(text) if text.isdecimal() else meaning if text.lower() == word else text


@click.command("fit")
@click.argument("file", type=click.Path(path_type=Path))
@setup_options
@click.option("--method", type=_choice(METHODS), default="dr", help="How gains are estimated. Default: dr.")
@click.option(
    "--rules",
    metavar="N|auto",
    default="auto",
    callback=_count_or("auto", "auto"),
    help="The most rules (M). By default, cross-validation chooses.",
)
@click.option("--penalty", metavar="W", default=0.0, help="What a rule must add to the mean outcome (ω).")
@click.option(
    "--max-conditions",
    metavar="N|any",
    default=str(Settings.max_conditions),
    callback=_count_or("any", None),
    help=f"The most conditions in a rule. Default: {Settings.max_conditions}.",
)
@click.option("--min-patients", metavar="N", type=int, help="The fewest in a rule. Default: 2%, at least 10.")
@click.option(
    "--min-benefit", metavar="B", default=0.0, help="The least benefit that makes an arm worthwhile."
)
@click.option("--costly-arm", type=_choice(("treated", "control")), default="treated", help="The arm meant.")
@click.option("--max-share", metavar="S", type=float, help="At most this share gets the costly arm.")
@click.option("--smoothing", type=_choice(SMOOTHING), default="auto", help="Fit rules to smoothed effects.")
@click.option("--outcome-model", type=_choice(OUTCOME_MODELS), default="default", help="Default: ridge.")
@click.option("--solver", type=_choice(SOLVERS), default="auto", help="auto takes Gurobi if fully licensed.")
@click.option("--time-limit", metavar="SECONDS", type=float, help="Search for this long, not a set amount.")
@click.option("--seed", metavar="N", default=0, help="The same seed gives the same result.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the folds on this Dask cluster.")
@click.option("--save", type=click.Path(path_type=Path), metavar="FILE", help="Save the policy as JSON.")
@click.option("--report", type=click.Path(path_type=Path), metavar="FILE", help="Write an HTML report.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@file_options
def command(
    file: Path,
    reading: ReadOptions,
    scheduler: str | None,
    save: Path | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find treatment rules in FILE, and check them on held-out patients."""
    settings = Settings(**{field.name: options.pop(field.name) for field in fields(Settings)})
    setup = Setup.of(**options)
    check_writable(save, report, inputs=[file])
    table = read_file(file, reading, expected=setup.columns)

    from iopl.analysis import run, with_stability

    monitor = stages_to_stderr()
    with cluster(scheduler):
        result = run(table, setup, settings, monitor)
        if report:
            result = with_stability(result, monitor)
    for warning in result.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else summary(result))
    if save:
        write_file(save, result.policy.to_json().encode())
    if report:
        from iopl.report.document import report_html

        write_file(report, report_html(result).encode())


def summary(result: Result) -> str:
    cohort, outcome = result.cohort, result.cohort.outcome
    estimates = [
        *([("This policy, on held-out patients", result.check.value)] if result.check else []),
        (f"Everyone on {cohort.treated.title}", result.arms.treated),
        (f"Everyone on {cohort.control.title}", result.arms.control),
    ]
    digits = decimals((e for _, e in estimates), outcome)
    figures = [(name, e.estimate, f"95% interval {span(e, outcome, digits=digits)}") for name, e in estimates]
    figures.append(("This policy, on training patients", result.training, "not evidence"))
    rows = [(name, f"{amount(value, outcome, digits=digits)} ({note})") for name, value, note in figures]
    width = max(len(name) for name, _ in rows)
    supported = result.verdict == "tailoring_helps" or not result.policy.rules
    treated = int(cohort.is_treated.sum())
    return "\n\n".join(
        [
            result.sentence,
            ("" if supported else "Rules that the evidence does not support:\n") + str(result.policy),
            "\n".join([result.policy.provenance.question, *(f"  {n:<{width}}  {text}" for n, text in rows)]),
            f"{len(cohort):,} of {cohort.rows_read:,} rows analysed: {treated:,} on {cohort.treated.title} "
            f"and {len(cohort) - treated:,} on {cohort.control.title}."
            + "".join(f"\n  Left out {each.total:,}: {each.reason}" for each in cohort.exclusions),
            CAUTION,
        ]
    )
