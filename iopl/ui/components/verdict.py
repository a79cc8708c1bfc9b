"""The answer, wherever a policy is on show."""

import streamlit as st

from iopl.policy import Provenance
from iopl.report.verdict import verdict_html


def show_verdict(provenance: Provenance, compact: bool = False, has_rules: bool = True) -> None:
    st.html(verdict_html(provenance, compact, has_rules, folded=True))
