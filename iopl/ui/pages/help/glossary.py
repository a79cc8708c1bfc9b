"""The words that the dashboard uses, each in a sentence or two."""

GLOSSARY = {
    "Adjust only": "A covariate that sharpens the estimates, but that no rule may use. Suits a study site, "
    "or a test that is not available in the clinic.",
    "Arm": "One of the treatments that the trial compared. Placebo and usual care are arms too.",
    "Baseline": "The time before treatment began. Rules may use only what was known then.",
    "Baseline risk": "How a patient is expected to fare, judged from their covariates. Patients at higher "
    "risk often gain more from the same treatment, because they have more to lose.",
    "Benefit": "How much better a patient's outcome would be on one arm than on another. It is never seen in "
    "one patient, only estimated for groups of similar patients. Also called gain, or treatment effect.",
    "Bound": "A limit, proven by the search, on how well any rules of a given size could score on the "
    "training patients. It says how thorough the search was, and nothing about whether the rules help.",
    "Branch and price": "The way IOPL searches. It considers all possible rules together, without listing "
    "them, and gives a bound on what it may have missed.",
    "Budget": "The largest share of patients who can have the costly arm. The rules then pick those who gain "
    "most, and must beat both giving it to nobody and giving it to as many patients at random.",
    "Calibration": "Whether predictions come true: of patients who were given a risk of 20 in 100, about "
    "20 in 100 should have the event. IOPL checks it on held-out patients.",
    "Censored": "Of a patient whose follow-up ended before the event happened. They count for the time that "
    "they were followed.",
    "Cluster": "A group that was randomised as a whole, such as a ward or a school. Its patients resemble "
    "each other, so the evidence depends more on the number of clusters than of patients.",
    "Cohort": "The patients who are analysed: those in the chosen arms, with a known outcome, who pass any "
    "filter.",
    "Competing event": "An ending after which the event can no longer happen, such as death before "
    "discharge. It is not censored, and it is always shown beside the answer.",
    "Condition": "One test on one covariate, such as “age above 60”.",
    "Covariate": "A characteristic of the patient that was known before treatment: age, sex, a test result.",
    "Cut-off": "The number in a condition. IOPL takes a round one where that costs next to nothing.",
    "Default arm": "The arm for patients whom no rule holds: the last box of the flowchart.",
    "Doubly robust (DR)": "The recommended way to estimate benefit. It predicts each patient's outcome, then "
    "corrects the prediction by what was observed. In a randomised trial it is fair even if the predictions "
    "are poor.",
    "Empirical risk (Jₙ)": "The paper's measure of a policy on its training patients. Lower is better. Like "
    "any training value, it is not evidence.",
    "Further outcome": "A harm or another benefit that is shown beside the main outcome. With a weight, it "
    "also counts in the answer.",
    "Held-out patients": "Patients who played no part in finding the rules that they are used to check. IOPL "
    "sets part of the trial aside, finds rules in the rest, and repeats this until everyone has had a turn.",
    "Horizon": "For a time to an event, the time up to which arms are compared, such as five years.",
    "Imputation": "A copy of the data in which missing values were filled in. A file that stacks several "
    "copies has each patient several times, and IOPL counts them once.",
    "Interval (95%)": "The range of values that agree with the data: a confidence interval. If the interval "
    "of a difference includes 0, the data leave open which side is better.",
    "Least worthwhile benefit": "How much a patient must stand to gain before an arm is worth its harms, "
    "cost or burden. It is a clinical judgement, made before seeing the result.",
    "M": "The most rules that a policy may have. Fewer are kept if more would add nothing.",
    "Observational data": "Data in which treatment was chosen, not randomised. IOPL adjusts for the "
    "covariates, but differences that were not recorded can still mislead it.",
    "Omega (ω)": "What each rule must add to the mean outcome of all patients in order to be kept.",
    "Outcome": "What the arms are judged by: a measurement, a yes or no, a grade, the time to an event, "
    "or a count over time at risk.",
    "Outcome model (DM)": "The direct method: benefit is estimated from predicted outcomes alone. It is "
    "steady, but wrong wherever the predictions are.",
    "Overlap": "In observational data, whether every kind of patient was seen on every arm. Without it, the "
    "arms cannot be compared.",
    "Policy": "A way of choosing each patient's arm: a list of rules, read from the top, and a default arm.",
    "Propensity": "A patient's chance of receiving an arm. In a trial it is set by the randomisation.",
    "Rate": "The number of events for each unit of time at risk, such as infections per year. It is fair "
    "when some patients were watched for longer than others.",
    "Regret": "In a simulated trial, how far a policy's mean outcome falls short of the best possible.",
    "Restricted mean survival": "The average time that patients stay free of the event, counting up to the "
    "horizon only.",
    "Rule": "A few conditions, and the arm for patients who meet them all. The paper calls it a hyperbox.",
    "Sampling weight": "How many people in the population one patient in the file stands for.",
    "Seed": "The number that fixes IOPL's random choices, so that an analysis can be repeated exactly.",
    "Shrunken estimate": "An estimate for a subgroup that was pulled towards the result of the whole trial, "
    "the more so the weaker its evidence. It is usually nearer the truth than the raw one.",
    "Smoothing": "Pooling what similar patients show, before rules are sought. It keeps rules from chasing "
    "chance. The held-out check does not rely on it.",
    "Stability": "How often the same covariates and arms come up when the rules are found again in resamples "
    "of the trial. Stable rules can still be useless.",
    "Strata": "Groups within which patients were randomised separately, perhaps in different ratios.",
    "Tailoring": "Giving different arms to different patients, instead of the same arm to everyone.",
    "Training value": "How the rules score on the very patients they were made from. It is always too good, "
    "and is not evidence.",
    "Unconfirmed": "Of rules that were not shown to beat one arm for everyone. They are ideas to test, and "
    "no basis for treatment.",
    "Validation": "Trying fixed rules on the patients of another trial. No check is stronger.",
    "Value": "The mean outcome to expect if every patient were treated by a policy.",
    "Verdict": "What the held-out check found: that tailoring helps, that it was not shown to, or that the "
    "rules did worse than one arm for everyone.",
    "Weight of an outcome": "How much a further outcome counts against the main one. If two bleeds are as "
    "bad as one stroke, a bleed weighs 0.5. It is your judgement, made before seeing the result.",
    "Weighting (IPS)": "Inverse propensity scoring: benefit is estimated from observed outcomes alone, each "
    "weighted by the patient's chance of the arm they had. It is fair, but noisy.",
}


def look_up(words: str) -> dict[str, str]:
    """The entries that mention `words`, with those that have them in their name first."""
    sought = words.strip().casefold()
    named = {term: meaning for term, meaning in GLOSSARY.items() if sought in term.casefold()}
    return named | {term: meaning for term, meaning in GLOSSARY.items() if sought in meaning.casefold()}
