"""Regret on the paper's five scenarios: with and without smoothing, and beside the comparators."""

from dataclasses import replace

import click
import numpy as np

from benchmarks.publish import FIGURES, publish, table
from iopl.cli.output import stages_to_stderr
from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.boxes_chart import boxes_charts
from iopl.experiments.simulation.design import (
    EVALUATION_POINTS,
    SIZES,
    Regret,
    SimulationDesign,
    SimulationFindings,
)
from iopl.experiments.simulation.regret_chart import regret_chart
from iopl.experiments.simulation.run import regret, simulate
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import METHODS, OURS, available
from iopl.learners.rule_learner import RuleLearner
from iopl.plots.chart import chart_svg
from iopl.plots.panels import panels_svg

OTHER_GAINS = (("dm", "exact"), ("ips", "exact"), ("dr", "estimated"))
MOST = max(SIZES)
NOISELESS_PATIENTS = 10_000
PLOTS = FIGURES.with_name("simulation")


@click.command()
@click.option("--repeats", default=10, help="Simulated trials for each scenario.")
@click.option("--seed", default=0, help="Of the first trial.")
@click.option("--only", type=click.Choice(["smoothing", "methods"]), help="One of the two parts.")
def main(repeats: int, seed: int, only: str | None) -> None:
    designs = {key: SimulationDesign(key, repeats=repeats, seed=seed) for key in SCENARIOS}
    seeds = f"Seeds {seed} to {seed + repeats - 1}. Each cell is the mean regret, with its 95% interval."
    if only != "methods":
        publish("simulation-smoothing", f"{seeds} {smoothing(designs)}")
    if only != "smoothing":
        publish("simulation", f"{seeds}\n\n{methods(designs)}")


def smoothing(designs: dict[str, SimulationDesign]) -> str:
    rows = []
    for key, design in designs.items():
        ours = replace(design, methods=(OURS,), rules=(MOST,))
        results = [run(replace(ours, smoothing=choice)).results[0] for choice in ("off", "on")]
        rows.append([f"`{key}`", *map(cell, results), regret_words(regret_of_shape(key, design.seed))])
    return (
        f"IOPL with at most {MOST} rules, on DR gains from exact nuisance functions. The last column has no "
        f"noise in it: the same search on the true gains of {NOISELESS_PATIENTS:,} simulated patients.\n\n"
        + table(["Scenario", "Raw gains", "Smoothed", "True gains"], rows)
    )


def regret_of_shape(key: str, seed: int) -> float:
    """About what is lost by drawing the best policy with so few boxes."""
    scenario, rng = SCENARIOS[key], np.random.default_rng(seed)
    X, fresh = (scenario.covariates(patients, rng) for patients in (NOISELESS_PATIENTS, EVALUATION_POINTS))
    learner = RuleLearner(MOST, seed=seed).fit(X, np.column_stack([np.zeros(len(X)), scenario.gain(X)]))
    return regret(scenario.gain(fresh), learner.predict(fresh))


def methods(designs: dict[str, SimulationDesign]) -> str:
    studies = {key: run(design) for key, design in designs.items()}
    sections = [
        "### Each method at its best size\n\nRaw DR gains from exact nuisance functions. The lowest readable "
        "method is in bold.",
        best_sizes(studies),
        "### IOPL at each size",
        each_size(studies),
        "### IOPL with other gains\n\nAt the size that was best above, and with the default outcome model.",
        other_gains(studies),
        *deeper_tree(designs["parity"]),
        "### Plots",
        *(plots(key, findings) for key, findings in studies.items()),
    ]
    return "\n\n".join(sections)


def run(design: SimulationDesign) -> SimulationFindings:
    click.echo(design, err=True)
    return simulate(design, stages_to_stderr())


def cell(result: Regret) -> str:
    return f"{regret_words(result.regret)} ({regret_words(result.low)}–{regret_words(result.high)})"


def best(findings: SimulationFindings, method: str) -> Regret:
    return next(result for result in findings.ranking() if result.method == method)


def best_sizes(studies: dict[str, SimulationFindings]) -> str:
    def marked(findings: SimulationFindings, method: str) -> str:
        result = best(findings, method)
        leads = result is next(r for r in findings.ranking() if r.method != "network")
        return (f"**{cell(result)}**" if leads else cell(result)) + (
            f", M = {result.rules}" * bool(result.rules)
        )

    rows = [[METHODS[m].title, *(marked(findings, m) for findings in studies.values())] for m in available()]
    return table(["Method", *(f"`{key}`" for key in studies)], rows)


def each_size(studies: dict[str, SimulationFindings]) -> str:
    rows = [[f"`{key}`", *map(cell, findings.of(OURS))] for key, findings in studies.items()]
    return table(["Scenario", *(f"M = {size}" for size in SIZES)], rows)


def other_gains(studies: dict[str, SimulationFindings]) -> str:
    rows = []
    for key, findings in studies.items():
        ours = replace(findings.design, methods=(OURS,), rules=(best(findings, OURS).rules,))
        results = [run(replace(ours, scores=s, nuisance=n)).results[0] for s, n in OTHER_GAINS]
        rows.append([f"`{key}`", *map(cell, results)])
    return table(["Scenario", *(f"{scores.upper()}, {nuisance}" for scores, nuisance in OTHER_GAINS)], rows)


def deeper_tree(design: SimulationDesign) -> list[str]:
    """The paper's sizes skip the depth at which a tree can first express parity, which would favour us."""
    if "optimal_tree" not in available():
        return []
    [result] = run(replace(design, methods=("optimal_tree",), rules=(4,))).results
    return [
        "### An optimal tree of four levels on `parity`",
        "Four levels, with 16 leaves, are the fewest that can express parity. That size is not among the "
        f"paper's, and its regret is {cell(result)}.",
    ]


def plots(key: str, findings: SimulationFindings) -> str:
    drawn = {
        "regret": (chart_svg(regret_chart(findings)), "Regret against size"),
        "rules": (panels_svg(boxes_charts(findings)), "Rules over the true boundary"),
    }
    PLOTS.mkdir(exist_ok=True)
    for name, (svg, _) in drawn.items():
        (PLOTS / f"{key}-{name}.svg").write_text(svg, encoding="utf-8")
    return "\n".join(f"![{words}: {key}](simulation/{key}-{name}.svg)" for name, (_, words) in drawn.items())


if __name__ == "__main__":
    main()
