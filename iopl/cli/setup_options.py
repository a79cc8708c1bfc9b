"""The command line's options for the set-up. Their values go to `Setup.of` under the same names."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from iopl.cohort.setup import DATE_ORDERS, REPEATS

F = TypeVar("F", bound=Callable[..., Any])


def _one(flag: str, metavar: str, text: str, **more: Any) -> Any:
    return click.option(flag, metavar=metavar, help=text, **more)


def _many(flags: str, metavar: str, text: str, **more: Any) -> Any:
    return click.option(*flags.split(), metavar=metavar, help=text, multiple=True, **more)


_OPTIONS = [
    _one("--treatment", "COL", "The column that holds each patient's arm.", required=True),
    _many("--treated", "VALUE", "The treatment arm, by code or label. A,B pools two arms."),
    _many("--control", "VALUE", "The control arm, likewise."),
    _many("--arms", "A,B,C", "Two to six arms, the reference first, in place of --treated and --control."),
    _one("--outcome", "COL", "The outcome; with --event, the follow-up time.", required=True),
    _one(
        "--better",
        "higher|lower",
        "Whether more is better: of the outcome, a yes/no event, or the time to an event. A fit needs it.",
    ),
    _many("--covariates", "A,B,C", "The columns that rules may use."),
    _many("--adjust-for", "A,B,C", "Covariates that sharpen the estimates but appear in no rule."),
    _one("--baseline", "COL", "Make the outcome a change from this column."),
    _one("--event", "COL", "The column that says whether follow-up ended in the event."),
    _many(
        "--event-value", "VALUE", "The values that mean an event: in --event, or else in a yes/no outcome."
    ),
    _many("--censored-value", "A,B", "In place of --event-value: every other known value is an event."),
    _many(
        "--competing-value", "A,B", "Values of --event after which the event cannot happen, such as death."
    ),
    _one("--exposure", "COL", "The outcome is a count over this much time at risk. Values are rates."),
    _many(
        "--harm harms",
        "COL[=W]",
        "A further outcome, of which more is worse. One unit weighs as W of the main.",
    ),
    _many("--benefit benefits", "COL[=W]", "Likewise, where more is better. Without W it is only shown."),
    _many(
        "--outcome-option outcome_options",
        "COL:OPTION=VALUE",
        "How to read one of those, as in ae:event_value=severe.",
    ),
    _one(
        "--start",
        "COL",
        "The date on which follow-up began; or with --exposure, the time at which a row starts.",
    ),
    _one(
        "--date-order",
        "|".join(DATE_ORDERS),
        "How to read dates like 03/04/2020, if the file leaves it open.",
    ),
    _one("--horizon", "T", "Count the time to an event up to T."),
    click.option("--observational", is_flag=True, help="The arms were not assigned at random."),
    _one("--cluster", "COL|none", "The groups that were randomised. Recognised unasked, unless none."),
    _one(
        "--imputation", "COL|none", "The number of each stacked imputation. Recognised unasked, unless none."
    ),
    _many("--strata", "A,B", "Columns whose strata had their own allocation ratios."),
    _one("--weights", "COL", "Sampling weights."),
    _one("--visit", "COL|none", "The column that names the visit, where there is a row for each."),
    _one(
        "--outcome-visit", "VALUE", "The visit that holds the outcome. --baseline may then repeat --outcome."
    ),
    _one(
        "--baseline-visit", "VALUE", "The visit that holds the arm and covariates, if it is not recognised."
    ),
    _many("--where", "FILTER", "Analyse only rows like etype=2, site!=3,4 or age>=18."),
    _one("--patient-id", "COL", "The column that identifies a patient, if it is not recognised."),
    _one("--repeats", "|".join(REPEATS), "Of a patient with several rows, use the first, the last or all."),
    _many("--missing", "[COL=]A,B", "Values that mean “not recorded”, in one column or in all."),
    _many("--genuine", "[COL=]A,B", "Values that look like missing codes and are not."),
    _many("--replace", "COL:OLD=NEW", "Read one value as another, as in inj:>8=9."),
    _many("--kind kinds", "COL=KIND", "Read a column as number, ordered or category."),
    _many("--order", "COL=A,B,C", "A column's categories, from lowest to highest."),
    _many("--rename", "COL=NAME", "Show a column under another name."),
    _many("--unit units", "COL=UNIT", "Give a column's unit."),
    _many("--value-label value_labels", "COL:CODE=NAME", "Show a category under another name."),
    _one("--treated-name", "NAME", "Show the treatment arm under this name."),
    _one("--control-name", "NAME", "Show the control arm under this name."),
    _one("--outcome-name", "NAME", "Show the outcome under this name."),
]


def setup_options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
