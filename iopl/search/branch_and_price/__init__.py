"""The master problem, pricing, column generation and branching, with their solvers."""
