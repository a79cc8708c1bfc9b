"""What an analysis cannot show."""

from iopl.evidence import wording
from iopl.phrases import join_words
from iopl.policy.verdict import Verdict
from iopl.result import Result

_OUTCOME_MODELS = {"outcome_model", "mu_treated", "mu_control"}


def warnings(result: Result) -> list[str]:
    """The analysis's warnings, without those that the notes on its design already give."""
    return [warning for warning in result.warnings if warning not in result.cohort.design.notes]


def why_no_rule(result: Result) -> str:
    """Empty unless the method itself may be why no rule was found."""
    settings = result.settings
    has_default_model = settings.outcome_model == "default" and not result.own_models.keys() & _OUTCOME_MODELS
    if result.policy.rules or settings.rules == 0 or settings.method != "dm" or not has_default_model:
        return ""
    return (
        "The method may be why no rule was found. The direct method (DM) sees only what the outcome model "
        "predicts, and the standard model shrinks the benefit towards the same for everyone. Where it "
        "favours one arm for all, no M or ω gives a rule. Try the doubly robust method, or keep DM with "
        "kernel regression or a random forest as the outcome model."
    )


def _of_outcomes(result: Result) -> list[str]:
    cohort, found = result.cohort, []
    if result.question.has_weights:
        found.append(
            "The answer holds for the weights given. They are a judgement, the intervals do not allow for "
            "doubt about them, and a patient may weigh the outcomes differently."
        )
    unweighted = [each.outcome.label for each in cohort.further if not (each.weight or each.is_competing)]
    if unweighted:
        found.append(f"Shown, but not counted in the search for rules: {join_words(unweighted, 'and')}.")
    if cohort.competing is not None:
        found.append(
            "A patient who has the competing event can no longer have the event, so an arm can have fewer "
            "events because it has more of the other. Read the two together."
        )
    if cohort.exposure is not None:
        found.append("Each patient's rate of events is taken to be steady over time.")
    if cohort.grades:
        found.append(
            "Grades are averaged as points, so a step of one point counts the same all along the scale."
        )
    if cohort.design.recording is not None:
        found.append(
            "Patients whose outcome is missing are taken to have fared like those of the same arm and "
            "characteristics whose outcome is known. The data cannot show whether they did."
        )
    return found


def limits(result: Result) -> list[str]:
    cohort, design = result.cohort, result.cohort.design
    found = [
        wording.caution(result.policy),
        wording.tried(cohort),
        "The values are averages over similar patients. They cannot say how one patient will respond.",
        "The results hold only for patients like these, treated and followed in the same way.",
        "The intervals do not allow for trying several outcomes or settings and keeping the best.",
    ]
    if result.verdict in (Verdict.NOT_SHOWN, Verdict.RULES_WORSE):
        found.append(
            "A benefit of tailoring that was not shown may still exist: finding one takes a much larger "
            "trial than finding an overall effect, and only the characteristics that were tried could be "
            "found."
        )
    if cohort.observational:
        found.append(
            "Treatment was not randomised. Anything unrecorded that affected both the choice of arm and the "
            "outcome biases these results."
        )
    if cohort.outcome.has_follow_up:
        found.append("Patients lost to follow-up are taken to have fared like similar patients who stayed.")
    found += _of_outcomes(result)
    if design.cluster is not None:
        found.append(
            "Whole clusters were randomised. Giving different arms within one cluster was never tried, and "
            "may work differently."
        )
    if design.imputation is not None:
        found.append(
            "The results are only as good as the model that imputed the missing values. One that left out "
            "interactions with the arm hides variation in benefit."
        )
    if result.settings.budget is not None:
        found.append(
            "The budget is met among these patients. In others, the rules may give the costly arm to a "
            "somewhat larger share."
        )
    return found
