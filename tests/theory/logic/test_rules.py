"""Where the rules apply, and where they must not."""

from functools import reduce
from operator import mul

import pytest

from theory.logic import terms
from theory.logic.regions import MAX_SUMMANDS, Obstacle, spread
from theory.logic.rules.convexity import curves
from theory.logic.rules.formulas import NextFormula
from theory.logic.rules.mixing import EveryCustomer
from theory.logic.rules.plain import LogicalFact, Rewrapping
from theory.logic.rules.sums import summand
from theory.logic.steps import Loop, instance, show
from theory.logic.terms import EVERYTHING, IT, NO, ONE, PRODUCTS, SETS, ZERO

IDLE = terms.word("P0", NO, EVERYTHING)
SIZE = terms.size(EVERYTHING)


def test_a_term_with_too_many_parts_is_refused_and_not_cut_short():
    factors = (terms.amount(terms.Symbol(f"x{i}"), IT) + SIZE for i in range(9))
    assert MAX_SUMMANDS < 2**9
    with pytest.raises(Obstacle, match="parts"):
        spread(reduce(mul, factors))


def test_a_size_keeps_a_convex_number_convex_from_either_side():
    distance = terms.choice(terms.below(IDLE, ZERO), -IDLE, IDLE)
    for scaled in (SIZE * distance, distance * SIZE):
        assert (curves(scaled, True), curves(scaled, False)) == (True, False)


def test_a_factor_goes_into_a_sum_unless_it_alone_reads_the_table():
    sales = terms.bind("Sum", terms.YES, terms.word("P", IT, EVERYTHING))
    assert summand(IDLE * sales, PRODUCTS)
    assert summand(terms.size(terms.variable(SETS, 0)) * SIZE, PRODUCTS)
    assert not summand(IDLE * SIZE, PRODUCTS)


def test_only_a_word_after_p_gets_a_formula_from_its_definition():
    places = range(terms.MEAN + 1)
    applies = [NextFormula(False, (ONE,) * 4, place, ONE).applies() for place in places]
    assert applies == [False, True, True, True, False]


def test_only_an_affine_share_that_is_zero_is_zero_for_each_customer():
    def rule(share, condition):
        return EveryCustomer((ONE,) * 4, terms.YES, share, condition)

    sound = rule(IDLE, terms.at_most(IDLE, ZERO))
    assert (sound.applies(), sound.premises[0].is_signed) == (True, False)
    assert not rule(IDLE, terms.at_most(IDLE, ONE)).applies()
    assert not rule(IDLE * IDLE, terms.at_most(IDLE * IDLE, ZERO)).applies()


def test_a_step_that_rests_on_something_is_no_fact_of_logic():
    steps = [Loop(terms.YES, ONE).unless_empty(), show(NO, ()), instance(NO)]
    assert [LogicalFact(step).applies() for step in steps] == [True, False, False]


def test_rewrapping_changes_nothing_else():
    fact = terms.at_most(IDLE, ONE)
    others = [terms.at_most(terms.whole(IDLE), ONE), terms.at_most(IDLE, ZERO)]
    assert [Rewrapping(fact, other).applies() for other in others] == [True, False]
