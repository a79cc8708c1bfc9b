"""What participants read. No system is named, praised or called ours, and each gets as much explanation."""

INTRODUCTION = (
    "We want to learn which way of presenting a treatment recommendation is easiest to follow. You will see "
    "a few systems that choose between treatments. With each one, you work out its recommendation for a "
    "few simulated patients, and then say how clear you found it. It takes about ten minutes.\n\n"
    "The systems are being tested, not you. Do not use them to treat anyone."
)
CONSENT = (
    "Taking part is voluntary, and you are not asked for your name. Your answers, and the time that you take "
    "over them, are saved as you go and can be read by those who run the study. You can withdraw on any "
    "page, which deletes your answers."
)
RATING = "How easy is it to understand how this system reaches its recommendations?"
USE = "Would you consider using treatment recommendations that were presented in this way?"
INSTRUCTIONS = {
    "flowchart": "Start at the top. If the patient meets every condition in a box, follow “yes” to the "
    "treatment. If not, follow “no” to the next box.",
    "score": "Find the points for each line, multiplying where it shows ×, and add them up. The total gives "
    "the treatment. You may use paper or a calculator.",
    "tree": "Start at “Each patient”. At each box, follow “yes” if it is true of the patient and “no” "
    "if it is not, until you reach a treatment.",
}
