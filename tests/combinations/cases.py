"""The analyses, which between them hold every pair of levels of the `FACTORS`, bar counts in four designs.

To add a feature, give it a level or a factor here, and say in `Case` which options ask for it and in
`simulation.py` what it does to a trial. Read it back in `test_coverage.py`, which names any pair that is
lacking. A new check is a test that takes `case` and `journey`, in the file of its page or export.
"""

from dataclasses import dataclass
from typing import NamedTuple

FACTORS = {
    "outcome": ("measurement", "yes_no", "time", "count"),
    "arms": ("two", "several"),
    "limit": ("neither", "least_benefit", "budget"),
    "design": ("plain", "observational", "clusters", "imputations", "strata", "weights", "repeats"),
    "policy": ("rules", "no_rule", "edit"),
    "further": ("alone", "shown", "weighted"),
    "recorded": ("complete", "missing"),
}

ARMS = ("Placebo", "Alphadrug", "Betadrug")
COVARIATES = ("age", "smoker")
POPULATION = "Northland"
BUDGET = 0.4
EDITED_AGE = 57

_OUTCOMES = {
    "measurement": {"outcome": "mobility", "better": "higher"},
    "yes_no": {"outcome": "relapse", "better": "lower"},
    "time": {"outcome": "days", "better": "higher", "event": "stroke", "event_value": "1", "horizon": 300},
    "count": {"outcome": "attacks", "better": "lower", "exposure": "days_at_risk"},
}
_LEAST_BENEFITS = {"measurement": 0.5, "yes_no": 0.07, "time": 20.0, "count": 0.002}
_FACTORS_ON_SCREEN = {"measurement": 1, "yes_no": 100, "time": 1, "count": 100}
_DESIGNS = {
    "plain": {},
    "observational": {"observational": True},
    "clusters": {"cluster": "clinic"},
    "imputations": {"imputation": "imputation", "patient_id": "id"},
    "strata": {"strata": "centre"},
    "weights": {"weights": "sampling_weight"},
    "repeats": {"repeats": "keep", "patient_id": "id"},
}


class Further(NamedTuple):
    """An outcome beside the main one. The first drug makes each of them worse."""

    column: str
    kind: str
    word: str
    """What the screen's name for it must hold."""
    worse_by: float
    """Roughly, in its own units."""
    option: str = "harms"
    reading: tuple[str, ...] = ()

    @property
    def factor(self):
        return _FACTORS_ON_SCREEN[self.kind]


BLEED = Further("bleed", "yes_no", "bleed", 0.35, reading=("event_value=1",))
SLEEP = Further("sleep", "measurement", "sleep", 2.0, option="benefits")
ULCER = Further("weeks", "time", "ulcer", 10.0, reading=("event=ulcer", "event_value=1", "horizon=40"))
FALLS = Further("falls", "count", "falls", 0.1, reading=("exposure=months_watched",))


@dataclass(frozen=True)
class Case:
    design: str
    outcome: str
    arms: str
    limit: str
    policy: str
    truth: str
    """Who gains from the first drug: "some", "all" or "none".

    With "harm" every drug harms everyone, and with "lethal" the first prevents strokes by causing deaths.
    """
    shown: tuple[Further, ...] = ()
    weighted: tuple[Further, ...] = ()
    missing: bool = False
    variant: str = ""
    """A measurement may be in "grades", and a time may have a "competing" event."""
    filtered: bool = False
    most_rules: int | None = None
    """None for the automatic size."""

    def __str__(self):
        levels = [*(getattr(self, factor) for factor in FACTORS), self.variant]
        return "-".join(level for level in levels if level not in ("", "alone", "complete"))

    @property
    def further(self):
        if self.weighted:
            return "weighted"
        return "shown" if self.shown else "alone"

    @property
    def recorded(self):
        return "missing" if self.missing else "complete"

    @property
    def further_outcomes(self):
        return (*self.weighted, *self.shown)

    def weight(self, further):
        """It makes the first drug's harm about as large as a least benefit."""
        if further not in self.weighted:
            return None
        return float(f"{_LEAST_BENEFITS[self.outcome] / further.worse_by:.1g}")

    @property
    def is_net(self):
        return bool(self.least_benefit or self.weighted)

    @property
    def arm_names(self):
        return ARMS[:2] if self.arms == "two" else ARMS

    @property
    def costly_arms(self):
        return self.arm_names[1:]

    @property
    def sign(self):
        return 1 if _OUTCOMES[self.outcome]["better"] == "higher" else -1

    @property
    def factor(self):
        """What a value is multiplied by on screen."""
        return _FACTORS_ON_SCREEN[self.outcome]

    @property
    def least_benefit(self):
        return _LEAST_BENEFITS[self.outcome] if self.limit == "least_benefit" else 0.0

    @property
    def budget(self):
        return BUDGET if self.limit == "budget" else None

    def cost(self, arm):
        return self.least_benefit if arm in self.costly_arms else 0.0

    @property
    def setup(self):
        """The options that form the cohort, by their names in Python."""
        options = {}
        for each in self.further_outcomes:
            weight = self.weight(each)
            options.setdefault(each.option, []).append(f"{each.column}={weight}" if weight else each.column)
            for option in each.reading:
                options.setdefault("outcome_options", []).append(f"{each.column}:{option}")
        return self.main_setup | options

    @property
    def main_setup(self):
        """Without the further outcomes, which a validation takes from the policy."""
        options = {"treatment": "arm", "covariates": ",".join(COVARIATES)}
        if self.arms == "two":
            options |= {"control": ARMS[0], "treated": ARMS[1]}
        else:
            options["arms"] = ",".join(ARMS)
        if self.filtered:
            options["where"] = f"region={POPULATION}"
        options |= _OUTCOMES[self.outcome] | _DESIGNS[self.design]
        if self.variant == "competing":
            options |= {"event": "ending", "event_value": "stroke"}
            if self.truth != "lethal":  # There, the death must be recognised unasked.
                options["competing_value"] = "death"
        return options

    @property
    def settings(self):
        options = {"min_benefit": self.least_benefit, "max_share": self.budget, "rules": self.most_rules}
        return {"max_conditions": 1} | {name: value for name, value in options.items() if value}

    @property
    def question_words(self):
        """What any statement of the question must name: the arms, the outcome's event and the population."""
        outcome = _OUTCOMES[self.outcome]
        words = [*self.arm_names, outcome.get("event", outcome["outcome"])]
        return [*words, POPULATION] if self.filtered else words

    @property
    def further_words(self):
        """What a full statement of the question must name as well."""
        words = [each.word for each in self.further_outcomes]
        return [*words, "death"] if self.variant == "competing" else words


# fmt: off
CASES = [
    Case("plain", "measurement", "two", "neither", "rules", "some",
         shown=(ULCER,), variant="grades", filtered=True),
    Case("plain", "yes_no", "several", "least_benefit", "no_rule", "none", weighted=(BLEED,), missing=True),
    Case("plain", "time", "two", "budget", "edit", "some", variant="competing"),
    Case("plain", "count", "two", "neither", "no_rule", "all", weighted=(ULCER,), filtered=True),
    Case("observational", "measurement", "several", "least_benefit", "edit", "some",
         missing=True, variant="grades"),
    Case("observational", "yes_no", "two", "budget", "rules", "some", weighted=(BLEED,), filtered=True),
    Case("observational", "time", "two", "neither", "no_rule", "lethal", shown=(SLEEP,), variant="competing"),
    Case("observational", "count", "two", "least_benefit", "edit", "some"),
    Case("clusters", "measurement", "two", "budget", "no_rule", "harm", variant="grades"),
    Case("clusters", "yes_no", "two", "neither", "edit", "some", shown=(FALLS,), missing=True),
    Case("clusters", "time", "several", "least_benefit", "rules", "some",
         weighted=(BLEED,), shown=(SLEEP,), variant="competing"),
    Case("clusters", "count", "several", "budget", "rules", "some", shown=(BLEED,), missing=True),
    Case("imputations", "measurement", "two", "neither", "edit", "none", weighted=(FALLS,), filtered=True),
    Case("imputations", "yes_no", "two", "least_benefit", "rules", "some"),
    Case("imputations", "time", "several", "budget", "no_rule", "harm", shown=(BLEED,), missing=True),
    Case("strata", "measurement", "several", "budget", "rules", "some", weighted=(SLEEP,), missing=True),
    Case("strata", "yes_no", "two", "neither", "no_rule", "all", shown=(BLEED,), filtered=True),
    Case("strata", "time", "two", "least_benefit", "edit", "some", filtered=True),
    Case("weights", "measurement", "two", "least_benefit", "no_rule", "all", weighted=(BLEED,)),
    Case("weights", "yes_no", "several", "budget", "edit", "some"),
    Case("weights", "time", "two", "neither", "rules", "none", shown=(BLEED,), missing=True, most_rules=1),
    Case("repeats", "measurement", "two", "least_benefit", "rules", "none", shown=(BLEED,), most_rules=1),
    Case("repeats", "yes_no", "several", "neither", "no_rule", "all", missing=True, filtered=True),
    Case("repeats", "time", "two", "budget", "edit", "all", weighted=(BLEED,)),
]
# fmt: on
