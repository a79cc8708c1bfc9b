"""Ordered lists of rules for any number of arms, built on the search with one gain for each patient."""
