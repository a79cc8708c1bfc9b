"""The ways in which files say yes and no."""

WORDS = {"yes": True, "y": True, "true": True, "checked": True}
WORDS |= {"no": False, "n": False, "false": False, "unchecked": False}
DIGITS = {"1": True, "0": False}
ANSWERS = WORDS | DIGITS
