"""What Explore remembers of one policy in one browser tab: the edit, its history and what is looked at."""

from dataclasses import dataclass, field

import streamlit as st

from iopl.policy import Condition, Policy
from iopl.policy.editing import joined
from iopl.ui.components import unkept_edits
from iopl.ui.components.policy_in_view import Shown
from iopl.ui.components.unkept_edits import Unkept
from iopl.ui.pages.explore.draft import Draft, Rows, rows_of
from iopl.workspace import Analysis

EVERYONE_ELSE = "else"


@dataclass
class Exploration:
    analysis: Analysis
    shown: Shown
    draft: Draft
    stored: Unkept | None
    """What the workspace held when this tab last read or wrote it. None if there is no edit."""
    past: list[Unkept | None] = field(default_factory=list)
    future: list[Unkept | None] = field(default_factory=list)
    group: Rows = field(default_factory=dict)
    """The conditions of the selected patients."""
    group_was_dragged: bool = False
    lit: str | None = None
    """The key of the draft's rule whose patients are lit up, or `EVERYONE_ELSE`."""

    @staticmethod
    def resume(analysis: Analysis, shown: Shown) -> "Exploration":
        """If another tab has changed the stored edit, it starts from there."""
        key, stored = f"exploration {analysis.id} {shown.key}", unkept_edits.load(analysis, shown.key)
        found: Exploration | None = st.session_state.get(key)
        if found is None or found.stored != stored:
            found = Exploration(analysis, shown, Draft.of(stored or shown.policy), stored)
            if stored:
                found.past.append(None)
            st.session_state[key] = found
        found.analysis, found.shown = analysis, shown
        return found

    @property
    def is_edited(self) -> bool:
        return self.stored is not None

    def policy(self) -> Policy:
        """The draft as a policy that nobody has checked, without counts."""
        return self.draft.built().policy(self.shown.policy)

    def record(self) -> None:
        """Store the draft. If it has changed, that is a step which can be undone."""
        edit: Unkept | None = self.draft.built()
        # The policy goes through a draft too, to differ by the edit alone.
        if edit == Draft.of(self.shown.policy).built():
            edit = None
        if edit != self.stored:
            self.past.append(self.stored)
            self.future.clear()
            self._store(edit)

    def undo(self) -> None:
        if self.past:
            self.future.append(self.stored)
            self._return_to(self.past.pop())

    def redo(self) -> None:
        if self.future:
            self.past.append(self.stored)
            self._return_to(self.future.pop())

    def undo_all(self) -> None:
        self.draft = Draft.of(self.shown.policy)

    def start_blank(self) -> None:
        self.draft = Draft(0, from_blank=True)

    def _return_to(self, edit: Unkept | None) -> None:
        lit, rules = self.lit_branch, len(self.draft.rules)
        self.draft = Draft.of(edit or self.shown.policy)
        self._store(edit)
        if lit is not None and rules == len(self.draft.rules):
            self.light(lit)

    def _store(self, edit: Unkept | None) -> None:
        unkept_edits.save(self.analysis, self.shown.key, self.shown.policy, edit)
        self.stored = unkept_edits.load(self.analysis, self.shown.key)

    @property
    def lit_branch(self) -> int | None:
        """The position of the lit rule, or the number of rules for everyone else."""
        branches = [*self.draft.rules, EVERYONE_ELSE]
        return branches.index(self.lit) if self.draft.rules and self.lit in branches else None

    def light(self, branch: int | None) -> None:
        self.lit = None
        if branch is not None:
            self.lit = self.draft.key_at(branch) or EVERYONE_ELSE
            self.group = {}

    @property
    def group_conditions(self) -> tuple[Condition, ...]:
        return joined(self.group.values())

    def select(self, *conditions: Condition, dragged: bool = False) -> None:
        """With no condition, nobody is selected."""
        self.group, self.group_was_dragged = rows_of(conditions), dragged
        if conditions:
            self.lit = None

    def narrow_group(self, condition: Condition) -> None:
        self.select(*self.group.values(), condition)

    def drop_from_group(self, row: str) -> None:
        self.group.pop(row, None)

    def make_group_a_rule(self, leading_arm: int | None) -> None:
        """It gives the arm that did best in the group, unless everyone else gets that already."""
        if self.group:
            self.draft.add_first_rule(*self.group.values())
            if leading_arm is not None and leading_arm != self.draft.default:
                self.draft.rules[self.draft.at_hand].arm = leading_arm
            self.light(0)
