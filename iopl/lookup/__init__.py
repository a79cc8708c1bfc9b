"""A policy applied to one patient, or to a list of them."""
