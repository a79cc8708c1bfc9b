"""The one scale on which rules and policies are shown: the outcome, net of any least benefit and weights.

Verdicts are reached on this scale, so a figure on any other could rank the choices the other way round.
"""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.question import Question
from iopl.scores.scores import Scores


@dataclass(frozen=True, eq=False)
class NetScale:
    """Without a least worthwhile benefit or weights, it changes no value and adds no word."""

    question: Question

    @property
    def costs(self) -> tuple[float, ...]:
        return self.question.costs

    @property
    def suffix(self) -> str:
        """Names the scale at the end of a title."""
        return ", counting harms and costs" if self.question.is_net else ""

    @property
    def gross_suffix(self) -> str:
        """For an arm's effect on the outcome itself, which is what the least benefit is held against."""
        return ", before harms and costs" if self.question.is_net else ""

    @property
    def weighted_suffix(self) -> str:
        """For a mean of `Result.net_scores`, from which no least benefit has been taken off."""
        if not self.question.has_weights:
            return self.gross_suffix
        if self.question.min_benefit:
            return ", counting the weights but not the least worthwhile benefit"
        return self.suffix

    @property
    def note(self) -> str:
        """A sentence that says what is counted."""
        question, parts = self.question, []
        if weights := [each.weight_words(question.outcome) for each in question.further if each.weight]:
            parts.append(f"By the weights given, {'; '.join(weights)}.")
        if question.min_benefit:
            least = question.outcome.exact_amount(question.min_benefit)
            parts.append(
                f"For each patient given {question.costly_names}, the outcome is counted as {least} worse."
            )
        return " ".join(parts)

    def charged(self, value: Estimate, cost: float) -> Estimate:
        return Estimate(*(end - self.question.outcome.sign * cost for end in astuple(value)))

    def arm_value(self, arms: SingleArms, arm: int) -> Estimate:
        return self.charged(arms.net.values[arm], self.costs[arm])

    def policy_cost(self, check: HeldOutEvaluation, arms: SingleArms) -> float:
        """The mean cost of the arms that held-out patients were given.

        It is worked back from the difference, which is net, since older analyses did not store the shares.
        """
        if not any(self.costs):
            return 0.0
        gross_lead = (check.net_value or check.value).estimate - arms.net.values[0].estimate
        return self.costs[0] + self.question.outcome.sign * (gross_lead - check.vs_arms[0].estimate)

    def policy_value(self, check: HeldOutEvaluation, arms: SingleArms) -> Estimate:
        return self.charged(check.net_value or check.value, self.policy_cost(check, arms))

    def benefit(self, gross: Estimate, arm: int, other: int) -> Estimate:
        """From the benefit of `arm` over `other` in `Result.net_scores`. More is better in both."""
        extra_cost = self.costs[arm] - self.costs[other]
        return Estimate(*(end - extra_cost for end in astuple(gross)))

    def scores_under(self, scores: Scores, assigned: NDArray[np.intp]) -> NDArray[np.float64]:
        """Each patient's score on the arm that they are assigned. `scores` are `Result.net_scores`."""
        return scores.under(assigned) - self.question.outcome.sign * np.array(self.costs)[assigned]
