"""Our rules beside other policy learners, on the same held-out patients."""
