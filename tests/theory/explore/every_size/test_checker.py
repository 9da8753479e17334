"""The checker against tampering, and against plain evaluation at points."""

import itertools
import operator
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from theory.claims.arithmetic import COMPARE
from theory.explore import explore
from theory.explore.every_size.algebra import expressions as algebra
from theory.explore.every_size.algebra import search
from theory.explore.every_size.algebra.checker import confirms
from theory.explore.every_size.algebra.expressions import Domain, Unknown, comparison, unknown
from theory.explore.every_size.algebra.proof import Derived, Each, Fact, Leaf, Obligation, Split
from theory.support.deadline import Deadline
from theory.support.exact import to_fast
from theory.support.rational_functions import CHANCE, NOT_NEGATIVE, POSITIVE, Interval

GRIDS = {
    Unknown("m", "m", Domain.WHOLE, NOT_NEGATIVE): [0, 1, 2, 5],
    Unknown("t", "t", Domain.WHOLE, NOT_NEGATIVE): [0, 1, 3],
    Unknown("g", "g", Domain.REAL, CHANCE): [0, Fraction(1, 2), 1],
    Unknown("v", "v", Domain.REAL, POSITIVE): [Fraction(1, 3), 1, 4],
    Unknown("x", "x", Domain.REAL, Interval()): [-2, 0, Fraction(1, 2), 1],
    Unknown("p", "p", Domain.TRUTH): [True, False],
}
M, T, G, V, X, FLAG = map(unknown, GRIDS)
POINTS = [dict(zip("mtgvxp", values)) for values in itertools.product(*GRIDS.values())]


def proved(goal, *facts):
    stated = Obligation(tuple(Fact(fact, "given") for fact in facts), goal)
    return search.with_tree(stated, Deadline(2))


def a_term(source, depth):
    """An expression, and the same as a Python function."""
    if not depth:
        name = source.choice("mtgvx112")
        if name.isdigit():
            return algebra.number(int(name)), lambda point: Fraction(name)
        return dict(zip("mtgvx", (M, T, G, V, X)))[name], lambda point: Fraction(point[name])
    (left, f), (right, g) = (a_term(source, source.randrange(depth)) for _ in range(2))
    op = source.choice([operator.add, operator.add, operator.sub, operator.mul, "/", "if"])
    if op == "/":
        return left * algebra.reciprocal(right), lambda point: f(point) / (g(point) or 1)
    if op == "if":
        test, holds = a_test(source, 0)
        return algebra.choice(test, left, right), lambda point: (f if holds(point) else g)(point)
    return op(left, right), lambda point: op(f(point), g(point))


def a_test(source, depth):
    if source.random() < 0.1:
        return FLAG, lambda point: point["p"]
    (left, f), (right, g) = a_term(source, depth), a_term(source, max(0, depth - 1))
    relation = source.choice([*COMPARE, ">=", ">="])
    return comparison(left, relation, right), lambda point: COMPARE[relation](f(point), g(point))


def test_whatever_is_confirmed_holds_at_every_point():
    confirmed = 0
    for seed in range(200):
        source = random.Random(seed)
        goal, holds = a_test(source, 2)
        facts = [a_test(source, 1) for _ in range(source.randrange(3))]
        if confirms(proved(goal, *(fact for fact, _ in facts))):
            confirmed += 1
            assert all(holds(p) for p in POINTS if all(is_met(p) for _, is_met in facts)), seed
    assert confirmed > 25


@pytest.fixture
def by_products():
    """x·v ≥ m·g from x ≥ m and v ≥ g, which takes a product of hypotheses."""
    found = proved(comparison(X * V, ">=", M * G), comparison(X, ">=", M), comparison(V, ">=", G))
    assert confirms(found)
    assert isinstance(found.tree, Derived)
    return found


def test_a_wrong_certificate_is_rejected(by_products):
    tree = by_products.tree
    (by, factors), *others = tree.certificate
    wrong = [
        ((2 * by, factors), *others),
        tuple(others),
        tuple((-each, part) for each, part in tree.certificate),
        ((to_fast(1), (tree.inequality,)), (to_fast(1), (tree.inequality.opposite,))),
        (),
    ]
    for certificate in wrong:
        assert not confirms(replace(by_products, tree=tree._replace(certificate=certificate)))


def test_a_proof_fails_without_its_facts_or_for_a_stronger_goal(by_products):
    weaker = (by_products.facts[0], Fact(comparison(V, ">=", G - 1), "given"))
    assert not confirms(replace(by_products, facts=weaker))
    assert not confirms(replace(by_products, goal=comparison(X * V, ">", M * G)))
    strict = by_products.tree._replace(
        inequality=by_products.tree.inequality._replace(is_strict=True)
    )
    assert not confirms(replace(by_products, tree=strict))


def test_every_case_and_every_part_must_be_there():
    half = Obligation((), comparison(algebra.choice(FLAG, V, X), ">"))
    assert not confirms(replace(half, tree=Split(FLAG, Leaf.EVIDENT, Leaf.EVIDENT)))
    both = Obligation((), algebra.all_of([comparison(X * X, ">="), comparison(X, ">")]))
    for tree in (Leaf.EVIDENT, Each(()), Each((Leaf.EVIDENT,)), Each((Leaf.EVIDENT,) * 2)):
        assert not confirms(replace(both, tree=tree))


def test_a_count_is_whole_and_a_chance_is_not():
    assert confirms(proved(comparison(M * M, ">=", M)))
    assert not confirms(proved(comparison(G * G, ">=", G)))


def test_the_verdict_says_who_vouches(in_this_process, monkeypatch):
    verdict = explore("diminishing_cannibalization", "csm")
    assert (verdict.to_dict()["checked"], "no solver" in str(verdict)) == (True, True)
    monkeypatch.setattr(search._Search, "tree", lambda *_: Leaf.EVIDENT)
    verdict = explore("diminishing_cannibalization", "csm", explain=True)
    assert (verdict.status, verdict.is_checked) == ("proved", False)
    assert "only Z3 vouches" in str(verdict)
    assert not verdict.explanation.is_complete
    assert "left side" not in str(verdict)
