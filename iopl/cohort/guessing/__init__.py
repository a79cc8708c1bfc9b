"""What is guessed from a table before the user has said: likely arms, outcomes and baseline columns."""
