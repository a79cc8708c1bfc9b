"""The search against enumeration."""

import numpy as np
import pandas as pd
import pytest

from iopl.search import solve
from iopl.search.branch_and_price.bounds import Prover
from iopl.search.branch_and_price.master import GroupedMaster, Master
from iopl.search.branch_and_price.milp_pricing import MilpPricing
from iopl.search.branch_and_price.pricing import FORBIDDEN, KernelPricing
from iopl.search.branch_and_price.solvers import open_solver
from iopl.search.grid import RankGrid, conditions_of, holds
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition
from tests.search.reference import bits, optimum, random_problem, rule_sets


def encode(X, gain, max_rules, max_conditions=None, **limits):
    return Problem.of(RankGrid.of(X).layout, gain, rules=max_rules, conditions=max_conditions, **limits)


@pytest.mark.parametrize("seed", range(80))
def test_default_settings_prove_the_enumerated_optimum(seed):
    X, gain, limits = random_problem(seed)
    solution = solve(X, gain, **limits)
    rules = solution.policy.rules
    assert solution.status == "optimal"
    assert solution.bound == solution.objective == pytest.approx(optimum(X, gain, **limits), abs=1e-10)
    assert solution.objective == np.mean(gain * solution.policy.predict(X)) - limits["penalty"] * len(rules)
    assert len(rules) <= limits["max_rules"]
    assert all(len(rule.conditions) <= (limits["max_conditions"] or 3) for rule in rules)
    assert (solution.policy.match(X).held.sum(axis=0) >= limits["min_patients"]).all()


@pytest.mark.parametrize(
    ("solver", "pricing", "seeds", "patients"),
    [
        ("highs", "kernel", 60, 14),
        ("gurobi", "kernel", 30, 14),
        ("highs", "milp", 6, 8),
        ("gurobi", "milp", 6, 8),
    ],
)
def test_branch_and_price_needs_no_annealing_and_its_bound_always_holds(solver, pricing, seeds, patients):
    pytest.importorskip("gurobipy" if solver == "gurobi" else "highspy")
    for seed in range(1001, 1001 + seeds):
        X, gain, limits = random_problem(seed, patients)
        problem, best = encode(X, gain, **limits).merged(), optimum(X, gain, **limits)
        prover = Prover(problem, StopCondition(), solver=solver, pricing=pricing)
        for _ in range(20_000):
            assert prover.bound * problem.unit >= best - 1e-9, seed
            if prover.bound <= prover.best.value + problem.tolerance:
                break
            prover.advance(problem.no_boxes(), 100_000)
        assert prover.bound * problem.unit == pytest.approx(best, abs=1e-9), seed


def test_boxes_are_branched_on_when_no_patient_is_left_to_branch_on(monkeypatch):
    """Each of three rules holds two of three patients, so the relaxation takes half of each."""
    X = pd.DataFrame({"a": [1, 1, 0, 0], "b": [0, 1, 1, 0], "c": [1, 0, 1, 0]})
    gain = np.array([1.0, 1.0, 1.0, -50.0])
    branched, volumes = [], Problem.volumes
    monkeypatch.setattr(Problem, "volumes", lambda *given: branched.append(1) or volumes(*given))
    solution = solve(X, gain, max_rules=3, max_conditions=1, penalty=0.2)
    assert branched
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(optimum(X, gain, 3, 0.2, 1))


@pytest.mark.parametrize("method", ["kernel", "highs", "gurobi"])
def test_pricing_finds_the_heaviest_allowed_box(method):
    pytest.importorskip("gurobipy" if method == "gurobi" else "highspy")
    for seed in range(2001, 2121 if method == "kernel" else 2016):
        X, gain, limits = random_problem(seed, 14)
        limits["min_patients"] = min(limits["min_patients"], len(X))
        problem, rng = encode(X, gain, **limits), np.random.default_rng(seed)
        weights = np.where(rng.random(len(X)) < 0.1, FORBIDDEN, problem.weights)
        required = rng.random((seed % 3, len(X))) < 0.25
        given = (problem, weights, required, 0)
        pricing = KernelPricing(*given) if method == "kernel" else MilpPricing(open_solver(method), *given)
        pricing.advance(10**12, StopCondition())
        sets = rule_sets(X, limits["max_conditions"], limits["min_patients"], limits["one_sided"])
        allowed = [held for held in sets if all(held & bits(flags) for flags in required)]
        heaviest = max([0, *(weights @ ((held >> np.arange(len(X))) & 1) for held in allowed)])
        assert pricing.finished
        assert pricing.bound == pytest.approx(heaviest, abs=2**48 * 1e-8), seed
        if pricing.box is not None:
            assert bits(holds(problem.layout, pricing.box[None])[0]) in allowed
            assert len(conditions_of(problem.layout, pricing.box)) <= problem.conditions


def test_a_starved_pricing_lowers_its_bound_without_passing_the_truth():
    rng = np.random.default_rng(0)
    problem = encode(pd.DataFrame(rng.normal(size=(150, 4))), rng.normal(size=150), 1, max_conditions=3)
    exact, starved = (KernelPricing(problem, problem.weights, np.zeros((0, 150), bool), 0) for _ in range(2))
    exact.advance(10**12, StopCondition())
    bounds = [starved.bound]
    for _ in range(30):
        starved.advance(20_000, StopCondition())
        bounds.append(starved.bound)
    assert bounds == sorted(bounds, reverse=True)
    assert exact.bound < bounds[-1] < bounds[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_from_fixed_duals_holds(seed, monkeypatch):
    monkeypatch.setattr("iopl.search.branch_and_price.bounds.SMALL_PROBLEM", 0)
    rng = np.random.default_rng(seed)
    X, gain = pd.DataFrame({"x": np.arange(18.0)}), rng.uniform(1, 2, 18) * np.tile([1, -3], 9)
    problem = encode(X, gain, 2, penalty=0.01 * seed)
    prover = Prover(problem, StopCondition(), solver="highs")
    prover.advance(problem.no_boxes(), 10**9)
    assert optimum(X, gain, 2, 0.01 * seed) <= prover.bound * problem.unit < problem.ceiling * problem.unit


@pytest.mark.parametrize("master_rows", [0, 1500])
def test_annealed_pricing_and_grouped_rows_leave_the_proof_exact(master_rows, monkeypatch):
    """Large problems use both. Here they are forced on small ones, whose optimum is known."""
    monkeypatch.setattr("iopl.search.branch_and_price.branching.SMALL_PROBLEM", 0)
    monkeypatch.setattr("iopl.search.branch_and_price.branching.MASTER_ROWS", master_rows)
    for seed in range(3001, 3021):
        X, gain, limits = random_problem(seed, 12)
        problem = encode(X, gain, **limits).merged()
        prover = Prover(problem, StopCondition(), solver="highs")
        prover.branch_and_price(problem.no_boxes(), 10**12)
        assert prover.closed, seed
        assert prover.best.value * problem.unit == pytest.approx(optimum(X, gain, **limits), abs=1e-9), seed


def test_grouping_patients_leaves_the_masters_value_unchanged():
    rng = np.random.default_rng(0)
    weights, held = rng.integers(-(10**8), 3 * 10**8, 300), rng.random((6, 300)) < 0.3
    values = []
    for kind in (Master, GroupedMaster):
        master = kind(open_solver("highs"), weights, rules=3, penalty=10**7)
        master.add(held)
        solution = master.relax(StopCondition())
        values.append((weights - solution.duals).sum() + 3 * ((held @ solution.duals).max() - 10**7))
    assert values[1] == pytest.approx(values[0], rel=1e-6)
