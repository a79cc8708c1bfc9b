"""The controls for a fit's settings, made from their descriptions."""

from typing import Any

import streamlit as st

from iopl.errors import InputError
from iopl.policy import Arm
from iopl.settings import (
    DESCRIPTIONS,
    MOST_RULES,
    Amount,
    ArmName,
    Choice,
    Count,
    Panel,
    Seconds,
    Settings,
    Share,
    settings_in,
)
from iopl.ui.components import widgets
from iopl.ui.pages.fit.preview import Preview

_SIZES = Choice(
    {"auto": "Automatic", "rules": "At most M rules", "penalty": "Each rule must earn ω"},
    captions={
        "auto": "Recommended. Only what the data support.",
        "rules": "You set the limit.",
        "penalty": "You say how much a rule must add.",
    },
)

_ON_HARMS = {
    False: "If the file records a harm, add it and its weight on the Data page, under Outcome. "
    "A least benefit supposes that the harm is the same for every patient.",
    True: "The weighted outcomes are counted already. Give a least benefit only for what they leave out, "
    "such as cost or burden.",
}


class Controls:
    """`faults` are the last fit's error messages by setting, each shown beside its control."""

    def __init__(self, key: str, start: Settings, preview: Preview, faults: dict[str, str]) -> None:
        self._key, self._start, self._preview, self._faults = key, start, preview, faults
        self._chosen: dict[str, Any] = {}
        self.refusals: list[str] = []
        """Why the settings on screen cannot be fitted."""

    def ask(self) -> Settings:
        left, right = st.columns(2, border=True)
        with left:
            for name in settings_in("method"):
                self._ask(name)
        with right:
            self._size()
        self._folded("If one arm has more harms or costs", "costs", columns=3)
        self._folded("More settings", "more", columns=2)
        return Settings(**self._chosen)

    def _folded(self, label: str, panel: Panel, columns: int) -> None:
        """A panel that is open if one of its settings is not the default, so that none acts unseen."""
        key, names = f"{self._key} {label}", settings_in(panel)
        # Remembered, so that the panel stays open when the user restores a default.
        if (self._start.changed().keys() | self._faults.keys()) & set(names):
            st.session_state[key] = True
        with st.expander(label, expanded=st.session_state.get(key, False)):
            if panel == "costs":
                widgets.paragraph(_ON_HARMS[self._preview.question.has_weights], small=True)
            cells = st.grid(columns, min_column_width=260)
            for name in names:
                with cells.container(gap="xxsmall"):
                    self._ask(name)

    def _ask(self, name: str) -> None:
        start = getattr(self._start, name)
        value: Any
        match DESCRIPTIONS[name].kind:
            case Choice() as choice:
                value = self._choice(name, choice)
            case Count(offered=int(offered)) as count:
                value = self._listed_count(name, range(count.least, offered + 1))
            case Count() as count:
                value = self._number(name, start, min_value=count.least, max_value=count.most)
            case Seconds():
                value = self._number(name, start and max(1, round(start)), min_value=1)
            case Share():
                value = self._share(name)
            case Amount():
                value = self._amount(name, start)
            case ArmName():
                value = self._arm(name)
        self._chosen[name] = value
        if (name, value) == ("solver", "gurobi"):
            _warn_of_licence()

    def _control(self, name: str, widget: Any, bold: bool = False, **options: Any) -> Any:
        description = DESCRIPTIONS[name]
        label = f"**{description.label}**" if bold else description.label
        value = widget(label, key=f"{self._key} {name}", **{"help": description.help} | options)
        if name in self._faults:
            widgets.notice(self._faults[name], "error")
        return value

    def _choice(self, name: str, choice: Choice) -> str:
        options = _options(choice, getattr(self._start, name))
        if choice.captions:
            return self._control(name, st.radio, bold=True, **options)
        return self._control(name, st.selectbox, **options)

    def _listed_count(self, name: str, offered: range) -> int | None:
        # To Streamlit, None means that nothing is chosen, so the words stand in for it.
        unset, start = DESCRIPTIONS[name].unset, getattr(self._start, name)
        options: list[Any] = sorted({*offered, start} - {None})
        if unset:
            options.append(unset)
        index = options.index(unset if start is None else start)
        chosen = self._control(name, st.selectbox, options=options, index=index)
        return None if chosen == unset else chosen

    def _number(self, name: str, start: float | None, **options: Any) -> Any:
        unset = DESCRIPTIONS[name].unset
        if unset is None:
            return self._control(name, st.number_input, value=start, **options)
        if name == "min_patients":
            unset += f": {Settings().least_patients(self._preview.patients):,}"
        # Only a box that starts empty can be emptied again, so its value goes in through the session.
        st.session_state.setdefault(f"{self._key} {name}", start)
        return self._control(name, st.number_input, value=None, placeholder=unset, **options)

    def _share(self, name: str) -> float | None:
        start = getattr(self._start, name)
        percent = self._number(
            name, start and 100.0 * start, min_value=0.1, max_value=100.0, step=5.0, format="%g"
        )
        return percent and round(percent / 100, 9)

    def _amount(self, name: str, start: float) -> float:
        """A number in the outcome's units. Those are the user's text, so they stay out of the label."""
        outcome = self._preview.question.outcome
        step = _round(self._preview.spread * outcome.factor / 100)
        with st.container(gap="xxsmall"):
            # No upper limit: the box would keep its old number, and a click would fit that.
            typed = self._number(name, float(start * outcome.factor), min_value=0.0, step=step, format="%g")
            units = outcome.scale_words if outcome.unit_words else "in the outcome's own units"
            widgets.paragraph(f"{outcome.label}, {units}", small=True)
        amount = typed / outcome.factor
        if outcome.most is not None and amount > outcome.most:
            self.refusals.append(
                f"“{DESCRIPTIONS[name].label}” is {outcome.exact_amount(amount)}, but the arms cannot differ "
                f"by more than {outcome.exact_amount(outcome.most)}. Give a smaller number."
            )
        return amount

    def _arm(self, name: str) -> str:
        arms = self._preview.question.arms
        titles = _costly_arms(arms)
        index = _costly_position(self._start, arms)
        return self._control(name, st.selectbox, options=list(titles), index=index, format_func=titles.get)

    def _size(self) -> None:
        """One choice stands for three settings, because M and ω are two ways to say the same."""
        start = self._start
        way = st.radio(
            "**How many rules**",
            key=f"{self._key} size",
            help=DESCRIPTIONS["rules"].help,
            **_options(_SIZES, _way_of_sizing(start)),
        )
        if way == "auto":
            return
        number, switch = st.columns(2, vertical_alignment="center" if way == "penalty" else "bottom")
        with number:
            if way == "rules":
                most = 5 if start.rules == "auto" else max(start.rules, 1)
                self._chosen["rules"] = self._control(
                    "rules", st.number_input, min_value=1, max_value=MOST_RULES, value=most, help=None
                )
            else:
                suggested = _round(self._preview.spread / 50)
                self._chosen["penalty"] = self._amount("penalty", start.penalty or suggested)
        with switch:
            smoothed = self._control("smoothing", st.toggle, value=start.smoothing == "on")
        self._chosen["smoothing"] = "on" if smoothed else "auto"


def _way_of_sizing(settings: Settings) -> str:
    if settings.automatic:
        return "auto"
    return "penalty" if settings.rules == "auto" else "rules"


def _options(choice: Choice, start: str) -> dict[str, Any]:
    """A radio's or a selectbox's arguments."""
    keys = list(choice.titles)
    options = {"options": keys, "index": keys.index(start), "format_func": choice.titles.get}
    if choice.captions:
        options["captions"] = [choice.captions[key] for key in keys]
    return options


def _warn_of_licence() -> None:
    from iopl.search.branch_and_price.solvers import solver_notice  # Slow to import.

    if notice := solver_notice("gurobi"):
        widgets.notice(notice, "warning")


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


def _round(value: float) -> float:
    return float(f"{value:.0e}") or 1.0
