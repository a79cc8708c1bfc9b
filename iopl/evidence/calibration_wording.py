"""How far the outcome model can be trusted, in a clinician's words."""

from iopl.evidence.wording import amount
from iopl.policy.outcome_model.model import Calibration, OutcomeModel

UNCHECKED = (
    "The trial was too small to check these predictions on patients whom the model had not seen, "
    "so treat them as rough."
)
BENEFIT_IS_HARDER = (
    "Who gains from a treatment is far harder to predict than who fares badly, and this does not show that "
    "the model can do it."
)


def calibration_sentence(model: OutcomeModel) -> str:
    """How well it told held-out patients apart, whether its figures were right, and what that leaves open."""
    calibration = model.calibration
    if calibration is None:
        return UNCHECKED
    parts = [f"In patients whom it had not seen, the model {_discrimination(model, calibration)}."]
    if calibration.weak:
        parts.append("That is weak: it says little more about one patient than the arm's average does.")
    if calibration.miscalibrated:
        parts.append("Its figures were clearly too high or too low for some groups, so treat them as rough.")
    elif calibration.outcome:
        outcome = model.links[0].outcome
        predicted = [group.predicted for group in calibration.outcome]
        low, high = (amount(end, outcome) for end in (min(predicted), max(predicted)))
        parts.append(f"Its figures were in line with what happened, in groups from {low} to {high}.")
        parts.append("Beyond those it is untested.")
    return " ".join([*parts, BENEFIT_IS_HARDER])


def _discrimination(model: OutcomeModel, calibration: Calibration) -> str:
    if calibration.c_statistic is not None:
        which = "had the event first" if model.links[0].outcome.has_follow_up else "had the event"
        return (
            f"ranked two patients rightly, by which {which}, {round(100 * calibration.c_statistic)} times "
            f"in 100, where a coin toss gets 50 (c-statistic {calibration.c_statistic:.2f})"
        )
    explained = max(calibration.r_squared or 0.0, 0.0)
    if round(explained, 2) == 0:
        return "explained none of the differences in outcome between them (R² about 0 or below)"
    return f"explained {explained:.0%} of the differences in outcome between them (R² {explained:.2f})"
