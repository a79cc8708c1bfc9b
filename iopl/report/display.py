"""Chooses how a value shows itself in a notebook."""

from html import escape
from typing import Any

from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Policy
from iopl.report.verdict import verdict_html


def notebook_html(value: Any) -> str:
    if isinstance(value, Policy):
        body = _policy_html(value)
    else:
        # Only a result needs the statistics, which are slow to import.
        from iopl.report.notebook import result_html

        body = result_html(value)
    # The classes stop a notebook from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _policy_html(policy: Policy) -> str:
    about = policy.provenance
    return (
        f'<div style="max-width:760px">{verdict_html(about, has_rules=bool(policy.rules))}'
        f'<p>{escape(about.question)}</p><div style="overflow-x:auto">{flowchart_svg(policy)}</div></div>'
    )
