"""Simulated example trials, and the paper's scenarios."""
