"""A small study that needs no fitting, and scripted participants for it."""

from iopl.experiments.reader_study import wording
from iopl.experiments.reader_study.design import SYSTEMS, Design, PatientTask, System
from iopl.experiments.reader_study.questionnaire import Answer, Response, next_step, steps

PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40"><desc>A picture</desc></svg>'


def small_design(treated="drug", control="placebo"):
    tasks = (PatientTask((("Age", "70 years"),), "treated"), PatientTask((("Age", "40 years"),), "control"))
    return Design(
        wording.INTRODUCTION,
        wording.CONSENT,
        wording.RATING,
        wording.USE,
        {"treated": treated, "control": control},
        {key: System(wording.INSTRUCTIONS[key], PICTURE, PICTURE, tasks, "Made up.") for key in SYSTEMS},
    )


def scripted(step, rating=5, comment=""):
    """Always the treated arm, and so right about half of the patients."""
    answers = {"background": {}, "patient": "treated", "rating": rating, "use": True, "comment": comment}
    return answers.get(step.kind, True)


def take_part(study, ticket, most=None, **script):
    """Begin or resume, and answer `most` more steps, or all that are left."""
    study.begin(ticket)
    response = study.response(ticket)
    for _ in steps(study.design, response.order)[len(response.answers) :][:most]:
        step = next_step(study.design, study.response(ticket))
        study.show(ticket, step, "tab")
        study.answer(ticket, step, scripted(step, **script))


def response_of(number, **answers):
    """Each answer is a value, or a value with its seconds."""
    pairs = {key: answer if isinstance(answer, tuple) else (answer, None) for key, answer in answers.items()}
    return Response(number, tuple(SYSTEMS), {key: Answer(*pair) for key, pair in pairs.items()})
