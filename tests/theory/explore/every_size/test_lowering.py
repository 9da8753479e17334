"""A claim and its term have the same truth at every value of the variables, as Python gives it."""

import itertools
import random
import re
from types import SimpleNamespace

import pytest

from tests import oracles
from tests.term_meanings import World
from theory.axioms import parse_claim
from theory.explore.every_size.lowering import lowered
from theory.logic.regions import Obstacle
from theory.logic.terms import PRODUCTS, REVENUE, SETS, WORDS, amount, point

FORMS = {
    "set": [
        "S", "N", "{j}", "{j, k}", "(SET | SET)", "(SET & SET)", "(SET - SET)", "(SET ^ SET)",
        "{x for x in SET if r(x) >= NUMBER}", "{y for x in SET for y in N if r(y) > r(x)}",
    ],
    "number": [
        "P(j, SET)", "P0(SET)", "H(k, SET)", "weight(SET)", "r(k)", "len(SET)", "Rev(SET)", "0", "2",
        "(NUMBER + NUMBER)", "(NUMBER - NUMBER)", "(NUMBER * NUMBER)", "(NUMBER / NUMBER)",
        "(1 / r(j))", "(r(j) / 2)", "(-NUMBER)", "abs(NUMBER)", "(NUMBER if TRUTH else NUMBER)",
        "NUMBER ** 2", "NUMBER ** 0", "NUMBER ** -1", "NUMBER ** -2", "NUMBER ** -0",
        "r(j) ** len(S - {k})", "r(j) ** (len(S - {k}) + 1)", "r(j) ** (2 + len(S - {k}))",
        "r(j) ** (2 * len(S - {k}))", "r(j) ** ((len(S) + 1) * 2 + len(S - {k}))",
        "min(NUMBER, NUMBER)", "max(NUMBER, NUMBER, NUMBER)",
        "sum(NUMBER / r(x) for x in SET)", "prod(r(x) + NUMBER for x in SET if x != k)",
        "min(r(x) * NUMBER for x in SET)", "max(P0(X) for X in subsets(SET) if j in X)",
        "max(r(x) - r(y) for x in SET for y in SET - {x})",
        "sum(P(x, X) for X in subsets(SET) for x in X)",
    ],
    "truth": [
        "j in SET", "k not in SET", "j == k", "j != k",
        *(f"SET {sign} SET" for sign in ("<=", "<", "==", "!=", ">", ">=")),
        *(f"NUMBER {sign} NUMBER" for sign in ("<=", "<", "==", "!=", ">", ">=") * 3),
        "NUMBER <= NUMBER < NUMBER", "(not TRUTH)", "(TRUTH and TRUTH)", "(TRUTH or TRUTH)",
        "implies(TRUTH, TRUTH)", "((TRUTH) == (TRUTH))", "(TRUTH if TRUTH else TRUTH)",
        "all(r(x) > NUMBER for x in SET)", "any(P0(X) == NUMBER for X in subsets(SET) if X != S)",
    ],
}  # fmt: skip
PLAIN = {"set": 4, "number": 9, "truth": 4}  # so many of the first forms end the nesting


def a_text(source, kind, depth):
    text = source.choice(FORMS[kind] if depth > 0 else FORMS[kind][: PLAIN[kind]])
    text = re.sub(r"\b[xyX]\b", rf"\g<0>{depth}", text)
    for part in FORMS:
        first, *others = text.split(part.upper())
        text = first + "".join(f"({a_text(source, part, depth - 1)}){rest}" for rest in others)
    return text


def python_words(world):
    def word(name):
        return lambda *given: world.word(
            WORDS.index(name), *([False] * (2 - len(given))), *given[:-1], frozenset(given[-1])
        )

    products = world.domains[PRODUCTS]
    table = SimpleNamespace(products=products, probability=word("P"))
    revenues = {j: world(amount(REVENUE, point(j))) for j in products}
    own = {name: word(name) for name in ("P0", "H")}
    own["weight"] = lambda members: word("H0")(frozenset(products) - members)
    return oracles.python_words(table, revenues) | own


def clauses_of(condition):
    return parse_claim(
        f"all(not not ({condition}) for S in subsets(N) for j in N for k in N)"
    ).clauses


def truths_of(condition, seed, cases):
    """Python's, at so many values of the variables; the term must agree at each."""
    world, terms = World(seed), [lowered(clause).goal.term for clause in clauses_of(condition)]
    code, words = oracles.exactly(condition), python_words(world)
    values = itertools.product(*(world.domains[sort] for sort in (SETS, PRODUCTS, PRODUCTS)))
    for S, j, k in random.Random(seed).sample([*values], cases):
        truth = eval(code, words | {"S": S, "j": j, "k": k})
        assert all(world(term, (k, j, S)) for term in terms) == truth, (condition, S, j, k)
        yield truth


def test_a_term_says_what_its_claim_says():
    texts = (a_text(random.Random(seed), "truth", 2 + seed % 2) for seed in range(200))
    truths = {each for seed, text in enumerate(texts) for each in truths_of(text, seed, 6)}
    assert truths == {True, False}


@pytest.mark.parametrize(
    "condition",
    [
        "(1 / r(j) if j in S else 0) >= 0",
        "min(r(x) + r(y) for x in N for y in S - {x}) > 0",
        "prod(r(x) + r(y) for x in N for y in S - {x}) > 0",
    ],
)
def test_a_part_with_no_value_counts_only_where_it_is_read(condition):
    truths = {each for seed in range(8) for each in truths_of(condition, seed, 20)}
    assert truths == {True, False}


@pytest.mark.parametrize(
    "number",
    [
        "r(j) ** (len(S) * len(N))",
        "r(j) ** (len(S) * (len(N) - 1))",
        "r(j) ** -len(S)",
        "comb(len(S) + 0.5, 1)",
        "comb(len(S), len(N) / 2)",
        "factorial(len(S))",
    ],
)
def test_what_has_no_term_is_an_obstacle(number):
    (clause,) = clauses_of(f"{number} >= 0")
    with pytest.raises(Obstacle):
        lowered(clause)
