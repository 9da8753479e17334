"""The formulas for P0, H and H0 that follow from a class's formula for P, and the signs of the last two.

All of it rests on the class alone, so it is found once and serves every question.
"""

import contextlib
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, reduce
from typing import NamedTuple

from theory.claims.names import Sort
from theory.explore.every_size.givens import of_class, of_lemma, of_order
from theory.explore.every_size.interpretations import Interpretation
from theory.explore.every_size.lowering import Lowering, applied
from theory.logic import terms
from theory.logic.derivation import Averages, Derivation, derived
from theory.logic.regions import Obstacle
from theory.logic.rules.formulas import (
    ASSORTMENT,
    CUSTOMER,
    IS_OFFERED,
    PRODUCT,
    FlowOfParts,
    NextFormula,
    Part,
    Telescoping,
    by_definition,
    sold,
)
from theory.logic.rules.plain import by_logic, rewrapped
from theory.logic.searching.diagram import Goal, Search
from theory.logic.searching.naming import derive
from theory.logic.searching.rounds import Stuck
from theory.logic.terms import (
    NO,
    NUMBERS,
    ONE,
    PRODUCTS,
    SETS,
    WORDS,
    YES,
    ZERO,
    Term,
    equal,
    whole,
)
from theory.support.deadline import Deadline

_P0, _H, _H0 = 1, 2, 3


class _Summand(NamedTuple):
    """A term of the formula for P. Its `factor` reads neither the product nor the assortment."""

    factor: Term
    rest: Term


def _times(left: Term, right: Term) -> Term:
    return right if left is ONE else left if right is ONE else left * right


def _summands(formula: Term) -> list[_Summand]:
    if not formula.free & {0, 1}:
        return [] if formula is ZERO else [_Summand(formula, ONE)]
    match formula.op, formula.args:
        case "Plus", sides if 1 in formula.free:
            return [each for side in sides for each in _summands(side)]
        case "Times", (left, right):
            ours, theirs = _summands(left), _summands(right)
            if len(ours) == len(theirs) == 1 or not (left.free & {0, 1} and right.free & {0, 1}):
                return [_Summand(*map(_times, one, other)) for one in ours for other in theirs]
        case "If", (test, then, otherwise) if otherwise is ZERO:
            return [
                each._replace(rest=terms.choice(test, each.rest, ZERO)) for each in _summands(then)
            ]
    return [_Summand(ONE, formula)]


def _total(numbers: Sequence[Term]) -> Term:
    return reduce(Term.__add__, numbers or [ZERO])


def _without_product(term: Term) -> Term:
    """With 1 for each factor, and true for each conjunct, that reads the product."""
    if 0 not in term.free:
        return term
    if term.op == "Times" or (term.op == "If" and term.args[2] in (NO, ZERO)):
        return term.with_args(map(_without_product, term.args))
    return ONE if term.sort == NUMBERS else YES


class ClosedForms:
    def __init__(self, interpretation: Interpretation) -> None:
        self._defined, self._needs = interpretation.defined, interpretation.needs
        self._base, self._last_stated = (
            derived(interpretation),
            WORDS.index(interpretation.words[-1]),
        )
        self._links: dict[tuple[int, bool], Derivation] = {}
        self._signs: dict[Term, list[Derivation]] = {}
        self._sums: dict[Term, Derivation | None] = {}
        self._orders = {
            applied(each, [PRODUCT], CUSTOMER): each
            for each in self._defined.parameters
            if each.sort is Sort.ORDER
        }

    @cached_property
    def facts(self) -> list[Derivation]:
        """The class's own conditions, as far as they do not read the table."""
        found = [*of_lemma("nonempty"), *of_class(self._defined, self._needs)]
        return [fact for fact in found if not fact.term.reads_table]

    def shown(self, term: Term, title: str, deadline: Deadline, *more: Derivation) -> Derivation:
        """A condition on the formulas, with the class's facts and `more`. Raises `Stuck`."""
        sorts = (PRODUCTS if 0 in term.free else SETS, SETS, NUMBERS, PRODUCTS)
        count = 4 if 3 in term.free else 3
        goal = Goal(term, sorts[:count], ("j", "S", "c", "k")[:count], title)
        return derive(goal, [*self.facts, *more], Search(deadline))

    @property
    def sales(self) -> Term:
        """The formula for P, for an offered product."""
        _, formula, _ = formulas_of(self._base)[0].args
        return formula

    # P0.

    def _is_ordered(self, formula: Term) -> bool:
        return any(terms.replaced(formula, above, NO) is not formula for above in self._orders)

    def _telescoped(self, formula: Term, deadline: Deadline) -> Derivation:
        """The sum of a formula that reads an order. A product that came last would see all others."""
        if formula not in self._sums:
            self._sums[formula] = next(self._telescopings(formula, deadline), None)
        if not (found := self._sums[formula]):
            raise Stuck
        return found

    def _telescopings(self, formula: Term, deadline: Deadline) -> Iterator[Derivation]:
        for above, order in self._orders.items():
            is_last = terms.make("Subset", terms.minus(ASSORTMENT, terms.single(PRODUCT)), above)
            guess = _without_product(terms.replaced(formula, above, terms.EVERYTHING))
            for rest in [guess, *self._stated()]:
                exists, *others = (rule := Telescoping(is_last, formula, rest)).premises
                titles = ("the last product's term goes to the rest", "no other term changes")
                with contextlib.suppress(Stuck, Obstacle):
                    steps = [
                        self.shown(each, title, deadline) for each, title in zip(others, titles)
                    ]
                    (last,) = of_order("last", self._defined, order, self._needs)
                    yield derived(rule, by_logic(exists, last), *steps)

    def _stated(self) -> list[Term]:
        rule, lower = self._defined.no_purchase, Lowering()
        with contextlib.suppress(Obstacle):
            return [lower(rule.body, (-9, 0))] if rule else []  # its assortment has the first slot
        return []

    def _sales_by_summand(self, deadline: Deadline) -> list[_Summand]:
        """Each with the sum of its rest over the assortment."""

        def summed(rest: Term) -> Term:
            return (
                self._telescoped(rest, deadline).term.args[1]
                if self._is_ordered(rest)
                else sold(rest)
            )

        return [each._replace(rest=summed(each.rest)) for each in _summands(self.sales)]

    def _is_no_purchase(self, formula: Term, deadline: Deadline) -> Derivation:
        """That P leaves just this. A term that reads an order is kept whole, and added up as such."""
        wanted = equal(by_definition(formulas_of(self._base), _P0), formula)
        title = "P0(S) is what P leaves"
        if not self._is_ordered(self.sales):
            return self.shown(wanted, title, deadline)
        summands, premises = _summands(self.sales), []
        for rest in (each.rest for each in summands if self._is_ordered(each.rest)):
            total = self._telescoped(rest, deadline)
            premises.append(rewrapped(total, equal(sold(whole(rest)), total.term.args[1])))
        parts = [
            _times(by, whole(rest) if self._is_ordered(rest) else rest) for by, rest in summands
        ]
        plain = _total([_times(*each) for each in summands])
        adds_up = self.shown(terms.implied([IS_OFFERED], equal(self.sales, plain)), "", deadline)
        in_wholes = terms.implied([IS_OFFERED], equal(whole(self.sales), _total(parts)))
        leaves = ONE - sold(terms.choice(IS_OFFERED, whole(self.sales), ZERO))
        found = self.shown(
            equal(leaves, formula), title, deadline, *premises, rewrapped(adds_up, in_wholes)
        )
        return rewrapped(found, wanted)

    def _no_purchase(self, has_weights: bool, deadline: Deadline) -> Derivation | None:
        guesses = [formula for formula, _ in self._stops()] if has_weights else []
        with contextlib.suppress(Stuck, Obstacle):
            if self._is_ordered(self.sales):
                sales = _total([_times(*each) for each in self._sales_by_summand(deadline)])
                guesses += [*self._stated(), ONE - sales]
        for formula in guesses:
            with contextlib.suppress(Stuck, Obstacle):
                return self._is_no_purchase(formula, deadline)
        return None

    # H0 has a short formula if a customer buys exactly when a set of their own is met.

    def _stops(self) -> Iterator[tuple[Term, Derivation]]:
        (inversion,) = of_lemma("stops")
        for each in (each for each in self._defined.mixed if each.sort is Sort.SET):
            own = applied(each, [], CUSTOMER)
            misses = terms.same(terms.meet(own, ASSORTMENT), terms.NOTHING)
            at_own = terms.substituted(inversion.term, ASSORTMENT, own)
            yield terms.choice(misses, ONE, ZERO), by_logic(at_own, (inversion, [ASSORTMENT, own]))

    def link(self, last: int, deadline: Deadline, has_weights: bool = False) -> Derivation:
        """That the table is a mean of customers, with formulas up to this word."""
        if last <= self._last_stated:
            return self._base
        if (key := (last, has_weights or last == _H0)) not in self._links:
            earlier = self.link(last - 1, deadline, key[1])
            formulas = formulas_of(earlier)
            found = self._no_purchase(key[1], deadline) if last == _P0 else None
            found = dict(self._stops()).get(formulas[_P0]) if last == _H0 else found
            if not found:
                plain = by_definition(formulas, last)
                itself = derive(Goal(equal(_ANY, _ANY), (NUMBERS,), ("x",)), (), Search(deadline))
                found = by_logic(equal(plain, plain), (itself, [plain]))
            rule = NextFormula(False, formulas, last, found.term.args[1])
            self._links[key] = derived(rule, earlier, found)
        return self._links[key]

    # The signs of H and H0.

    def _falling(
        self, formula: Term, is_offered: bool, deadline: Deadline
    ) -> tuple[Part, Derivation]:
        ways = [(True, False), (True, True), (False, False)]
        for part in (Part(formula, *way) for way in ways):
            with contextlib.suppress(Stuck):
                title = "a term of the formula falls at its rate as a product is added"
                return part, self.shown(part.falls(is_offered), title, deadline)
        raise Stuck

    def _ways_to_part(
        self, formula: Term, is_offered: bool, deadline: Deadline
    ) -> Iterator[list[Term]]:
        summands = _summands(self.sales)
        if is_offered:
            yield [_times(*each) for each in summands]
            return
        # Each factor is the share of a segment of the customers. Z3 stalls on several at once.
        if summands[1:]:
            with contextlib.suppress(Stuck, Obstacle):
                left = [by * (ONE - sales) for by, sales in self._sales_by_summand(deadline)]
                yield [*left, ONE - _total([each.factor for each in summands])]
        yield [formula]

    def sign_of_flow(self, formula: Term, is_offered: bool, deadline: Deadline) -> list[Derivation]:
        """That H is not negative for the formula of P, or H0 for that of P0; or nothing."""
        if formula not in self._signs:
            self._signs[formula] = [*self._by_parts(formula, is_offered, deadline)][:1]
        return self._signs[formula]

    def _by_parts(self, formula: Term, is_offered: bool, deadline: Deadline) -> list[Derivation]:
        with contextlib.suppress(Stuck, Obstacle):
            for terms_ in self._ways_to_part(formula, is_offered, deadline):
                with contextlib.suppress(Stuck):
                    parts, falls = zip(
                        *(self._falling(each, is_offered, deadline) for each in terms_)
                    )
                    rule = FlowOfParts(is_offered, formula, parts)
                    return [derived(rule, self.shown(rule.adds_up, "", deadline), *falls)]
        return []


_ANY = terms.variable(NUMBERS, 0)


def formulas_of(link: Derivation) -> tuple[Term, ...]:
    assert isinstance(link.goal, Averages)
    return link.goal.formulas


closed_forms = cache(ClosedForms)
