"""A simulation study as a sentence and as tables."""

import pandas as pd

from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.design import EVALUATION_POINTS, Regret, SimulationDesign, SimulationFindings
from iopl.learners.comparators.methods import METHODS
from iopl.phrases import counted


def regret_words(regret: float) -> str:
    return f"{regret:.4f}" if regret < 0.1 else f"{regret:.3f}"


def design_words(design: SimulationDesign) -> str:
    scenario = SCENARIOS[design.scenario]
    model = "" if design.nuisance == "exact" else f" ({design.outcome_model} outcome model)"
    smoothed = ", smoothed" if design.smoothing == "on" else ""
    return (
        f"{scenario.title}. {counted(design.repeats, 'simulated trial')} of {scenario.patients:,} patients, "
        f"from seed {design.seed}; {design.scores.upper()} gains from {design.nuisance} nuisance "
        f"functions{model}{smoothed}; "
        f"regret on {EVALUATION_POINTS:,} new simulated patients."
    )


def headline(findings: SimulationFindings) -> str:
    """Names the lowest mean regret, whoever has it, and the lowest among the readable methods."""
    ranking = findings.ranking()
    readable = [result for result in ranking if result.method != "network"]
    sentence = f"Lowest mean regret: {_named(ranking[0])}."
    if readable and readable[0] is not ranking[0]:
        sentence += f" Lowest of the readable methods: {_named(readable[0])}."
    if len(readable) > 1:
        close = findings.design.repeats == 1 or readable[1].low <= readable[0].high
        sentence += f" Next{', and not clearly behind' if close else ''}: {_named(readable[1])}."
    return sentence


def _named(result: Regret) -> str:
    return f"{METHODS[result.method].label(result.rules)} ({regret_words(result.regret)})"


def regret_table(findings: SimulationFindings) -> pd.DataFrame:
    """Text, ready to show."""
    rows = [
        {
            "Method": METHODS[result.method].title,
            "Size M": str(result.rules or "–"),
            "Mean regret": regret_words(result.regret),
            "95% interval": f"{regret_words(result.low)} to {regret_words(result.high)}"
            if len(result.by_seed) > 1
            else "none from one trial",
        }
        for result in findings.results
    ]
    return pd.DataFrame(rows)


def regret_by_seed(findings: SimulationFindings) -> pd.DataFrame:
    rows = [
        (result.method, result.rules, seed, regret)
        for result in findings.results
        for seed, regret in zip(findings.design.seeds, result.by_seed, strict=True)
    ]
    return pd.DataFrame(rows, columns=["method", "rules", "seed", "regret"]).astype({"rules": "Int64"})
