"""What an edit does to the trial's patients."""

from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Estimate, HeldOutEvaluation
from iopl.evidence.further_wording import changes_sentence
from iopl.evidence.intervals import good_side, mean_of
from iopl.evidence.net_scale import NetScale
from iopl.evidence.wording import amount, comparison, decimals, possible_range
from iopl.lookup.competing import is_owed_to_competing
from iopl.lookup.wording import titled
from iopl.phrases import counted, join_words
from iopl.plots.intervals import Row
from iopl.plots.style import percent
from iopl.policy import Policy
from iopl.result import Result

NOT_EVIDENCE = (
    "A hollow mark is not evidence. It describes the patients whom the rules were made from, and the more "
    "you tune, the better it looks. No check on held-out patients carries over to an edit."
)
FIXED_BEFOREHAND = (
    "Rules that were fixed before anyone saw these outcomes get a fair estimate from the whole trial. "
    "That stops being true once you adjust them to improve the figures, and is never true of fitted rules."
)
_SAME_PATIENTS = "on the same patients: not evidence"
_OWED = "That lead comes with more of the competing event."


def branch_account(policy: Policy, cohort: Cohort, branch: int) -> str:
    """Whom a rule takes and what they get. The position after the last rule stands for everyone else."""
    matches = policy.match(cohort.by_patient)
    taken = int((matches.first_held() == branch).sum())
    patients = f"{counted(taken, 'patient')} ({percent(taken / cohort.patients)})"
    arm = policy.arms[policy.branch_arms[branch]].title
    if branch == len(policy.rules):
        return f"No rule holds {patients}, who would get {arm}."
    conditions = policy.rules[branch].in_words(policy.used)
    account = f"Rule {branch + 1} would give {arm} to {patients}: those whose {conditions}."
    if above := int(matches.held[:, branch].sum()) - taken:
        account += f" A rule above takes another {above:,} who meet it."
    return account


@dataclass(frozen=True)
class Edit:
    result: Result
    start: Policy
    edited: Policy
    start_name: str

    @property
    def scale(self) -> NetScale:
        return NetScale(self.result.question)

    @cached_property
    def before(self) -> NDArray[np.intp]:
        return self.start.assign(self.result.cohort.covariates)

    @cached_property
    def after(self) -> NDArray[np.intp]:
        return self.edited.assign(self.result.cohort.covariates)

    @cached_property
    def changed(self) -> NDArray[np.intp]:
        """A row of the cohort for each patient whose arm changes."""
        first = self.result.cohort.first_rows
        return first[self.before[first] != self.after[first]]

    def headline(self) -> str:
        if not (changed := len(self.changed)):
            return "No patient changes arm"
        share = percent(changed / self.result.cohort.patients)
        return f"{counted(changed, 'patient')} ({share}) {'changes' if changed == 1 else 'change'} arm"

    def moves(self) -> list[str]:
        cohort, titles = self.result.cohort, [arm.title for arm in self.edited.arms]
        before, after, order = self.before[self.changed], self.after[self.changed], display_order(len(titles))
        moves = [
            f"{moved:,} from {titles[old]} to {titles[new]}."
            for old, new in permutations(range(len(titles)), 2)
            if (moved := np.sum((before == old) & (after == new)))
        ]
        shares = np.bincount(self.after[cohort.first_rows], minlength=len(titles)) / cohort.patients
        given = join_words([f"{titles[k]} to {percent(shares[k])}" for k in order if shares[k]], "and")
        return [*moves, f"These rules give {given} of the trial's {counted(cohort.patients, 'patient')}."]

    def over_budget(self) -> str:
        settings, cohort = self.result.settings, self.result.cohort
        if settings.budget is None:
            return ""
        costly = np.array(settings.costly(cohort.arms))
        if (share := self._mean(costly[self.after])) <= settings.budget + 1e-9:
            return ""
        limit = f"{100 * settings.budget:.4g}%"
        return (
            f"{share:.1%} of patients would get {self.result.question.costly_names}. The limit was {limit}."
        )

    def rows(self, check: HeldOutEvaluation | None, *, fixed: bool = False) -> list[Row]:
        """The net value of each policy, with the fair estimates first.

        `check` is that of the rules before the edit. `fixed` rules were set before any outcome was seen.
        """
        result, fair, tuned = self.result, [], []
        own = self._net_after
        if fixed:
            fair.append(Row("Your rules", "fixed beforehand", mean_of(own, result.cohort.design), leads=True))
        elif len(self.changed):
            tuned.append(Row("Your rules", _SAME_PATIENTS, self._mean(own), in_sample=True))
        if self.start.rules:
            name, start = self.start_name.capitalize(), self._mean(self._net_before)
            tuned.append(Row(name, _SAME_PATIENTS, start, in_sample=True))
            if check:
                held_out = self.scale.policy_value(check, result.arms)
                fair.append(
                    Row(
                        name,
                        f"on held-out patients{self._alone(check.value, '; ')}",
                        held_out,
                        leads=not fixed,
                    )
                )
        for k in display_order(len(self.start.arms)):
            value = self.scale.arm_value(result.arms, k)
            fair.append(
                Row(
                    f"Everyone on {self.start.arms[k].title}",
                    self._alone(result.arms.values[k]),
                    value,
                    arm=k,
                )
            )
        return fair + tuned

    def _alone(self, gross: Estimate, before: str = "") -> str:
        """A net value is easily read as the outcome itself, so that stands beside it."""
        question = self.result.question
        if not question.is_net:
            return ""
        digits = decimals([gross], question.outcome)
        return f"{before}outcome alone: {amount(gross.estimate, question.outcome, digits=digits)}"

    def in_brief(self) -> str:
        """Without an interval, which would make a tuned figure look like evidence."""
        if not len(self.changed):
            return f"{self.headline()}."
        outcome = self.result.question.net_outcome
        change = mean_of(self._net_after - self._net_before, self.result.cohort.design)
        opening = f"{self.headline()}. On the same patients{self._aside}"
        is_rounding = abs(change.estimate) <= 1e-12 * np.abs(self._net_before).mean()
        if is_rounding or not good_side(change, outcome.sign):
            return f"{opening} there is no clear difference."
        way = "better" if outcome.sign * change.estimate > 0 else "worse"
        words = f"{opening} it looks {way} by {amount(abs(change.estimate), outcome)}, which is not evidence."
        if way == "better" and is_owed_to_competing(self.result, self.after, self.before):
            return f"{words} {_OWED}"
        return words

    def by_outcome(self) -> str:
        """What the edit does to each outcome. Empty if there is only one, or no patient changes arm."""
        result = self.result
        if not result.further or not len(self.changed):
            return ""
        changes = [
            (
                mean_of(scores.under(self.after) - scores.under(self.before), result.cohort.design),
                scores.outcome,
            )
            for scores in (result.scores, *(each.scores for each in result.further))
        ]
        sentence = changes_sentence(changes, "treatment by your rules", "as before")
        return f"{sentence} That is {_SAME_PATIENTS}."

    def against_single_arms(self) -> list[str]:
        """Paired differences. They are fair only for rules that were fixed without sight of the outcomes."""
        cohort, own = self.result.cohort, self._net_after
        if self.result.check is None and cohort.design.cluster is not None and self.result.unchecked:
            return [self.result.unchecked]
        lines, outcome = [], self.result.question.net_outcome
        for k in display_order(len(cohort.arms)):
            if (self.after != k).any():
                everyone = np.full(len(cohort), k)
                lead = mean_of(own - self._net(everyone), cohort.design)
                rival = f"giving everyone {cohort.arms[k].title}"
                if lead.low < 0 < lead.high:
                    lines.append(
                        f"There is no clear difference between your rules and {rival}{self.scale.suffix}: "
                        f"the 95% interval allows {possible_range(lead, outcome)}."
                    )
                else:
                    lines.append(f"Your rules{self._aside} {comparison(lead, outcome, rival)}.")
                    if good_side(lead, outcome.sign) > 0 and is_owed_to_competing(
                        self.result, self.after, everyone
                    ):
                        lines[-1] += f" {_OWED}"
        return lines

    def changed_patients(self) -> pd.DataFrame:
        cohort, changed = self.result.cohort, self.changed
        names = np.array([arm.name for arm in self.start.arms])
        parts = {
            "Row of the data": cohort.rows[changed] + 1,
            "Arm before": names[self.before[changed]],
            "Arm now": names[self.after[changed]],
        }
        for name, column in {**self.edited.used, **self.start.used}.items():
            values = cohort.covariates[name].iloc[changed]
            title = titled(column) if titled(column) not in parts else f"{titled(column)} [{name}]"
            parts[title] = (
                values.astype(object).map(column.level_title) if column.levels else values
            ).to_numpy()
        return pd.DataFrame(parts)

    @cached_property
    def _net_before(self) -> NDArray[np.float64]:
        return self._net(self.before)

    @cached_property
    def _net_after(self) -> NDArray[np.float64]:
        return self._net(self.after)

    def _mean(self, values: NDArray[np.float64]) -> float:
        return float(np.average(values, weights=self.result.cohort.weights))

    def _net(self, assigned: NDArray[np.intp]) -> NDArray[np.float64]:
        return self.scale.scores_under(self.result.net_scores, assigned)

    @property
    def _aside(self) -> str:
        """The scale's name, for the middle of a sentence."""
        return f"{self.scale.suffix}," if self.scale.suffix else ""
