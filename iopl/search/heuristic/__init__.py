"""Simulated annealing of hyperboxes: the warm start and first pricer of branch-and-price."""
