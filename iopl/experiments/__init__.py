"""The paper's experiments, each with its own figures and words."""
