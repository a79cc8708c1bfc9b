"""The ways in which files say yes and no."""

_YES = ("yes", "y", "true", "checked", "ja", "oui", "sí", "si", "sì", "sim")
_NO = ("no", "n", "false", "unchecked", "nein", "non", "nee", "nej", "não", "nao")

WORDS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
ANSWERS = WORDS | {"1": True, "0": False}
