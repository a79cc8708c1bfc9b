"""A fixed policy, judged on another trial."""

from iopl.validation.findings import Validation
from iopl.validation.run import ValidationSettings, validate_policy

__all__ = ["Validation", "ValidationSettings", "validate_policy"]
