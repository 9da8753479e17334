"""Section 10: the EM step, the pricing problem, and the certificate of a fit."""

from fractions import Fraction

import z3

from proofs_check.entries.library import optimization
from proofs_check.entries.symbolic import (
    cell,
    countermodel,
    indeterminates,
    linear_program,
    mismatch,
    solution,
    weight_names,
)
from proofs_check.statement import Cases, Statement, named
from theory import formulas
from theory.assortment.milp.formulations import pricing_formulation
from theory.subsets import NO_PURCHASE, bits
from theory.support import z3_terms
from theory.support.exact import Scalar


def _mean_score(n: int, counts_no_purchase: bool) -> tuple[Scalar, Scalar]:
    """Σ λ(C)·g(C) by the library's transform, and Σ price·P over the cells, all symbolic."""
    cells = [(choice, mask) for mask in range(1 << n) for choice in [*bits(mask), NO_PURCHASE]]
    symbols = indeterminates(weight_names(n) + [f"w{cell(*place)[1:]}" for place in cells])
    weights, prices = dict(enumerate(symbols[: 1 << n])), dict(zip(cells, symbols[1 << n :]))
    scored = {place: price for place, price in prices.items() if counts_no_purchase or place[0]}
    scores = formulas.type_scores(n, scored, 0 * symbols[0])
    by_cell = sum(price * formulas.probability(weights, *place) for place, price in prices.items())
    return sum(weight * scores[considered] for considered, weight in weights.items()), by_cell


def mean_score_is_mean_ratio(n: int, counts_no_purchase: bool = True) -> Cases:
    yield mismatch("the mean score", *_mean_score(n, counts_no_purchase))


def pricing_is_exact(n: int, as_inequality: bool = False) -> Cases:
    """Given x the assortments share no variable, so each size of assortment is checked for itself."""
    program = pricing_formulation(n, n, [(dict.fromkeys(range(n), 1), 1)])
    if as_inequality:
        program.at_most(program.rows.pop().coefficients, 1)
    variables, rows = linear_program(program)
    misses, *shares = (variable for variable, worth in zip(variables, program.objective) if worth)
    for considered in range(1 << n):
        fixed = [variables[i] == (considered >> i & 1) for i in range(n)]
        row = formulas.choice_row({considered: Fraction(1)}, (1 << n) - 1)
        is_true = [v == z3_terms.rational(p) for v, p in zip([*shares, misses], row.values())]
        what = f"type {named(considered)} can be given other shares"
        yield countermodel(what, *rows, *fixed, z3.Not(z3.And(is_true)))
        attained = solution(*rows, *fixed, *is_true)
        yield (
            None if attained is not None else f"the true shares of {named(considered)} are cut off"
        )


_SCORE = (
    "Price each cell at its share of the choices over its fitted probability, and let the score "
    "g(C) be the worth of type C's choices at those prices. "
)
_NO_IDLE = {"scores that leave out no purchase": {"counts_no_purchase": False}}

STATEMENTS = (
    Statement(
        "em-22",
        "An EM step gives a model",
        _SCORE + "Multiplying each weight by its score gives a distribution again.",
        r"\sum_C \lambda(C)\, g(C) = 1",
        "SymPy, symbolic weights and prices",
        mean_score_is_mean_ratio,
        _NO_IDLE,
        size=5,
        deep_size=6,
        rests_on=(
            "At those prices, the cells' worths are the shares of the choices, and sum to 1.",
        ),
        origin="reconstructed",
        coq=("em_step",),
        not_checked=("That the step never lowers the likelihood.",),
    ),
    Statement(
        "milp-24",
        "Formulation 24 computes a type's score",
        "With x as the consideration set, the rows force u to be its purchase probabilities at each "
        "assortment, and z to be its chance of buying nothing.",
        r"u_{Si} = \frac{x_i}{|C \cap S|}, \quad z_S = \mathbf{1}[C \cap S = \emptyset]",
        "Z3, every set",
        pricing_is_exact,
        {"shares that may sum to less than 1": {"as_inequality": True}},
        deep_size=8,
        rests_on=("Given x, the assortments share no variable.",),
        origin="reconstructed",
        coq=("pricing_24",),
        library=(optimization.pricing,),
    ),
    Statement(
        "fit-certificate",
        "The best score bounds the likelihood",
        _SCORE + "No model's log-likelihood per choice exceeds the fitted one's by more than the "
        "logarithm of the best score.",
        r"\ell(\lambda') - \ell(\lambda) \leq \log \max_C g(C)",
        "SymPy, symbolic weights and prices",
        mean_score_is_mean_ratio,
        _NO_IDLE,
        size=5,
        deep_size=6,
        rests_on=(
            "A mean of logarithms is at most the logarithm of the mean, which here is the other "
            "model's mean score.",
        ),
        origin="ours",
        coq=("fit_certificate",),
    ),
)
