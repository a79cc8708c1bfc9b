"""The controls for a fit's settings."""

from typing import Any

import streamlit as st

from iopl.settings import MOST_RULES, Settings
from iopl.ui.components import widgets
from iopl.ui.pages.fit.question import Question

_METHODS = {
    "dr": ("Doubly robust (DR)", "Recommended. Combines the strengths of the other two."),
    "ips": ("Weighting (IPS)", "Uses each patient's own outcome. Fair, but noisy."),
    "dm": ("Outcome model (DM)", "Uses predicted outcomes. Steady, but can be biased."),
}
_SIZES = {
    "auto": ("Automatic", "Recommended. As few as hold up on held-out patients."),
    "rules": ("At most M rules", "You set the limit, and the search works within it."),
    "penalty": ("Each rule must earn ω", "A rule is kept only if it improves the outcome enough."),
}
_OUTCOME_MODELS = {"default": "Standard (fast)", "kernel": "Kernel regression", "forest": "Random forest"}
_SOLVERS = {"auto": "Automatic", "highs": "HiGHS (free)", "gurobi": "Gurobi (needs a licence)"}
_LONGEST_RULE = 6
_FURTHER = (
    "max_conditions",
    "min_patients",
    "min_benefit",
    "outcome_model",
    "solver",
    "time_limit",
    "seed",
)


class Controls:
    """`faults` are the last fit's complaints by setting, each shown beside its control."""

    def __init__(self, key: str, start: Settings, question: Question, faults: dict[str, str]) -> None:
        self._key, self._start, self._question, self._faults = key, start, question, faults
        self._chosen: dict[str, Any] = {}

    def ask(self) -> Settings:
        left, right = st.columns(2, border=True)
        with left:
            self._method()
        with right:
            self._size()
        # Remembered, so that the panel does not shut under the hand that restores a default.
        changed = any(getattr(self._start, name) != getattr(Settings, name) for name in _FURTHER)
        opened = st.session_state.get(f"{self._key} more") or changed or bool(self._faults)
        st.session_state[f"{self._key} more"] = opened
        with st.expander("More settings", expanded=opened):
            left, right = st.columns(2, gap="large")
            with left:
                self._limits()
                self._least_benefit()
            with right:
                self._machinery()
        return Settings(**self._chosen)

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
            "**How to estimate each patient's gain**",
            choices=_METHODS,
            start=self._start.method,
            help="A patient's gain is their benefit from one arm over the other. Nobody had both arms, so it "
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
            "automatic size is chosen by cross-validation, and may be no rule at all.",
        )
        if way == "rules":
            self._control(
                "rules",
                st.number_input,
                "Most rules (M)",
                min_value=1,
                max_value=MOST_RULES,
                value=5 if start.rules == "auto" else max(start.rules, 1),
            )
        elif way == "penalty":
            self._amount(
                "penalty",
                "What a rule must earn to be kept (ω)",
                start.penalty or _round(self._question.spread / 50),
                help="The penalty for each rule, averaged over the whole cohort: a rule that improves the "
                "outcome by 10 for a fifth of the patients earns 2. Up to ten rules are kept. With 0 the "
                "size is automatic.",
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

    def _optional(self, name: str, label: str, placeholder: str, **options: Any) -> None:
        """Only a box that starts empty can be emptied again, so its value goes in through the session."""
        start = getattr(self._start, name)
        st.session_state.setdefault(f"{self._key} {name}", start and max(1, round(start)))
        self._control(
            name, st.number_input, label, min_value=1, value=None, placeholder=placeholder, **options
        )

    def _least_benefit(self) -> None:
        self._amount(
            "min_benefit",
            "Least worthwhile benefit",
            self._start.min_benefit,
            help="If one arm costs more, or has more side effects, it is recommended only to patients "
            "expected to gain at least this much from it.",
        )
        if self._chosen["min_benefit"]:
            arms = {"treated": self._question.treated.title, "control": self._question.control.title}
            self._choice("costly_arm", "The arm that must earn it", arms)

    def _machinery(self) -> None:
        self._choice(
            "outcome_model",
            "Outcome model",
            _OUTCOME_MODELS,
            help="Predicts each patient's outcome on each arm, from the other patients (cross-fitting).",
        )
        self._choice("solver", "Solver", _SOLVERS, help="Solves the linear programs inside the search.")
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
