"""Whether the rules help: held-out values, the choice of size, stability and subgroups."""
