"""A policy as SQL, for the database that the user names."""

from iopl.policy import Policy
from iopl.policy.sql import policy_sql
from iopl.ui.components.exports import download


def sql_export(policy: Policy, file_stem: str, *, of: str | None) -> None:
    """Show a button that offers the policy as SQL. `of` is as in `exports.download`."""
    download("Rules as SQL", lambda: policy_sql(policy), f"{file_stem}.sql", of=of)
