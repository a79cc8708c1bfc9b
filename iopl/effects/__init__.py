"""Each patient's treatment effect, estimated with shrinkage from the scores."""
