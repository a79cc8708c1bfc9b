"""Other ways of learning a policy from the same gains, to set beside our rules."""
