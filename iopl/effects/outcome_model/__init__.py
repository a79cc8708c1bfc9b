"""Fits the outcome model that the lookup uses: a Bayesian additive model with an effect for each arm."""
