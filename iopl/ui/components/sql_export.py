"""A policy as SQL, for the database that the user names."""

from functools import partial

import streamlit as st

from iopl.policy import Policy
from iopl.policy.sql import DIALECTS, policy_sql
from iopl.ui.components import widgets
from iopl.ui.components.exports import download


def sql_export(policy: Policy, file_stem: str, *, of: str | None, stretch: bool = False) -> None:
    """Show a button that opens a download for each database. `of` is as in `exports.download`."""
    with st.popover("Rules as SQL", icon=":material/database:", width="stretch" if stretch else "content"):
        widgets.paragraph(
            "Which database will run it? SQL for one can give wrong arms on another.", small=True
        )
        for name, dialect in sorted(DIALECTS.items(), key=lambda pair: not pair[1].has_been_run):
            label = f"SQL for {dialect.title}" + ("" if dialect.has_been_run else " (untested)")
            download(
                label, partial(policy_sql, policy, name), f"{file_stem}-{name}.sql", of=of, width="stretch"
            )
