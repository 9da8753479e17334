import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from csm_workbench import read_axioms
from tests import best_constants as plain
from tests.best_constants import DEAREST_FIRST, DEAREST_FIRST_LOSES
from theory import define
from theory.explore import explore, sharpen
from theory.explore.sharpening import ladders
from theory.explore.sharpening.games import mix
from theory.explore.sharpening.mixtures import types_of
from theory.explore.sharpening.template import ALWAYS, Cut, Template
from theory.support.deadline import Deadline

TOP = define(plain.TOP)


def ladders_of(claim, size, assume="csm", axioms=TOP):
    template = Template.parse(claim, assume, axioms, "c", 1)
    return ladders.Ladders(template, size, types_of(template.question, size, Deadline()), {})


def is_proved(claim, size, value, *more, side=0):
    search = ladders_of(claim, size, *more)
    search._need = lambda *_: ALWAYS  # no witness may cover for a proof that is wrong
    return search.sweep(Cut(Fraction(value), side), Deadline()).holds


def test_what_the_dearest_products_lose():
    found = sharpen(DEAREST_FIRST, "csm", least="c", max_n=4, axioms=TOP)
    for size in found.sizes:
        value = DEAREST_FIRST_LOSES[size.n]
        assert (size.kind, size.lower, size.upper) == ("exact", value, value)
        assert plain.loss_of_dearest_first(size.witness.model) == size.witness_value
        assert value * Fraction(999, 1000) < size.witness_value <= value
    assert [size.attained for size in found.sizes] == [True, True, False, False]
    assert found.formula is None


@pytest.mark.parametrize(
    ("claim", "assume", "value"),
    [
        (DEAREST_FIRST, "csm", "3/2"),
        (DEAREST_FIRST, "consideration", "3/2"),
        (DEAREST_FIRST, "rum", 2),
        (DEAREST_FIRST, ["csm", "all(weight(C) == 0 for C in subsets(N) if len(C) > 1)"], 1),
        # Only ties make these fail.
        (
            "implies(all(top(r(j)) == N for j in N), len(N) * Rev(N) <= c * max(r(k) for k in N))",
            "csm",
            3,
        ),
        ("all(implies(r(j) == r(k), P(j, N) <= c) for j in N for k in N - {j})", "csm", 1),
        (
            "all(implies(r(j) == r(k) < r(i), P(j, N) <= c) for j in N for k in N - {j} for i in N)",
            "csm",
            1,
        ),
        # The lowest step, the highest, and the part with no revenue.
        ("min(r(j) for j in N) * P0(N) <= c * sum(r(j) for j in N)", "csm", "1/3"),
        ("Rev(N) <= c * sum(r(j) for j in N)", "csm", 1),
        ("P0(N) <= c + Rev(N)", "csm", 1),
    ],
)
def test_the_proof_by_steps_goes_as_far_as_the_truth_and_no_further(claim, assume, value, examples):
    own = define(plain.TOP, read_axioms(examples / "classes.txt"))
    assert is_proved(claim, 3, value, assume, own)
    assert not is_proved(claim, 3, Fraction(value) - Fraction(1, 10**5), assume, own)


@pytest.mark.parametrize(
    ("claim", "value"),
    [
        ("all(implies(r(j) > r(k), Rev({j}) - Rev({k}) <= c * r(j)) for j in N for k in N)", 1),
        ("all(implies(r(j) > r(k), Rev(N) <= c * r(j)) for j in N for k in N)", 1),
        ("all(implies(r(j) > r(k), Rev({j}) - Rev(N) <= c * r(j)) for j in N for k in N)", "1/2"),
        ("all(implies(r(j) > r(k), Rev({k}) <= c * r(k)) for j in N for k in N)", 1),
        ("all(implies(r(j) >= r(k), Rev({k}) <= c * r(j)) for j in N for k in N - {j})", 1),
        ("min(r(j) for j in N) * P0(N) <= c * sum(r(j) for j in N)", "1/2"),
    ],
)
def test_a_bound_that_zero_or_tied_revenues_attain_is_not_called_a_limit(claim, value):
    assert is_proved(claim, 2, value)
    assert not is_proved(claim, 2, value, side=-1)


@pytest.mark.parametrize("assume", ["regularity", (), "mnl"])
def test_types_that_are_not_all_of_the_class_prove_nothing(assume):
    assert not is_proved(
        "all(Rev(S) <= c * Rev(N) + 9 * max(r(j) for j in N) for S in subsets(N))", 2, 1, assume
    )


@pytest.mark.parametrize(
    ("claim", "assume"),
    [
        ("4 * Rev(N) <= c * max(r(j) for j in N)", ["csm", "P0(N) >= 1 / 2"]),
        ("all(r(j) * Rev(N) <= c * r(j) for j in N)", "csm"),
        ("Rev(N) * P0(N) * 8 <= c * max(r(j) for j in N)", "csm"),
        ("all(r(j if P(j, N) > P(k, N) else k) <= c * r(j) for j in N for k in N)", "csm"),
    ],
)
def test_what_the_steps_cannot_express_is_not_proved(claim, assume):
    assert not is_proved(claim, 2, 1, assume)


@pytest.mark.parametrize("name", ["categories", "luce", "mixed_logit"])
def test_a_class_with_shared_parameters_or_numbers_has_no_list_of_types(name, examples):
    template = Template.parse("Rev(N) <= c", name, read_axioms(examples / "classes.txt"), "c", 1)
    assert types_of(template.question, 2, Deadline()) is None


def test_a_claim_on_revenues_may_name_the_assumed_class(examples):
    claim = "consideration and all(Rev(S) <= c * Rev(N) for S in subsets(N))"
    own = read_axioms(examples / "classes.txt")
    found = sharpen(claim, "consideration", least="c", max_n=2, axioms=own)
    assert [(size.lower, size.upper) for size in found.sizes] == [(1, 1), (2, 2)]


def test_a_path_that_breaks_an_assumption_is_no_witness():
    close = ["csm", "all(r(j) * r(j) <= r(k) * r(k) or P0(N) > 2 for j in N for k in N)"]
    assert (
        ladders_of("all(Rev(S) <= c * Rev(N) for S in subsets(N))", 2, close)
        .sweep(ALWAYS, Deadline())
        .path
    )
    size = sharpen(
        "all(Rev(S) <= c * Rev(N) for S in subsets(N))", close, least="c", max_n=2
    ).sizes[1]
    assert (size.lower, size.upper) == (1, 1)


@pytest.mark.parametrize("seed", range(6))
def test_generated_claims_agree_with_z3_and_with_python(seed):
    claim = plain.revenue_claim(seed)
    size = sharpen(claim, "csm", least="c", max_n=2, axioms=TOP).sizes[1]
    if size.upper is not None:
        filled = claim.replace("c *", f"({size.upper} + 1 / 10**9) *")
        assert (
            explore(f"len(N) < 2 or {filled}", "csm", max_n=2, all_n=False, axioms=TOP).status
            == "holds"
        )
    model = size.witness.model
    words = plain.words(model.products, plain.mixture(model.types), model.revenues)
    if (value := size.witness_value) is None:
        assert not eval(claim, words | {"c": 10**50})
    else:
        assert eval(claim, words | {"c": value})
        assert not eval(claim, words | {"c": value - Fraction(1, 10**50)})
        assert size.kind == "none" or size.lower - value < Fraction(1, 100)


@pytest.mark.parametrize("seed", range(40))
def test_mixing_agrees_with_scipy(seed):
    draw = random.Random(seed)
    matrix = np.array([[draw.randint(-5, 2) for _ in range(30)] for _ in range(5)], object)
    is_strict = [True, *(draw.random() < 0.5 for _ in range(4))]
    rows = [[*-row, int(strict)] for row, strict in zip(matrix, is_strict)]
    margin = -linprog([0] * 30 + [-1], [*rows, [1] * 30 + [0]], [0] * 5 + [1]).fun
    weights = mix(matrix, is_strict, Deadline(), best=seed % 2 == 0)
    assert (weights is not None) == (margin > 1e-9)
    for row, strict in zip(matrix, is_strict) if weights else ():
        total = sum(row[column] * weight for column, weight in weights.items())
        assert total > 0 if strict else total >= 0
