"""Which arm is best if everyone gets the same one, in words."""

from dataclasses import dataclass

from iopl.evidence import wording
from iopl.evidence.conclusion import Ranking
from iopl.phrases import join_words
from iopl.question import Question


@dataclass(frozen=True)
class ArmComparison:
    question: Question
    ranking: Ranking

    def headline(self) -> str:
        arms, costs = self.ranking.arms, self.question.costs
        best, other = self._title(arms.best), self._title(self.ranking.runner_up)
        unsettled = f"The {'study' if self.question.observational else 'trial'} does not settle"
        if len(costs) > 2:
            if arms.clearly:
                return f"Overall, {best} did best of the {len(costs)} arms{self._counting}"
            return f"{unsettled} which of the {len(costs)} arms is best{self._counting}"
        if costs[0] == costs[1]:
            if arms.clearly:
                return f"Overall, {best} did better than {other}"
            return f"{unsettled} whether {self._title(1)} or {self._title(0)} is better"
        dear = costs.index(max(costs))
        enough = f"enough over {self._title(1 - dear)} to be worth giving to everyone"
        if not arms.clearly:
            return f"{unsettled} whether {self._title(dear)} gains {enough}"
        if dear == arms.best:
            return f"Overall, {self._title(dear)} gained {enough}"
        return f"Overall, {self._title(dear)} did not gain {enough}"

    def lead(self) -> str:
        """One sentence on the best arm against the control, or on the control against its closest rival."""
        best = self.ranking.arms.best
        return self._between(best or self.ranking.runner_up, 0)

    def details(self) -> str:
        """How the remaining arms did. Empty with two."""
        best, runner_up = self.ranking.arms.best, self.ranking.runner_up
        if len(self.question.arms) == 2:
            return ""
        parts = [self._between(best, runner_up)] if 0 not in (best, runner_up) else []
        return " ".join([*parts, *self._other_arms()])

    def sentences(self) -> str:
        return f"{self.lead()} {self.details()}".strip()

    def _between(self, first: int, second: int) -> str:
        costs, outcome = self.question.costs, self.question.outcome
        # The costly arm is the subject, since its gain is what the least worthwhile benefit is set against.
        if costs[second] > costs[first] or (
            costs[second] == costs[first] and second == self.ranking.arms.best
        ):
            first, second = second, first
        difference = self.ranking.arms.differences[first][second]
        sentence = wording.arm_difference(difference, outcome, self._title(first), self._title(second))
        if margin := costs[first] - costs[second]:
            least = outcome.exact_amount(margin)
            return f"{sentence[:-1]}; to be worth giving, {self._title(first)} must do better by {least}."
        return sentence

    def _title(self, arm: int) -> str:
        return self.question.arms[arm].title

    @property
    def _counting(self) -> str:
        return ", counting harms and costs" if self.question.min_benefit else ""

    def _other_arms(self) -> list[str]:
        """How the arms beyond the leading two did."""
        ranking, best = self.ranking, self._title(self.ranking.arms.best)
        if ranking.arms.clearly:
            return [f"The other arms were clearly behind {best} too."]
        parts = []
        if ranking.leads_alone:
            parts.append(f"With {len(self.question.arms)} arms to compare, that could be chance.")
        if ranking.behind:
            behind = join_words([self._title(arm) for arm in ranking.behind], "and")
            parts.append(f"Clearly behind {best}{self._counting}: {behind}.")
        return parts
