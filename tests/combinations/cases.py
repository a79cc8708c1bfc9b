"""The analyses, which between them hold every pair of levels of the `FACTORS`.

To add a feature, give it a level or a factor here, and say in `Case` which options ask for it and in
`simulation.py` what it does to a trial. Read it back in `test_coverage.py`, which names any pair that is
lacking. A new check is a test that takes `case` and `journey`, in the file of its page or export.
"""

from dataclasses import dataclass

FACTORS = {
    "outcome": ("measurement", "yes_no", "time"),
    "arms": ("two", "several"),
    "limit": ("neither", "least_benefit", "budget"),
    "design": ("plain", "observational", "clusters", "imputations", "strata", "weights", "repeats"),
    "policy": ("rules", "no_rule", "edit"),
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
}
_LEAST_BENEFITS = {"measurement": 0.5, "yes_no": 0.07, "time": 20.0}
_DESIGNS = {
    "plain": {},
    "observational": {"observational": True},
    "clusters": {"cluster": "clinic"},
    "imputations": {"imputation": "imputation", "patient_id": "id"},
    "strata": {"strata": "centre"},
    "weights": {"weights": "sampling_weight"},
    "repeats": {"repeats": "keep", "patient_id": "id"},
}


@dataclass(frozen=True)
class Case:
    design: str
    outcome: str
    arms: str
    limit: str
    policy: str
    truth: str
    """Who gains from the first drug: "some", "all", "none", or "harm" if every drug harms everyone."""
    filtered: bool = False
    most_rules: int | None = None
    """None for the automatic size."""

    def __str__(self):
        return "-".join(getattr(self, factor) for factor in FACTORS)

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
        return 100 if self.outcome == "yes_no" else 1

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
        options = {"treatment": "arm", "covariates": ",".join(COVARIATES)}
        if self.arms == "two":
            options |= {"control": ARMS[0], "treated": ARMS[1]}
        else:
            options["arms"] = ",".join(ARMS)
        if self.filtered:
            options["where"] = f"region={POPULATION}"
        return options | _OUTCOMES[self.outcome] | _DESIGNS[self.design]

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


CASES = [
    Case("plain", "measurement", "two", "neither", "rules", "some", filtered=True),
    Case("plain", "yes_no", "several", "least_benefit", "no_rule", "none"),
    Case("plain", "time", "two", "budget", "edit", "some"),
    Case("observational", "measurement", "several", "least_benefit", "edit", "some"),
    Case("observational", "yes_no", "two", "budget", "rules", "some", filtered=True),
    Case("observational", "time", "two", "neither", "no_rule", "all"),
    Case("clusters", "measurement", "two", "budget", "no_rule", "harm"),
    Case("clusters", "yes_no", "two", "neither", "edit", "some"),
    Case("clusters", "time", "several", "least_benefit", "rules", "some"),
    Case("imputations", "measurement", "two", "neither", "edit", "none", filtered=True),
    Case("imputations", "yes_no", "two", "least_benefit", "rules", "some"),
    Case("imputations", "time", "several", "budget", "no_rule", "harm"),
    Case("strata", "measurement", "several", "budget", "rules", "some"),
    Case("strata", "yes_no", "two", "neither", "no_rule", "all", filtered=True),
    Case("strata", "time", "two", "least_benefit", "edit", "some", filtered=True),
    Case("weights", "measurement", "two", "least_benefit", "no_rule", "all"),
    Case("weights", "yes_no", "several", "budget", "edit", "some"),
    Case("weights", "time", "two", "neither", "rules", "none", most_rules=1),
    Case("repeats", "measurement", "two", "least_benefit", "rules", "none", most_rules=1),
    Case("repeats", "yes_no", "several", "neither", "no_rule", "all", filtered=True),
    Case("repeats", "time", "two", "budget", "edit", "all"),
]
