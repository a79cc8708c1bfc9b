"""`iopl simulate`: the simulation study."""

import json
from typing import Any

import click

from iopl.cli.output import stages_to_stderr
from iopl.codec import to_plain
from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.design import NUISANCES, SIZES, SimulationDesign
from iopl.experiments.simulation.wording import design_words, headline, regret_table
from iopl.learners.comparators import methods
from iopl.parallel import cluster
from iopl.settings import METHODS, OUTCOME_MODELS, SMOOTHING


def _items(_: Any, __: Any, text: str) -> tuple[int | str, ...]:
    """What is not a whole number is passed on as text, for `SimulationDesign` to accept or refuse."""
    words = filter(None, (word.strip().lower() for word in text.split(",")))
    return tuple(int(word) if word.isdecimal() else word for word in words)


def _one_of(name: str, key: str, choices: tuple[str, ...], words: str) -> Any:
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(name, key, type=kind, default=choices[0], help=words)


@click.command("simulate", context_settings={"show_default": True})
@click.argument("scenario", type=click.Choice(list(SCENARIOS), case_sensitive=False))
@click.option(
    "--rules",
    metavar="M,M,…",
    default=",".join(map(str, SIZES)),
    callback=_items,
    help="The sizes: the most rules, clauses or levels.",
)
@click.option(
    "--repeats", metavar="N", default=SimulationDesign.repeats, help="The number of simulated trials."
)
@_one_of("--method", "scores", METHODS, "How gains are estimated.")
@_one_of("--nuisance", "nuisance", NUISANCES, "Whether the mean outcomes and the propensity are known.")
@_one_of("--outcome-model", "outcome_model", OUTCOME_MODELS, "For estimated nuisance functions.")
@_one_of("--smoothing", "smoothing", SMOOTHING, "With on, every method learns from smoothed effects.")
@click.option(
    "--learners",
    "methods",
    metavar="A,B,…",
    default=",".join(methods.available()),
    callback=_items,
    help="The methods to set side by side.",
)
@click.option("--seed", metavar="N", default=0, help="Of the first trial. The next has the next seed.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the repeats on this Dask cluster.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def command(scheduler: str | None, as_json: bool, **options: Any) -> None:
    """Measure each method's regret on simulated trials, in which the best policy is known."""
    design = SimulationDesign(**options)

    from iopl.experiments.simulation.run import simulate

    with cluster(scheduler):
        findings = simulate(design, stages_to_stderr())
    if as_json:
        plain = {name: value for name, value in to_plain(findings).items() if name != "policies"}
        click.echo(json.dumps(plain, indent=2, allow_nan=False))
    else:
        table = regret_table(findings).to_string(index=False)
        click.echo("\n\n".join([design_words(design), table, headline(findings)]))
