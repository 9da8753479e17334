"""Searching for instances on which a heuristic or a solver does worst."""

import math
import random
from collections.abc import Callable
from fractions import Fraction

from reductions.random_families import product_names
from theory import Model
from theory.assortment import HEURISTICS, solve
from theory.assortment.milp.formulations import paper_formulation
from theory.support.deadline import Deadline
from theory.support.errors import require_between, require_one_of
from theory.support.exact import exact_text

MAX_PRODUCTS = 40
TARGETS = (*HEURISTICS, "highs", "csm")

Hardness = Callable[[Model], Fraction | int]


def _hardness(target: str) -> tuple[str, Hardness]:
    """What is measured, and how. None of it is a time, so that a seed gives one result."""
    # HiGHS loads late because it cannot share a process with OR-Tools.
    from theory.assortment.milp.highs import run_highs

    def lost_share(model: Model) -> Fraction:
        best = solve(model, threads=1).revenue
        return 1 - model.revenue(HEURISTICS[target](model)) / best if best else Fraction(0)

    if target in HEURISTICS:
        return "share of the optimum lost", lost_share
    if target == "highs":
        return (
            "simplex iterations",
            lambda model: run_highs(paper_formulation(model), Deadline()).iterations,
        )
    require_one_of("--target", target, TARGETS)
    return "work", lambda model: solve(model, threads=1).work


def mined_instance(
    source: random.Random,
    products: int,
    deadline: Deadline,
    target: str = "greedy",
    types: int | None = None,
    steps: int = 500,
) -> Model:
    """Climb from a random instance, changing a few revenues, weights or memberships at a time."""
    (measure, hardness), count = _hardness(target), products if types is None else types
    require_between("--products", products, 2, MAX_PRODUCTS)
    require_between("--types", count, 1, 1000)
    require_between("--steps", steps, 0)
    names = product_names(products)

    def amount() -> int:
        return round(math.pow(1000, source.random()))

    def build(sets: list[frozenset[str]], masses: list[int], revenues: list[int]) -> Model:
        weights = (Fraction(mass, sum(masses)) for mass in masses)
        return Model(names, zip(sets, weights), dict(zip(names, revenues)))

    sets = [frozenset(source.sample(names, min(3, products))) for _ in range(count)]
    state = (sets, [amount() for _ in sets], [amount() for _ in names])
    score = hardness(build(*state))
    for _ in range(steps):
        if deadline.expired:
            break
        sets, masses, revenues = trial = (list(state[0]), list(state[1]), list(state[2]))
        for _ in range(source.randint(1, 3)):
            kind, which = source.randrange(3), source.randrange(count)
            if kind == 0:
                sets[which] ^= {source.choice(names)}
            elif kind == 1:
                masses[which] = amount()
            else:
                revenues[source.randrange(products)] = amount()
        if (trial_score := hardness(build(*trial))) >= score:
            state, score = trial, trial_score
    return build(*state).replace(
        meta={"hardness": {"measure": measure, "value": exact_text(score)}}
    )
