"""Whatever is taken to survive mixing does so, among all small terms in two cells of a table."""

import itertools
from fractions import Fraction
from functools import cache

from tests.term_meanings import World
from theory.logic import terms
from theory.logic.rules.convexity import curves, is_affine, is_convex
from theory.logic.terms import EVERYTHING, IT, NO, ONE, YES, ZERO, at_most, below, choice, equal

X, Y = (terms.word("P", terms.point(place), EVERYTHING) for place in (0, 1))
EACH = terms.word("P", IT, EVERYTHING)  # X or Y
GRID = [*itertools.product([-2, 0, 2], repeat=2)]
ATOMS = [X, Y, ONE, -ONE, terms.size(EVERYTHING)]
FIXED = [below(ZERO, ONE), below(ONE, ZERO)]


@cache
def value(term, cells):
    return World(0, size=2, words=lambda _, product, offered: Fraction(cells[product]))(term)


def mixtures(shares):
    for (one, other), share in itertools.product(itertools.combinations(GRID, 2), shares):
        yield one, other, tuple(share * a + (1 - share) * b for a, b in zip(one, other))


def combined(a, b):
    yield from (a + b, a * b, a / b, -a, choice(below(a, ZERO), -a, a))
    for test in (below(a, b), below(b, a), below(a, ZERO), below(b, ZERO), *FIXED):
        yield choice(test, a, b)


def numbers():
    distance = choice(below(EACH, ZERO), -EACH, EACH)
    tests, bodies = [YES, below(ZERO, EACH)], [EACH, distance, -distance, EACH * EACH, ONE]
    loops = itertools.product(["Sum", "Product", "Least"], tests, bodies)
    bent = choice(below(X, ZERO), -X, X)
    parts = [*ATOMS, bent, -bent, X * Y, -ONE * ONE + -ONE, ONE + ONE, ONE / -ONE, ONE + -ONE - ONE]
    offered = terms.bind("Select", below(ZERO, EACH), NO)
    yield from itertools.starmap(terms.bind, loops)
    yield terms.word("P", terms.bind("Best", YES, EACH), EVERYTHING)
    yield X * terms.size(offered)
    yield from (each for a in parts for b in parts for each in combined(a, b))


def test_a_number_curves_as_is_claimed():
    claims = 0
    for number in dict.fromkeys(numbers()):
        is_upward, is_downward = curves(number, True), curves(number, False)
        claims += is_upward != is_downward
        for one, other, middle in mixtures([Fraction(1, 2)]) if is_upward or is_downward else ():
            sag = value(number, one) + value(number, other) - 2 * value(number, middle)
            assert sag >= 0 or not (is_upward or is_affine(number)), number
            assert sag <= 0 or not (is_downward or is_affine(number)), number
    assert claims > 50


def conditions():
    bent = choice(below(X, ZERO), -X, X)
    sides = [X, Y, ONE, ZERO, bent, -bent, X * X]
    yield from (test(a, b) for test in (at_most, below, equal) for a in sides for b in sides)
    parts = [YES, NO, *FIXED, at_most(X, ZERO), at_most(Y, X), equal(Y, ZERO), at_most(bent, ONE)]
    parts += [below(ONE, bent)]
    yield from itertools.starmap(choice, itertools.product(parts[2:], parts, parts))
    each = [YES, at_most(EACH, ZERO), equal(EACH, ZERO), below(ONE, EACH * EACH), NO]
    yield from itertools.starmap(terms.bind, itertools.product(["Every", "Any"], each, each))


def test_a_condition_keeps_its_answer_as_is_claimed():
    claims = 0
    for condition, answer, is_signed in itertools.product(
        dict.fromkeys(conditions()), (True, False), (True, False)
    ):
        if condition.reads_table and is_convex(condition, answer, is_signed=is_signed):
            claims += 1
            for one, other, mixture in mixtures([Fraction(1, 2), *[-1, 2] * is_signed]):
                if value(condition, one) == value(condition, other) == answer:
                    assert value(condition, mixture) == answer, condition
    assert claims > 200
