"""How the analysis was done, as a paper's methods would put it, and how to repeat it."""

from dataclasses import replace

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.earlier_releases import is_first_release
from iopl.phrases import join_words
from iopl.plots.style import count
from iopl.policy import as_text
from iopl.report.command import fit_command
from iopl.report.sections.section import Section
from iopl.report.trial_source import TrialSource, who_was_analysed
from iopl.result import Result

_SCORES = {"dr": "doubly robust scores", "ips": "inverse propensity scores", "dm": "the direct method"}
_OUTCOME_MODELS = {"kernel": "kernel regression", "forest": "a random forest"}


def methods(result: Result) -> Section:
    parts = [
        _patients(result),
        design_methods(result.cohort),
        _scores(result),
        outcome_methods(result.cohort),
        _rules(result),
        _judging(result),
        _predictions(result),
    ]
    return Section("Methods", "\n\n".join(filter(None, parts)))


def repeat(result: Result, source: TrialSource) -> Section:
    versions = ", ".join(f"{name} {version}" for name, version in result.versions.items())
    lead = "Run this in the folder that holds the data. On Windows, write it on one line with double quotes."
    setup = result.setup
    if not source.file:
        # A text file would not keep the order of a table's categories.
        columns = (*result.cohort.columns, *result.cohort.adjust_columns)
        orders = {c.name: tuple(map(as_text, c.levels)) for c in columns if c.kind == "ordered"}
        setup = replace(setup, order=orders | setup.order)
        lead = "The data did not come from a file. Save the table as one, and put its name in place of FILE."
    if is_first_release(result):
        lead += " This analysis was made by an earlier version of IOPL, and today's may find other rules."
    elif result.settings.time_limit or result.search.status == "stopped":
        lead += " The search was cut off by the clock or by hand, so it may end elsewhere another time."
    return Section(
        "To repeat this analysis",
        lead,
        code=fit_command(setup, result.settings, source),
        note=f"Software: {versions}. SHA-256 of the data: {result.cohort.checksum}.",
    )


def _patients(result: Result) -> str:
    cohort, outcome = result.cohort, result.cohort.outcome
    sizes = [f"{cohort.arm_sizes[k]:,} on {cohort.arms[k].title}" for k in display_order(len(cohort.arms))]
    patients = who_was_analysed(cohort, result.question)
    study = "observational data" if cohort.observational else "a randomised trial"
    text = (
        f"We analysed {patients} from {study}: "
        f"{join_words(sizes, 'and')}. The outcome was “{outcome.label}”, with {outcome.better} values better"
    )
    if outcome.event:
        text += f" (the event: {outcome.event})"
    if outcome.estimand_words:
        text += f", as {outcome.estimand_words}"
    text += f". Rules could use {join_words([column.title for column in cohort.columns], 'and')}."
    if cohort.untried:
        others = count(len(cohort.untried), "other column")
        text += f" They could not use {others} that may have been known at baseline."
    if cohort.adjust_columns:
        text += f" We also adjusted for {join_words([c.title for c in cohort.adjust_columns], 'and')}."
    return text


def design_methods(cohort: Cohort) -> str:
    design, parts = cohort.design, []

    def column(field: str) -> str:
        return f" ({design.sources[field]})" if field in design.sources else ""

    if design.clusters:
        parts.append(
            f"Patients were grouped in {count(design.clusters, 'cluster')}{column('cluster')}. Folds and "
            "resamples kept clusters whole, and intervals used the bias-reduced cluster-robust variance with "
            "Bell and McCaffrey's degrees of freedom."
        )
    if design.imputations:
        parts.append(
            f"The data held {count(design.imputations, 'stacked imputation')}{column('imputation')}. One "
            "policy was fitted to them all, a patient's rows stayed in one fold, and estimates were pooled "
            "by Rubin's rules."
        )
    elif design.patient is not None:
        parts.append(
            f"A patient's several rows{column('patient')} stayed in one fold, and counted as one patient."
        )
    if design.stratum is not None:
        parts.append(
            f"Allocation ratios were estimated within each of {design.stratum.max() + 1} "
            f"strata{column('stratum')}, which also entered the outcome model."
        )
    if design.weight is not None:
        parts.append(f"Sampling weights{column('weight')} entered the models, the search and the intervals.")
    return " ".join([*parts, *design.notes])


def outcome_methods(cohort: Cohort) -> str:
    """What was done for a competing event, a count, grades, missing outcomes and further outcomes."""
    parts = []
    if cohort.competing is not None:
        parts.append(
            f"The competing event ({cohort.outcome.competing}) was not censored. Time lost to the event is "
            "the area under its cumulative incidence, and curves are Aalen–Johansen estimates. The competing "
            "event was estimated as an outcome of its own, and no arm or policy was called better for a lead "
            "that it owed to more of a harmful one."
        )
    if cohort.exposure is not None:
        parts.append(
            "Counts were analysed as rates over each patient's time at risk, by doubly robust scores that "
            "allow for differences in that time. An arm's value is the mean of its patients' rates."
        )
    if cohort.grades:
        parts.append("Grades were scored as points, and the arms were compared by their mean.")
    if cohort.design.recording is not None:
        parts.append(
            "Patients with a recorded outcome were weighted by the inverse of their chance of being "
            "recorded, which was logistic in the covariates and fitted in each arm so that they matched all "
            "the patients. No weight exceeded 20."
        )
    if further := [each for each in cohort.further if not each.is_competing]:
        terms = [f"“{each.outcome.label}” ({_weight_words(each.weight)})" for each in further]
        parts.append(
            f"We also analysed {join_words(terms, 'and')}, each by its own doubly robust scores on the same "
            "folds. A patient who lacked one was kept, with an augmented inverse probability score."
        )
    if any(each.weight for each in further):
        parts.append(
            "The weights were chosen by the analyst, in units of the main outcome. Arms and rules were "
            "judged by the weighted sum of the unsmoothed scores."
        )
    return " ".join(parts)


def _weight_words(weight: float | None) -> str:
    return "without a weight" if weight is None else f"weight {weight:,.6g}"


def _scores(result: Result) -> str:
    settings, cohort, old = result.settings, result.cohort, is_first_release(result)
    propensity = "the arms' shares as the propensity"
    if cohort.observational:
        propensity = "an estimated propensity score"
    elif cohort.design.stratum is not None:
        propensity = "the arms' shares in each stratum as the propensity"
    default = "a ridge regression for each arm"
    if not old:
        default = "one adaptive ridge regression for all arms, with shrunken differences between them"
        if cohort.outcome.link_words:
            default += f", on {cohort.outcome.link_words}"
    model, own = _OUTCOME_MODELS.get(settings.outcome_model, default), result.own_models
    if "outcome_model" in own:
        model = f"the caller's own {own['outcome_model']}"
    if "mu_treated" in own or "mu_control" in own:
        model += ", except where the caller gave exact values"
    if "propensity_model" in own:
        propensity = f"a propensity score from the caller's own {own['propensity_model']}"
    if "propensity" in own:
        propensity = "propensities that the caller gave"
    text = (
        f"Each patient's outcome on each arm was estimated by {_SCORES[settings.method]}, cross-fitted, with "
        f"{propensity}. The outcome model was {model}."
    )
    if cohort.outcome.has_follow_up and old:
        text += " Censoring was allowed for by inverse probability of censoring weights."
    elif cohort.outcome.has_follow_up:
        endings = "the event" if cohort.competing is None else "the event, of the competing event"
        text += (
            " Censoring was allowed for by augmented inverse probability of censoring weighting, with Cox "
            f"models of {endings} and of censoring."
        )
    if settings.smoothed and not old:
        text += (
            " The scores were then smoothed, by Bayesian averaging over small models of how benefit varies "
            "with the characteristics and with baseline risk, shrunken towards the same benefit for all. "
            "The rules were fitted to the smoothed effects."
        )
    return text


def _rules(result: Result) -> str:
    settings, cohort = result.settings, result.cohort
    text = (
        "Rules were sought by interpretable off-policy learning (Tschernutter, Hatt and Feuerriegel, ICML "
        f"2022), by branch-and-price over hyperboxes. The policy could have at most "
        f"{count(settings.most_rules, 'rule')}"
    )
    if settings.max_conditions:
        text += f" of at most {count(settings.max_conditions, 'condition')}"
    text += f", each holding at least {count(settings.least_patients(cohort.patients))}."
    if settings.automatic and (is_first_release(result) or not settings.smoothed):
        text += " Cross-validation chose the simplest size within one standard error of the best."
    elif settings.automatic:
        text += (
            " Each rule and condition had to earn its place by the smoothed effects, starting from no rule."
        )
    if not is_first_release(result):
        text += " Cut-offs were rounded before the rules were judged."
    if result.question.has_weights:
        text += (
            " Each outcome was smoothed on its own, with its own prognosis, and the rules were fitted to the "
            "weighted sum."
            if settings.smoothed
            else " The rules were fitted to the weighted sum of the outcomes' scores."
        )
    if settings.penalty:
        text += f" A rule had to add {cohort.outcome.exact_amount(settings.penalty)} to be kept."
    costly = result.question.costly_names
    if settings.min_benefit:
        least = cohort.outcome.exact_amount(settings.min_benefit)
        text += f" The least worthwhile benefit of {costly} was {least}, and comparisons are net of it."
    if settings.budget:
        text += f" At most {100 * settings.budget:.4g}% of patients could be given {costly}."
    return text


def _judging(result: Result) -> str:
    if result.check is None:
        return f"The policy was not checked on held-out patients. {result.unchecked}".strip()
    rivals = "every single-arm policy"
    if result.settings.budget:
        rivals = "giving the costly arm to the same share at random, and from every arm that is not costly,"
    text = (
        "The whole procedure was judged by repeated cross-validation, with unsmoothed doubly robust scores. "
        f"Tailoring was taken to help only if the 95% intervals of its paired differences from {rivals} "
        "excluded zero in its favour."
    )
    if len(result.cohort.arms) > 2:
        text += " An arm was called the best only after allowing for the number of comparisons."
    if result.heterogeneity:
        text += (
            " Whether benefit varies was tested separately, by wild bootstrap tests of a trend with baseline "
            "risk and of an average Bayes factor over steps, boxes and slopes, joined by Bonferroni's "
            "inequality."
        )
    return text


def _predictions(result: Result) -> str:
    model = result.policy.model
    if model is None:
        return ""
    check = "its calibration was checked by cross-validation"
    if model.calibration is None:
        check = "the trial was too small to check its calibration"
    return (
        "Outcomes for single patients were predicted by a separate penalised regression, with piecewise "
        f"linear terms and shrunken differences between the arms; {check}."
    )
