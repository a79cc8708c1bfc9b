"""How well the outcome model predicted patients whom it had not seen."""

from iopl.evidence.calibration_wording import calibration_sentence
from iopl.plots.calibration import benefit_calibration_chart, outcome_calibration_chart
from iopl.policy import Policy
from iopl.report.sections.section import Figure, Section

_TITLE = "How well are outcomes predicted?"
_NOTE = (
    "Patients are grouped by what was predicted for them, by models fitted without them. The closer the "
    "marks lie to the dashed line, the better the predictions."
)


def how_well_it_predicts(policy: Policy) -> Section | None:
    model = policy.model
    if model is None:
        return None
    if model.calibration is None:
        return Section(_TITLE, calibration_sentence(model))
    figures = [Figure.of("calibration", outcome_calibration_chart(model, policy.arms))]
    for arm, groups in enumerate(model.calibration.benefit, start=1):
        # One group cannot show whether benefit follows the prediction.
        if len(groups) > 1:
            chart = benefit_calibration_chart(model, policy.arms, arm)
            figures.append(Figure.of(f"calibration of benefit {arm}", chart))
    return Section(_TITLE, calibration_sentence(model), tuple(figures), note=_NOTE)
