"""The policy of each size, with the evidence that belongs to it."""

from collections.abc import Mapping

from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import HeldOutEvaluation, SizePoint
from iopl.evidence.labelling import PolicyLabeller, for_policy
from iopl.learners.rules import FittedRules, Size
from iopl.policy import Verdict


def size_points(
    chosen: SizePoint,
    fits: Mapping[Size, FittedRules],
    checks: Mapping[Size, HeldOutEvaluation],
    label: PolicyLabeller,
    evaluator: PolicyEvaluator,
) -> tuple[SizePoint, ...]:
    """One point for each size, smallest first. `chosen` replaces the quick policy of its own size."""
    points = {(chosen.rules, chosen.conditions): chosen}
    # Of many sizes, one may pass by luck. Only the check of the whole procedure can vouch for it.
    vouched = chosen.policy.provenance.verdict is Verdict.TAILORING_HELPS
    for size, fit in fits.items():
        if size[:2] not in points:
            check = for_policy(checks[size], fit.rules, vouched)
            training = evaluator.value(fit.assigned)
            points[size[:2]] = SizePoint(
                *size[:2], label(fit.policy(), check, searched=size.rules > 0), training, check, chosen=False
            )
    return tuple(sorted(points.values(), key=lambda point: (point.rules, point.conditions or float("inf"))))
