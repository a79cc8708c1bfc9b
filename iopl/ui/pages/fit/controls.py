"""The controls for a fit's settings."""

from typing import Any

import streamlit as st

from iopl.errors import InputError
from iopl.policy import Arm
from iopl.settings import MOST_RULES, Settings
from iopl.ui.components import widgets
from iopl.ui.pages.fit.question import Question

_METHODS = {
    "dr": ("Doubly robust (DR)", "Recommended. Combines the other two."),
    "ips": ("Weighting (IPS)", "From observed outcomes. Fair, but noisy."),
    "dm": ("Outcome model (DM)", "From predicted outcomes. Steady, but can be biased."),
}
METHOD_TITLES = {method: title for method, (title, _) in _METHODS.items()}
_SIZES = {
    "auto": ("Automatic", "Recommended. Only what the data support."),
    "rules": ("At most M rules", "You set the limit."),
    "penalty": ("Each rule must earn ω", "You say how much a rule must add."),
}
_OUTCOME_MODELS = {"default": "Standard (fast)", "kernel": "Kernel regression", "forest": "Random forest"}
_SOLVERS = {"auto": "Automatic", "highs": "HiGHS (free)", "gurobi": "Gurobi (needs a licence)"}
_LONGEST_RULE = 6
_COSTS = ("min_benefit", "max_share", "costly_arm")
_FURTHER = ("max_conditions", "min_patients", "outcome_model", "solver", "time_limit", "seed")


class Controls:
    """`faults` are the last fit's error messages by setting, each shown beside its control."""

    def __init__(self, key: str, start: Settings, question: Question, faults: dict[str, str]) -> None:
        self._key, self._start, self._question, self._faults = key, start, question, faults
        self._chosen: dict[str, Any] = {}

    def ask(self) -> Settings:
        left, right = st.columns(2, border=True)
        with left:
            self._method()
        with right:
            self._size()
        with self._folded("If one arm has more harms or costs", _COSTS):
            self._costs()
        with self._folded("More settings", _FURTHER):
            left, right = st.columns(2, gap="large")
            with left:
                self._limits()
            with right:
                self._machinery()
        return Settings(**self._chosen)

    def _folded(self, label: str, names: tuple[str, ...]) -> Any:
        """A panel that is open if one of its settings is not the default, so that none acts unseen."""
        key = f"{self._key} {label}"
        unusual = any(getattr(self._start, name) != getattr(Settings, name) for name in names)
        # Remembered, so that the panel stays open when the user restores a default.
        st.session_state[key] = st.session_state.get(key) or unusual or bool(self._faults.keys() & names)
        return st.expander(label, expanded=st.session_state[key])

    def _control(self, name: str, widget: Any, label: str, **options: Any) -> Any:
        self._chosen[name] = widget(label, key=f"{self._key} {name}", **options)
        if name in self._faults:
            widgets.notice(self._faults[name], "error")
        return self._chosen[name]

    def _choice(self, name: str, label: str, titles: dict[Any, str], **options: Any) -> None:
        choices = list(titles)
        index = choices.index(getattr(self._start, name))
        self._control(
            name, st.selectbox, label, options=choices, index=index, format_func=titles.get, **options
        )

    def _amount(self, name: str, label: str, start: float, **options: Any) -> None:
        """A number in the outcome's units. Those are the user's text, so they stay out of the label."""
        scale, value = self._question.scale, float(start * self._question.scale)
        step = _round(self._question.spread * scale / 100)
        with st.container(gap="xxsmall"):
            typed = self._control(
                name, st.number_input, label, min_value=0.0, value=value, step=step, format="%g", **options
            )
            widgets.paragraph(f"{self._question.outcome.label}, {self._question.unit}", small=True)
        self._chosen[name] = typed / scale

    def _method(self) -> None:
        self._control(
            "method",
            _described_radio,
            "**How to estimate each patient's benefit**",
            choices=_METHODS,
            start=self._start.method,
            help="No patient had more than one arm, so their benefit from one over another "
            "is estimated: by doubly robust scores, inverse propensity scores or the direct method.",
        )

    def _size(self) -> None:
        start = self._start
        way = _described_radio(
            "**How many rules**",
            _SIZES,
            "auto" if start.automatic else "penalty" if start.rules == "auto" else "rules",
            key=f"{self._key} size",
            help="More rules always suit the trial's own patients better, but may do worse on new ones. The "
            "automatic size keeps a rule only if the evidence for it is strong, and may keep none.",
        )
        if way == "auto":
            return
        number, switch = st.columns(2, vertical_alignment="center" if way == "penalty" else "bottom")
        with number:
            if way == "rules":
                self._most_rules()
            else:
                self._penalty()
        with switch:
            smoothed = self._control(
                "smoothing",
                st.toggle,
                "Smooth out chance first",
                value=start.smoothing == "on",
                help="One patient's outcome is mostly chance. Smoothing pools what similar patients show "
                "before rules are sought, which usually gives better rules. The automatic size always does "
                "it. Off is the method as published.",
            )
        self._chosen["smoothing"] = "on" if smoothed else "auto"

    def _most_rules(self) -> None:
        start = 5 if self._start.rules == "auto" else max(self._start.rules, 1)
        self._control(
            "rules", st.number_input, "Most rules (M)", min_value=1, max_value=MOST_RULES, value=start
        )

    def _penalty(self) -> None:
        self._amount(
            "penalty",
            "What a rule must earn (ω)",
            self._start.penalty or _round(self._question.spread / 50),
            help="The penalty for each rule, averaged over all patients: a rule that improves the outcome by "
            "10 for a fifth of them earns 2. Up to ten rules are kept. With 0 the size is automatic.",
        )

    def _limits(self) -> None:
        lengths = sorted({*range(1, _LONGEST_RULE + 1), self._start.max_conditions or 1})
        # To Streamlit, None means that nothing is chosen.
        most = self._control(
            "max_conditions",
            st.selectbox,
            "Most conditions in a rule",
            options=[*lengths, "No limit"],
            index=lengths.index(self._start.max_conditions) if self._start.max_conditions else len(lengths),
            help="A condition is one test on one covariate, such as an age over 55. Short rules are easier "
            "to remember, and less likely to be flukes.",
        )
        self._chosen["max_conditions"] = None if most == "No limit" else most
        self._optional(
            "min_patients",
            "Fewest patients in a rule",
            f"Automatic: {Settings().least_patients(self._question.patients):,}",
            help="Rules about a handful of patients are usually chance. By default 2% of the cohort, and at "
            "least 10.",
        )
        self._choice(
            "outcome_model",
            "Outcome model",
            _OUTCOME_MODELS,
            help="Predicts each patient's outcome on each arm, from the other patients (cross-fitting).",
        )

    def _optional(self, name: str, label: str, placeholder: str, **options: Any) -> None:
        """Only a box that starts empty can be emptied again, so its value goes in through the session."""
        start = getattr(self._start, name)
        st.session_state.setdefault(f"{self._key} {name}", start and max(1, round(start)))
        self._control(
            name, st.number_input, label, min_value=1, value=None, placeholder=placeholder, **options
        )

    def _costs(self) -> None:
        arm, benefit, budget = st.columns(3, gap="medium")
        titles = _costly_arms(self._question.arms)
        with arm:
            self._control(
                "costly_arm",
                st.selectbox,
                "The arm with more harms or costs",
                options=list(titles),
                index=_costly_position(self._start, self._question.arms),
                format_func=titles.get,
            )
        with benefit:
            self._amount(
                "min_benefit",
                "Least worthwhile benefit",
                self._start.min_benefit,
                help="That arm goes only to patients expected to gain at least this much from it. Choose the "
                "number from its harms and costs. Trying numbers until the verdict pleases makes the verdict "
                "worthless.",
            )
        with budget:
            st.session_state.setdefault(
                f"{self._key} max_share", self._start.budget and 100 * self._start.budget
            )
            percent = self._control(
                "max_share",
                st.number_input,
                "At most this % of patients can have it",
                min_value=0.1,
                max_value=100.0,
                value=None,
                step=5.0,
                format="%g",
                placeholder="No limit",
                help="A budget. The rules pick those who gain most, and are checked against giving that arm "
                "to as many patients at random, and to nobody.",
            )
        self._chosen["max_share"] = percent and round(percent / 100, 9)

    def _machinery(self) -> None:
        self._choice("solver", "Solver", _SOLVERS, help="Solves the linear programs inside the search.")
        if self._chosen["solver"] == "gurobi":
            from iopl.search.branch_and_price.solvers import solver_notice  # Slow to import.

            if notice := solver_notice("gurobi"):
                widgets.notice(notice, "warning")
        self._optional(
            "time_limit",
            "Time limit for the search, in seconds",
            "Automatic: a fixed amount of work",
            help="A longer search may suit the trial's patients a little better. With a time limit, the same "
            "seed may give different rules on a faster or a busier computer.",
        )
        self._control(
            "seed",
            st.number_input,
            "Random seed",
            min_value=0,
            max_value=2**32 - 1,
            value=self._start.seed,
            help="The same data, settings and seed give the same result. Trying seeds until the verdict "
            "pleases makes that verdict worthless.",
        )


def _costly_arms(arms: tuple[Arm, ...]) -> dict[str, str]:
    """Titles by the value of `Settings.costly_arm`."""
    if len(arms) == 2:
        return {"treated": arms[1].title, "control": arms[0].title}
    return {"treated": f"Every arm but {arms[0].title}"} | {arm.name: arm.title for arm in arms}


def _costly_position(settings: Settings, arms: tuple[Arm, ...]) -> int:
    """Among `_costly_arms`. The first, if the settings name an arm that is no longer compared."""
    try:
        costly = settings.costly(arms)
    except InputError:
        return 0
    same = (k for k, key in enumerate(_costly_arms(arms)) if Settings(costly_arm=key).costly(arms) == costly)
    return next(same, 0)


def _described_radio(label: str, choices: dict[str, tuple[str, str]], start: str, **options: Any) -> str:
    return st.radio(
        label,
        list(choices),
        index=list(choices).index(start),
        format_func=lambda choice: choices[choice][0],
        captions=[caption for _, caption in choices.values()],
        **options,
    )


def _round(value: float) -> float:
    return float(f"{value:.0e}") or 1.0
