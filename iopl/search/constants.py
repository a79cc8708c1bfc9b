"""Every number that the search is tuned by. None of them affects the validity of a bound."""

from typing import NamedTuple

# Whole-number arithmetic

TOTAL = 2**48
"""What the gains are scaled to add up to, signs aside. Any sum of them is then exact as a float too."""
TOLERANCE = 2**14
"""Values count as equal if they differ by less than this plus the number of patients."""
RULE_COST, END_COST = 128, 8
"""The price of a rule and of a cut-off. Far below any gain, they only break ties for the shorter policy."""

# Annealing

COLD, HOT = 0.2, 3.0
"""The lowest and highest temperature, in typical gains of a cohort of 1,000."""
BREADTH = 2
"""How many other columns a move tries in place of a condition."""
SWEEPS = 3
"""How many times a round visits each rule as it cools."""
INDEPENDENT_CHAINS, CROSSED_CHAINS = 6, 2
CHAIN_ROUNDS = 20
"""For each chain in an epoch, with 1,000 patients and 12 covariates."""
CHAIN_PATIENCE = 2
"""The epochs that a chain may go without improving before it starts again."""
EPOCHS, EPOCH_PATIENCE, AGREEING_CHAINS = 20, 7, 4
"""The default work ends after this many epochs, or this many without progress, or once these chains agree."""
QUICK_EPOCHS = 2.5
"""The work of `effort="quick"`, in epochs of one chain."""
CLEAN = 0.5
"""Gains count as clean if the rules close this share of the gap from the best single arm to the ceiling."""

# Lists of rules

QUICK_ROUNDS = 8
"""A quick fit's rounds of annealing, times the number of rules."""
PAIR_ROUNDS = 16
"""The same for one rule of two conditions, the size that most often matters. They nearly always solve it."""
QUICK_SWEEPS = 2
SAMPLE_ROOTS = 20
"""Lists are first grown on a sample of this many times the root of the rows, if under a third."""
SAMPLE_AGREEMENT = 0.95
"""They are kept if, on all rows, they capture this much of what they did on the sample."""
DEFAULT_ARMS_KEPT = 2
"""A quick fit grows lists with this many different default arms."""
KICKS, MOST_KICKS = 40, 300
"""Under a budget or with more than two arms, the random changes that a final fit tries: for 1,000 patients,
and for very few. Their number falls with the square root of the patients."""
WANDERING = 0.3
"""The chance that the next change starts from the last one's result, and not from the best list."""
QUICK_PRICES, FINAL_PRICES = 2, 5
"""Under a budget, how many prices of the costly arms are tried."""
QUICK_STARTS = 2
"""How many of the lists found at those prices a quick fit adjusts to the budget, for each size."""

# Branch-and-price. Its work is counted in visits to a patient, of which a million take some milliseconds.

MILLION = 1_000_000
SMALL_PROBLEM = 100
"""With up to this many distinct patients, the tree is started at once and priced only exactly."""
DUAL_DISCOUNTS = (1, 2, 4, 16)
"""Fixed duals are the gains over each of these. The larger, the easier the pricing and the less it proves."""
TREE_WORK = 5000
"""About the least that a step in the tree costs, for each patient."""
PRICING_SLICE = 30 * MILLION
"""The work after which exact pricing settles for a hyperbox that improves the master, best or not."""
MOST_COLUMN_SETS = 200_000
"""Exact pricing is not tried if a rule's columns can be chosen in more ways than this."""
MILP_WORK_PER_ENTRY = 100
"""Roughly what a node of the pricing integer program costs, for each entry of its matrix."""
MASTER_ROWS = 1500
"""Heuristic column generation samples a larger problem down to about this many patients."""
GENERATION_ROUNDS, COLUMNS_PER_ROUND = 12, 6
SHORTLIST, INTEGER_NODES = 30, 20
"""The restricted integer program chooses among this many hyperboxes, within this many nodes."""
PIVOTS = 2000
"""HiGHS looks for Stop after this many. A callback at every pivot would slow it down."""
FINAL_PROOF = 12 * MILLION
PROOF_GROWTH = 0.4
"""The work of the tree in a final fit to 1,000 patients, and the power of their number by which it grows."""
BRIEF_PROOF = 2.5
"""A final fit without the annealing chains spends this many times as much on the bound."""
FINAL_EFFORT = 3.0
"""The annealing that a final fit starts with, as a multiple of a quick fit's."""
ANNEALING_WORK = 6
"""Roughly what a round of annealing one hyperbox costs, for each patient and column."""
ANNEALED_TURNS = 8
"""At a node, exact pricing gets a turn after this many by the annealer, as only it can lower the bound."""
PRICING_BINS = 64
"""The annealer prices on columns of at most this many cells."""

# Cut-offs

TIDYING_PASSES = 2
"""An edge's gap depends on the other edges, so each is placed again once those have moved."""
COARSE_BINS, FINE_BINS = 32, 256
"""The most cells of a column in quick fits, and in a final fit with clinical cut-offs."""
HANDFUL_SHARE, HANDFUL_LIMITS = 0.01, (10, 20)
"""Fewer patients than this share, kept within these counts, are too few for a condition to single out."""
PRUNING_LOSS = 0.003
"""Dropping rules, conditions and ends of ranges may cost this share of the gain over the best single arm."""


class RoundingStep(NamedTuple):
    spacing: float
    """Cut-offs move to multiples of a round number that is at least this share of the interquartile range."""
    loss: float
    """They do so while all rounding has cost less than this share of the gain over the best single arm."""


ROUNDING_STEPS = (RoundingStep(0.04, 0.03), RoundingStep(0.2, 0.02), RoundingStep(0.5, 0.005))
"""For ages with an interquartile range of 15 years: whole years, then fives, then tens."""
