"""Messages that name an option of Python and the command line, put in terms of the page's controls."""

import re

_REWORDED = {
    r"Name it as competing, with the option “competing_value”": "Mark it as “Competing”",
    r"name it with the option “competing_value”": "mark it as “Competing”",
    r"both competing and in “event_value”": "both competing and the event",
    r"both competing and in “censored_value”": "both competing and censored",
    r"by naming it with the option “exposure”": "by choosing “A count over time” as the kind of outcome",
    r"say which is the event, with the option “event_value”": "choose “Yes or no” as the kind of outcome",
    r"The exposure is the outcome column itself": "The time at risk is the count itself",
    r" Its own options go in “outcome_options”.*": "",
    r"Leave it out of “(harms|benefits)”": "Choose another column, or remove it",
}


def in_page_words(message: str) -> str:
    for pattern, words in _REWORDED.items():
        message = re.sub(pattern, words, message)
    return message
