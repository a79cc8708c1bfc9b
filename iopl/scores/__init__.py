"""Nuisance models, and the DM, IPS and DR scores made from them."""
