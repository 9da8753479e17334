"""What `read` in Regions.v makes of a term. The two must agree to the letter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

from proofs_check.verdicts.lemmas import Missing
from proofs_check.verdicts.proving.terms import (
    BINDERS,
    IT,
    NO,
    ONE,
    PRODUCTS,
    YES,
    ZERO,
    Printer,
    Term,
    at_most,
    bind,
    both,
    choice,
    filled,
    lifted,
    make,
    negation,
    nowhere,
    point,
    same,
)
from theory.support.deadline import Deadline

MAX_REGIONS = 260
SYMBOLS = ("Word", "Amount", "Setting")
UNNAMED = make("Unnamed", IT)


@dataclass
class Cuts:
    """A region, or with a `test` its two halves."""

    test: Term | None = None
    halves: tuple["Cuts", ...] = ()

    def regions(self, region: Term = UNNAMED) -> Iterator[Term]:
        if not self.test:
            yield region
            return
        yield from self.halves[0].regions(choice(self.test, region, NO))
        yield from self.halves[1].regions(choice(self.test, NO, region))

    def text(self, show: Printer) -> str:
        halves = " ".join(half.text(show) for half in self.halves)
        return f"(Cut {show(self.test)} {halves})" if self.test else "Region"


def _branch(test: Term, then: Term, otherwise: Term) -> Term:
    if test is YES or then is otherwise:
        return then
    return otherwise if test is NO else choice(test, then, otherwise)


def _lowered(term: Term) -> Term:
    return filled(term, point(0))


def _times(left: Term, right: Term) -> Term:
    return right if left is ONE else left if right is ONE else left * right


def _plus(left: Term, right: Term) -> Term:
    return right if left is ZERO else left if right is ZERO else left + right


def _spread(term: Term) -> list[tuple[Term, Term]]:
    if 0 not in term.free:
        return [] if term is ZERO else [(_lowered(term), ONE)]
    match term.op, term.args:
        case "Plus", (left, right):
            return _spread(left) + _spread(right)
        case "Minus", (inner,):
            return [(-factor, own) for factor, own in _spread(inner)]
        case "Times", (left, right):
            others = _spread(right)
            return [(_times(a, c), _times(b, d)) for a, b in _spread(left) for c, d in others]
        case "If", (test, then, otherwise) if 0 not in test.free:
            first = [(choice(_lowered(test), a, ZERO), b) for a, b in _spread(then)]
            return first + [(choice(_lowered(test), ZERO, a), b) for a, b in _spread(otherwise)]
    return [(ONE, term)]


def _rival(term: Term) -> Term | None:
    if term.op == "Same" and term.tags == (PRODUCTS,) and term.args[0] is IT:
        if 0 in term.args[1].free:
            raise Missing("a product of an inner loop depends on a condition")
        return None if term.args[1].op == "Point" else _lowered(term.args[1])
    if term.op in BINDERS or 0 not in term.free or "Same" not in term.ops:
        return None
    return next(filter(None, map(_rival, term.args)), None)


def _own_test(term: Term) -> Term | None:
    """The first test that reads the loop's product, and no product of an outer loop."""
    if 0 not in term.free or term.op in (*BINDERS, *SYMBOLS, "Whole"):
        return None
    if inner := next(filter(None, map(_own_test, term.args)), None):
        return inner
    is_member = term.op == "Within" and not term.args[1].free
    return term if term.free == {0} and (is_member or term.op == "AtMost") else None


def _spelled_out(term: Term) -> Term | None:
    def has_it(group: Term) -> Term:
        return make("Within", IT, lifted(group))

    match term.op, term.args:
        case "Size", (group,):
            return bind("Sum", has_it(group), ONE)
        case "Below", (left, right):
            return negation(at_most(right, left))
        case "Equal", (left, right):
            return both(at_most(left, right), at_most(right, left))
        case "Iff", (left, right):
            return choice(left, both(right, YES), negation(right))
        case "Subset", (left, right):
            return nowhere(both(has_it(left), negation(has_it(right))))
        case "Same", (left, right) if term.tags != (PRODUCTS,):
            return nowhere(negation(make("Iff", has_it(left), has_it(right))))
        case "Within", (member, group) if group.op == "Single":
            return same(member, group.args[0])
        case "Within", (member, group) if group.op == "If":
            return choice(group.args[0], *(make("Within", member, g) for g in group.args[1:]))
        case "Within", (member, group) if group.op == "Select":
            return both(filled(group.args[0], member), YES)
        case "Power", (base, group):
            whole = bind("Product", has_it(group), lifted(base))
            return reduce(lambda rest, factor: factor * rest, [base] * sum(term.tags), whole)
        case "Every", (test, body):
            return nowhere(both(test, negation(body)), *term.tags)
        case "Any", (test, body):
            return negation(nowhere(both(test, body), *term.tags))
    return None


class Reader:
    """For so many `named` products."""

    def __init__(self, named: int, deadline: Deadline) -> None:
        self.named, self.cuts, self._deadline = named, Cuts(), deadline
        self._read: dict[Term, Term] = {}
        self._given: dict[tuple[Term, bool, Term], Term] = {}
        self._may_cut, self._regions = False, 1

    def cut_for(self, terms: list[Term]) -> None:
        """Cut the regions by each test that these terms make. That voids all earlier readings."""
        self._may_cut, before = True, 0
        while before < self._regions:
            self._read, before = {}, self._regions
            for term in terms:
                self.read(term)
        self._may_cut = False

    def given(self, test: Term, answer: bool, term: Term) -> Term:
        if term is test:
            return YES if answer else NO
        if term.op in BINDERS or not term.args:
            return term
        if 0 not in term.free:  # then no test matters, so one result serves for all
            test, answer = UNNAMED, True
        if (key := (test, answer, term)) not in self._given:
            inner = (self.given(test, answer, each) for each in term.args)
            self._given[key] = _branch(*inner) if term.op == "If" else term.with_args(inner)
        return self._given[key]

    def _over_regions(self, adds: bool, cuts: Cuts, region: Term, body: Term) -> Term:
        if body is (ZERO if adds else ONE):
            return body
        if not cuts.test and self._may_cut and (test := _own_test(body)):
            cuts.test, cuts.halves, self._regions = test, (Cuts(), Cuts()), self._regions + 1
            if self._regions > MAX_REGIONS:
                raise Missing(f"its sets cut the products into over {MAX_REGIONS} regions")
        if test := cuts.test:
            regions = (choice(test, region, NO), choice(test, NO, region))
            halves = (
                self._over_regions(adds, half, inner, self.given(test, answer, body))
                for half, inner, answer in zip(cuts.halves, regions, (True, False))
            )
            return (_plus if adds else _times)(*halves)
        if not adds:
            return make("Whole", bind("Product", region, body))
        totals = [_times(a, make("Whole", bind("Sum", region, b))) for a, b in _spread(body)]
        return reduce(lambda rest, total: _plus(total, rest), totals[::-1], ZERO)

    def _loop(self, adds: bool, test: Term, body: Term) -> Term:
        each = choice(test, body, ZERO if adds else ONE)
        once = self.read(each)
        if adds and (other := _rival(once)):
            rest = self.given(same(IT, lifted(other)), False, once)
            correction = self.read(filled(once, other)) - self.read(filled(rest, other))
            return self.read(bind("Sum", YES, rest)) + correction
        once, points = self.given(UNNAMED, True, once), [*map(point, range(self.named))][::-1]
        for named in points:
            once = self.given(same(IT, named), False, once)
        total = self._over_regions(adds, self.cuts, UNNAMED, once)
        for named in points:
            total = (_plus if adds else _times)(self.read(filled(each, named)), total)
        return total + ZERO

    def read(self, term: Term) -> Term:
        if term not in self._read:
            self._deadline.check()
            self._read[term] = self._reading(term)
        return self._read[term]

    def _reading(self, term: Term) -> Term:
        if simpler := _spelled_out(term):
            return self.read(simpler)
        match term.op, term.args:
            case "Unnamed", (member,):
                return NO if member.op == "Point" else term
            case "Same", (left, right):
                if left is right or left.op == right.op == "Point":
                    return YES if left is right else NO
                return same(right, left) if left.op == "Point" or right is IT else term
            case "If", (test, then, otherwise):
                if (known := self.read(test)) in (YES, NO):
                    return self.read(then if known is YES else otherwise)
                return _branch(known, self.read(then), self.read(otherwise))
            case "Sum" | "Product", (test, body) if term.tags == (PRODUCTS,):
                return self._loop(term.op == "Sum", test, body)
        is_whole = term.op in (*BINDERS, *SYMBOLS, "Whole")
        return term if is_whole else term.with_args(map(self.read, term.args))
