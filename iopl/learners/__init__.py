"""Policy learners: our rules and the comparators, behind one protocol."""
