"""Edits that have not been kept as a variant. They are stored for this user, to survive a refresh."""

from dataclasses import dataclass, replace

from iopl.policy import Policy, Provenance, Rule, editing
from iopl.ui import session
from iopl.workspace import Analysis


@dataclass(frozen=True)
class Unkept:
    rules: tuple[Rule, ...]
    default: int
    from_blank: bool = False
    """Whether it was typed in on an empty page, rather than made from the policy."""

    def policy(self, start: Policy) -> Policy:
        return editing.with_rules(start, self.rules, self.default)


def load(analysis: Analysis, key: str) -> Unkept | None:
    """The edit of the analysis's policy that has this `key`."""
    saved = session.workspace().draft(analysis.dataset_id, _page(analysis)).get(key)
    if saved is None:
        return None
    policy = Policy.from_dict(saved["policy"])
    return Unkept(policy.rules, policy.default, saved["from_blank"])


def save(analysis: Analysis, key: str, start: Policy, edit: Unkept | None) -> None:
    """None discards it. The rules are stored as a policy file is, and so stay readable in later releases."""
    workspace = session.workspace()
    edits = workspace.draft(analysis.dataset_id, _page(analysis))
    edits.pop(key, None)
    if edit:
        policy = edit.policy(start)
        bare = replace(policy, columns=tuple(policy.used.values()), provenance=Provenance(), model=None)
        edits[key] = {"policy": bare.to_dict(), "from_blank": edit.from_blank}
    workspace.save_draft(analysis.dataset_id, _page(analysis), edits)


def _page(analysis: Analysis) -> str:
    """The name is stored, so it stays as earlier releases wrote it."""
    return f"editor {analysis.id}"
