"""Trees of cases and the rule that uses them: against plain evaluation, and against tampering."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

from tests.term_meanings import World
from theory.explore import explore
from theory.logic import terms
from theory.logic.cases import AT_ONCE, Cases, Fails, Tree, refutes
from theory.logic.derivation import Derivation, Misapplied
from theory.logic.polynomials import Certificate, Inequality, Invalid, ring_of, shown_by
from theory.logic.rules.by_cases import partitions
from theory.logic.searching import certifying
from theory.logic.searching.certifying import with_trees
from theory.logic.searching.diagram import Goal, Search
from theory.logic.searching.knowledge import Known
from theory.logic.searching.naming import derive
from theory.logic.searching.signs import Signs
from theory.logic.searching.trees import refutation
from theory.logic.steps import instance, show
from theory.logic.terms import NUMBERS, ONE, PRODUCTS, SETS, ZERO, at_most, below, negation
from theory.support.deadline import Deadline

X, Y, V = (terms.variable(NUMBERS, index) for index in range(3))
COUNT = terms.whole(terms.bind("Sum", terms.contains(terms.variable(SETS, 3)), ONE))
FLAG = terms.within(terms.point(0), terms.variable(SETS, 3))
WORLD = World(0)
POINTS = [
    (*map(Fraction, numbers), frozenset(group))
    for numbers in itertools.product([-2, 0, "1/2", 1], [-1, 0, 3], [0, "1/3", 1])
    for group in ([], [0], [1], [0, 1, 2])
]


def a_number(source, depth):
    if not depth:
        return source.choice([X, Y, V, COUNT, COUNT, ONE, terms.number(2)])
    left, right = (a_number(source, source.randrange(depth)) for _ in range(2))
    forms = [left + right, left + right, left - right, left * right, left / right]
    return source.choice([*forms, terms.choice(a_test(source, 0), left, right)])


def a_test(source, depth):
    if source.random() < 0.1:
        return FLAG
    compared = at_most(a_number(source, depth), a_number(source, max(0, depth - 1)))
    return source.choice([compared, negation(compared)])


def tree_for(*facts):
    """With the facts that it uses."""
    if not (found := refutation(facts, Deadline(0.5))):
        return None
    return [facts[0], *(facts[place] for place in found[1])], found[0]


def test_facts_that_a_tree_refutes_are_true_at_no_point():
    refuted = 0
    for seed in range(130):
        source = random.Random(seed)
        facts = [a_test(source, 2), *(a_test(source, 1) for _ in range(source.randrange(4)))]
        if found := tree_for(*facts):
            refuted += 1
            assert refutes(*found)
            assert not any(all(WORLD(fact, point) for fact in found[0]) for point in POINTS), seed
    assert refuted > 15


def test_a_tree_for_some_facts_refutes_no_others_that_can_be_true():
    """x·y ≥ v·count from x ≥ count and y ≥ v ≥ 0, which takes a product of facts."""
    denial = negation(at_most(V * COUNT, X * Y))
    facts, tree = tree_for(denial, at_most(COUNT, X), at_most(V, Y), at_most(ZERO, V))
    assert refutes(facts, tree)
    for place, weaker in enumerate([negation(below(V * COUNT, X * Y)), at_most(COUNT - ONE, X)]):
        assert not refutes([*facts[:place], weaker, *facts[place + 1 :]], tree)
    assert not refutes(facts[:-1], tree)
    assert not refutes(facts, tree._replace(cases=tree.cases._replace(steps=tree.cases.steps[1:])))
    assert not refutes(facts, Tree(tree.atoms, Cases((), Fails(0, ()))))


def test_a_count_is_whole_and_another_number_is_not():
    facts, tree = tree_for(negation(at_most(COUNT, COUNT * COUNT)))
    assert refutes(facts, tree)
    assert not refutes([negation(at_most(X, X * X))], tree._replace(atoms=(X,)))


RING = ring_of(2)
A, B = RING.gens()


@pytest.mark.parametrize(
    ("rule", "known"),
    [
        (Certificate("Constant", Fraction(-1)), []),
        (Certificate("Counts", 1), []),
        (Certificate("Known", 1), [Inequality(A, True)]),
        (Certificate("Known", -1), [Inequality(A, True)]),
        (Certificate("Rounded", Certificate("Known", 0)), [Inequality(A, False)]),
        (Certificate("Rounded", Certificate("Known", 0)), [Inequality(B, True)]),
        (Certificate("Rounded", Certificate("Known", 0)), [Inequality(A / 2, True)]),
        (
            Certificate(
                "Multiple", (((), Fraction(-1)),), Certificate("Known", 0), Certificate("Known", 0)
            ),
            [Inequality(A, False)],
        ),
    ],
)
def test_a_certificate_that_shows_nothing_is_invalid(rule, known):
    with pytest.raises(Invalid):
        shown_by(rule, RING, counts=[0], known=known)


@pytest.mark.parametrize(("rule", "is_strict"), [("Added", True), ("Multiplied", False)])
def test_a_sum_with_a_positive_term_is_positive_and_a_product_need_not_be(rule, is_strict):
    both = Certificate(rule, Certificate("Known", 0), Certificate("Known", 1))
    assert shown_by(both, RING, [], [Inequality(A, True), Inequality(B, False)])[1] == is_strict


def test_a_sign_is_evident_from_both_bounds_of_an_unknown():
    x = (ring := ring_of(1)).gen(0)
    signs = Signs(ring, counts=())
    for bound in (x, 1 - x):
        signs.learn(Known(Inequality(bound, False)).proof)
    assert signs.knows(Inequality(1 - x + x**3, False))
    assert not signs.knows(Inequality(1 - 3 * x + x**3, False))


def test_the_partitions_are_counted_by_bells_numbers():
    assert [len([*partitions([PRODUCTS] * k + [SETS])]) for k in range(6)] == [1, 1, 2, 5, 15, 52]


def test_a_proof_by_cases_needs_every_partition_its_premises_and_its_trees():
    pair = terms.union(*(terms.single(terms.variable(PRODUCTS, i)) for i in range(2)))
    goal = Goal(at_most(terms.size(pair), terms.number(2)), (PRODUCTS, PRODUCTS), ("k", "j"))
    found = with_trees(derive(goal, (), Search(Deadline())), Deadline())
    assert found.is_confirmed
    rule, (first, second) = found.rule, found.rule.branches
    unfounded = first._replace(last=show(first.last.fact, (instance(terms.NO),), AT_ONCE))
    for change in (
        {"branches": (first,)},
        {"branches": (second, first)},
        {"branches": (unfounded, second)},
        {"goal": at_most(terms.size(pair), ONE)},
        {"sorts": (PRODUCTS,), "branches": (first,)},
    ):
        with pytest.raises(Misapplied):
            Derivation(replace(rule, **change))
    assert not replace(rule, given=(terms.same(terms.point(0), terms.point(1)),)).applies()
    bare = first._replace(last=show(first.last.fact, ()))
    on_bare = first._replace(last=show(first.last.fact, (bare.last,), first.last.tree))
    for branch in (bare, on_bare):
        assert not Derivation(replace(rule, branches=(branch, second))).is_confirmed


def test_the_verdict_says_who_vouches(in_this_process, monkeypatch):
    verdict = explore("diminishing_cannibalization", "csm")
    assert (verdict.to_dict()["checked"], "no solver" in str(verdict)) == (True, True)
    monkeypatch.setattr(certifying, "refutation", lambda *_: (AT_ONCE, []))
    verdict = explore("diminishing_cannibalization", "csm", explain=True)
    assert (verdict.status, verdict.is_checked) == ("proved", False)
    assert "only Z3 vouches" in str(verdict)
    assert not verdict.explanation.is_complete
    assert "this reads" not in str(verdict)
