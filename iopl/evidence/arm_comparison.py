"""Which arm is best if everyone gets the same one, in words."""

from dataclasses import dataclass

from iopl.evidence import further_wording, wording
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
        if arms.outweighed:
            return self._mixed()
        if len(costs) > 2:
            if arms.clearly:
                return f"Overall, {best} did best of the {len(costs)} arms{self._counting}"
            return f"{unsettled} which of the {len(costs)} arms is best{self._counting}"
        if costs[0] == costs[1]:
            if arms.clearly:
                return f"Overall, {best} did better than {other}{self._counting}"
            return f"{unsettled} whether {self._title(1)} or {self._title(0)} is better{self._counting}"
        dear = costs.index(max(costs))
        enough = f"enough over {self._title(1 - dear)} to be worth giving to everyone"
        if not arms.clearly:
            return f"{unsettled} whether {self._title(dear)} gains {enough}"
        if dear == arms.best:
            return f"Overall, {self._title(dear)} gained {enough}"
        return f"Overall, {self._title(dear)} did not gain {enough}"

    def lead(self) -> str:
        """One sentence on the best arm against the control, or on the control against its closest rival."""
        arm = self.ranking.arms.best or self.ranking.runner_up
        return further_wording.trade_off(self.question, self.ranking.arms, arm, 0) or self._between(arm, 0)

    def details(self) -> str:
        """The intervals that a sentence on several outcomes leaves out, and how the remaining arms did."""
        question, best, runner_up = self.question, self.ranking.arms.best, self.ranking.runner_up
        parts = []
        if 0 not in (best, runner_up) or any(not each.is_competing for each in question.further):
            parts.append(self._between(best, runner_up))
        if question.has_weights:
            net = self.ranking.arms.net.differences[best][runner_up]
            comparison = wording.comparison(net, question.net_outcome, self._title(runner_up))
            parts.append(f"By the weights given, {self._title(best)} {comparison}.")
        if len(question.arms) > 2:
            parts += self._other_arms()
        return " ".join(parts)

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
        if (margin := costs[first] - costs[second]) and not self.question.has_weights:
            least = outcome.exact_amount(margin)
            return f"{sentence[:-1]}; to be worth giving, {self._title(first)} must do better by {least}."
        return sentence

    def _mixed(self) -> str:
        """For an arm that led on the main outcome, and fell behind on one that has no weight."""
        question, arms = self.question, self.ranking.arms
        best, against = self._title(arms.best), [question.further[j] for j in arms.outweighed]
        if any(each.is_competing for each in against):
            return f"No arm can be called better: the lead of {best} comes with more of the competing event"
        worse = join_words([each.outcome.label for each in against], "and")
        return f"It is a trade-off: {best} did better on {question.outcome.label}, but worse on {worse}"

    def _title(self, arm: int) -> str:
        return self.question.arms[arm].title

    @property
    def _counting(self) -> str:
        return ", counting harms and costs" if self.question.is_net else ""

    def _other_arms(self) -> list[str]:
        """How the arms beyond the leading two did."""
        ranking, best = self.ranking, self._title(self.ranking.arms.best)
        if ranking.arms.outweighed:
            return []
        if ranking.arms.clearly:
            return [f"The other arms were clearly behind {best} too."]
        parts = []
        if ranking.leads_alone:
            parts.append(f"With {len(self.question.arms)} arms to compare, that could be chance.")
        if ranking.behind:
            behind = join_words([self._title(arm) for arm in ranking.behind], "and")
            parts.append(f"Clearly behind {best}{self._counting}: {behind}.")
        return parts
