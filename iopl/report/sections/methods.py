"""How the analysis was done, how its search ended, and what it cannot show."""

from dataclasses import asdict

import pandas as pd

from iopl.cohort.cohort import Cohort
from iopl.evidence.wording import amount
from iopl.phrases import join_words
from iopl.plots.style import count
from iopl.policy import as_text
from iopl.report.sections.section import Section
from iopl.result import Result

_SCORES = {
    "dr": "doubly robust scores",
    "ips": "inverse propensity scores",
    "dm": "the direct method",
}
_ENDINGS = {
    "work_limit": "used its fixed amount of work",
    "node_limit": "reached its limit on branches",
    "time_limit": "reached its time limit",
    "stopped": "was stopped",
}


def methods(result: Result) -> Section:
    paragraph = " ".join([_design(result), _fitting(result), _judging(result)])
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    record = (
        f"Seed {result.settings.seed}. Software: {versions}. SHA-256 of the data: {result.cohort.checksum}."
    )
    return Section("Methods", paragraph, note=f"{record} Settings: {_settings(result)}.")


def _design(result: Result) -> str:
    cohort = result.cohort
    treated = int(cohort.is_treated.sum())
    text = (
        f"We analysed {count(len(cohort))} from "
        f"{'observational data' if cohort.observational else 'a randomised trial'}, {treated:,} on "
        f"{cohort.treated.title} and {len(cohort) - treated:,} on {cohort.control.title}. "
        f"{_outcome(cohort)} Rules could use {join_words([c.title for c in cohort.columns], 'and')}."
    )
    if cohort.adjust_columns:
        text += f" We also adjusted for {join_words([c.title for c in cohort.adjust_columns], 'and')}."
    return text


def _outcome(cohort: Cohort) -> str:
    outcome = cohort.outcome
    text = f"The outcome was “{outcome.label}”, with {outcome.better} values better"
    if outcome.kind == "survival":
        horizon = f"{as_text(outcome.horizon)} {outcome.unit}".strip()
        text += f", as restricted mean survival time to {horizon} with weights for censoring"
    return f"{text}."


def _fitting(result: Result) -> str:
    settings, cohort = result.settings, result.cohort
    propensity = "an estimated propensity score" if cohort.observational else "a constant propensity"
    size = f"The policy could have at most {count(settings.most_rules, 'rule')}"
    if settings.max_conditions:
        size += f" of at most {count(settings.max_conditions, 'condition')}"
    size += f", each holding at least {count(settings.least_patients(len(cohort)))}."
    if settings.automatic:
        size += (
            " Cross-validation chose the simplest size within one standard error of the best, with no rule "
            "at all among the candidates; a single rule's second condition had to lead by a quarter of one. "
            "Candidates with fewer conditions than the limit had one cut-off to a condition."
        )
    if settings.penalty:
        size += f" A rule had to add {amount(settings.penalty, cohort.outcome)} to be kept."
    if settings.min_benefit:
        costly = cohort.treated if settings.costly_arm == "treated" else cohort.control
        size += (
            f" The least worthwhile benefit of {costly.title} was "
            f"{amount(settings.min_benefit, cohort.outcome)}."
        )
    return (
        f"Each patient's gain from treatment was estimated by {_SCORES[settings.method]}, cross-fitted, "
        f"with {propensity}. Rules were sought by interpretable off-policy learning (Tschernutter, Hatt and "
        f"Feuerriegel, ICML 2022). {size}"
    )


def _judging(result: Result) -> str:
    if result.check is None:
        return "The fit was stopped before the policy had been checked on held-out patients."
    return (
        "The whole procedure was judged by repeated cross-validation, stratified by arm, with doubly "
        "robust scores. Tailoring was taken to help only if the 95% intervals of its paired differences "
        "from both single-arm policies excluded zero in its favour."
    )


def search(result: Result) -> Section:
    """Kept apart from the verdict: a finished search is no evidence of benefit."""
    summary, outcome = result.search, result.cohort.outcome
    lines = {
        "Training value (the empirical policy value)": amount(result.training, outcome),
        "Empirical risk Jₙ (lower is better)": f"{result.empirical_risk:.5g}",
    }
    if summary.status == "no_rule":
        lead = "No rule was to be kept, so no final search was needed."
    else:
        ending = _ENDINGS.get(summary.status, "ended")
        lead = (
            f"The search {ending}. These are the best rules it found; it did not prove that none fits better."
        )
        if summary.status == "optimal":
            lead = (
                "The search finished, and proved that no policy of this size and form fits the training "
                "patients better."
            )
        lines |= {
            "Objective: mean gain over the control, less any penalty": f"{summary.objective:.5g}",
            "Proven upper bound on the objective": f"{summary.bound:.5g}",
            "Time taken by the search": f"{summary.seconds:.1f} s",
        }
    return Section(
        "How the search ended",
        lead,
        table=pd.DataFrame(lines.items(), columns=["On the training patients", "Value"]),
        note="None of these numbers shows that the rules help new patients. Only the held-out check can.",
    )


def _settings(result: Result) -> str:
    """Under the names that `iopl fit` and `iopl.analyze` take, so that the analysis can be run again."""
    setup = {name: value for name, value in asdict(result.setup).items() if value}
    # Labels and units only change what is shown, and the report shows them throughout.
    shown = [name for name in setup if name not in ("rename", "units", "value_labels")]
    shown.sort(key=lambda name: isinstance(setup[name], dict))
    options = {name: setup[name] for name in shown} | asdict(result.settings)
    return "; ".join(f"{name} = {_plain(value)}" for name, value in options.items())


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return f"({'; '.join(f'{name}: {_plain(each)}' for name, each in value.items())})"
    if isinstance(value, tuple | list):
        return ", ".join(map(_plain, value))
    return "not set" if value is None else as_text(value)


def limits(result: Result) -> list[str]:
    cohort = result.cohort
    found = [
        "The values are averages over similar patients. They cannot say how one patient will respond.",
        "The results hold only for patients like those in the cohort, treated and followed in the same way.",
        "The intervals do not allow for trying several outcomes, cohorts or settings and keeping the best.",
    ]
    if result.verdict == "not_shown":
        found.append(
            "A benefit that was not shown may still exist: finding one takes a much larger trial than "
            "finding an overall effect."
        )
    if cohort.observational:
        found.append(
            "Treatment was not randomised. Anything unrecorded that affected both the choice of arm and "
            "the outcome biases these results."
        )
    if cohort.outcome.kind == "survival":
        found.append("Patients lost to follow-up are taken to have fared like similar patients who stayed.")
    return found
