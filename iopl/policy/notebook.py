"""A policy's verdict and flowchart as plain HTML, which a notebook shows in its own colours."""

from html import escape

from iopl.phrases import counted
from iopl.policy.condition import in_words
from iopl.policy.rule_list import RuleList
from iopl.policy.stance import stance_of

_BOX = "border:1px solid;border-radius:8px;padding:.5em .8em;overflow-wrap:anywhere"
_GRID = "display:grid;grid-template-columns:minmax(0,3fr) auto minmax(0,2fr);gap:.3em .6em;align-items:center"


def policy_html(policy: RuleList) -> str:
    about, stance = policy.provenance, stance_of(policy)
    lead = [f"<strong>{escape(stance.headline)}</strong>"]
    lead += [escape(text) for text in (about.question, about.sentence, about.origin) if text]
    if policy.rules:
        branches = "".join(_branch(policy, j) for j in range(len(policy.rules) + 1))
        body = f'<p><strong>Rules: {stance.label.lower()}</strong></p><div style="{_GRID}">{branches}</div>'
    else:
        body = f'<div style="{_BOX}">{escape(stance.gives(policy.arms[policy.default]))}.</div>'
    paragraphs = "".join(f"<p>{text}</p>" for text in lead)
    # The classes stop a notebook from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="max-width:46em">{paragraphs}{body}</div>'


def _branch(policy: RuleList, j: int) -> str:
    arm = f"<strong>{escape(policy.arms[policy.branch_arms[j]].title)}</strong>"
    patients = f"<br>{counted(policy.counts[j], 'patient')}" if policy.counts else ""
    end = f'<div style="{_BOX};border-width:2px">{arm}{patients}</div>'
    if j == len(policy.rules):
        return f'<div style="{_BOX};border-style:dashed">Everyone else</div><div>→</div>{end}'
    conditions = [escape(in_words(c, policy.used[c.column])) for c in policy.rules[j].conditions]
    test = f"<strong>Rule {j + 1}</strong><br>{'<br>and '.join(conditions) or 'any patient'}"
    onward = '<div style="text-align:center">↓ no</div><div></div><div></div>'
    return f'<div style="{_BOX}">{test}</div><div>yes →</div>{end}{onward}'
