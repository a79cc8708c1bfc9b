"""What an edit does to the trial's patients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.evidence.intervals import mean_of
from iopl.evidence.wording import amount, comparison
from iopl.lookup.bars import Bar
from iopl.lookup.wording import titled
from iopl.plots.style import count, percent
from iopl.policy import Policy
from iopl.result import Result

NOT_EVIDENCE = (
    "These figures describe the trial's own patients, whom the starting rules were found on and whom you see "
    "as you edit. The more you tune, the more they flatter. They do not show how the rules would do for new "
    "patients, and no held-out value carries over to an edit."
)
FIXED_BEFOREHAND = (
    "Rules that were fixed before anyone saw these outcomes get a fair estimate from the whole trial. "
    "That stops being true once you adjust them to improve the figures, and is never true of fitted rules."
)


@dataclass(frozen=True)
class Edit:
    result: Result
    start: Policy
    edited: Policy
    start_name: str

    @cached_property
    def before(self) -> NDArray[np.bool_]:
        return self.start.treats(self.result.cohort.covariates)

    @cached_property
    def after(self) -> NDArray[np.bool_]:
        return self.edited.treats(self.result.cohort.covariates)

    @property
    def changed(self) -> NDArray[np.bool_]:
        return np.asarray(self.before != self.after)

    def headline(self) -> str:
        changed = int(self.changed.sum())
        if not changed:
            return "No patient changes arm"
        return (
            f"{count(changed)} ({percent(self.changed.mean())}) {'changes' if changed == 1 else 'change'} arm"
        )

    def moves(self) -> list[str]:
        treated, control = self.start.treated.title, self.start.control.title
        moves = [
            f"{moved.sum():,} from {old} to {new}."
            for moved, old, new in (
                (self.after & ~self.before, control, treated),
                (self.before & ~self.after, treated, control),
            )
            if moved.any()
        ]
        share = percent(self.after.mean())
        return [*moves, f"Your rules give {treated} to {share} of the trial's {count(len(self.after))}."]

    def bars(self) -> list[Bar]:
        scores = self.result.scores
        return [
            Bar("Your rules", float(scores.under(self.after).mean()), bold=True),
            Bar(self.start_name.capitalize(), float(scores.under(self.before).mean())),
            Bar(f"Everyone on {self.start.treated.title}", float(scores.treated.mean()), "treated"),
            Bar(f"Everyone on {self.start.control.title}", float(scores.control.mean()), "control"),
        ]

    def in_brief(self) -> str:
        """Without an interval, which would make a tuned figure look like evidence."""
        scores, outcome = self.result.scores, self.result.cohort.outcome
        change = float(np.mean(scores.under(self.after) - scores.under(self.before)))
        side = "better" if outcome.sign * change > 0 else "worse"
        looks = f"{side} than {self.start_name} by {amount(abs(change), outcome)}"
        if abs(change) <= 1e-12 * np.abs(scores.gain()).mean():
            looks = f"the same as {self.start_name}"
        return (
            f"{self.headline()}. On the trial's own patients, your rules look {looks}. That is not evidence."
        )

    def against_single_arms(self) -> list[str]:
        """Paired differences. They are fair only for rules that were fixed without sight of the outcomes."""
        scores, outcome = self.result.scores, self.result.cohort.outcome
        own = scores.under(self.after)
        return [
            f"Your rules {comparison(mean_of(own - rival), outcome, f'giving everyone {arm.title}')}."
            for arm, rival in ((self.start.treated, scores.treated), (self.start.control, scores.control))
            if (own != rival).any()
        ]

    def changed_patients(self) -> pd.DataFrame:
        cohort, changed = self.result.cohort, self.changed
        names = np.array([self.start.control.name, self.start.treated.name])
        parts = {
            "Row of the data": cohort.rows[changed] + 1,
            "Arm before": names[self.before[changed].astype(int)],
            "Arm now": names[self.after[changed].astype(int)],
        }
        for name, column in {**self.edited.used, **self.start.used}.items():
            values = cohort.covariates[name][changed]
            title = titled(column) if titled(column) not in parts else f"{titled(column)} [{name}]"
            parts[title] = (
                values.astype(object).map(column.level_title) if column.levels else values
            ).to_numpy()
        return pd.DataFrame(parts)
