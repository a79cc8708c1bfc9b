"""Pure functions from policies and results to pictures and documents."""
