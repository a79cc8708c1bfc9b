"""A policy as a SQL CASE expression that gives the same arm as `Policy.predict`."""

from iopl.policy.sql.dialects import DIALECTS
from iopl.policy.sql.expression import NEVER_RUN, policy_sql

__all__ = ["DIALECTS", "NEVER_RUN", "policy_sql"]
