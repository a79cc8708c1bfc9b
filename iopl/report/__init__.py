"""The sections and sentences of a result, and its exports."""
