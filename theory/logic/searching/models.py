"""Where a goal fails: a model with as few products as can be found, in which those of a region are alike.

Nothing here is trusted. The caller builds an example from the model, and evaluates the claim on it.
"""

import contextlib
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import reduce

from theory.logic.cases import atoms_in, is_count
from theory.logic.searching.binomials import MAX_EXACT, binomials_in, exact_values
from theory.logic.searching.rounds import Failure
from theory.logic.searching.smt import Query, Undecided
from theory.logic.steps import Loop
from theory.logic.terms import (
    EVERYTHING,
    NO,
    ONE,
    ZERO,
    Term,
    at_most,
    below,
    either,
    equal,
    implied,
    negation,
    number,
    same,
    size,
    substituted,
)
from theory.support.deadline import Deadline

MAX_PRODUCTS = 100_000
_BOUNDS = (2, 3, 8, 24, MAX_EXACT, MAX_PRODUCTS)  # tried in turn, since small models come quickest
_SMALL = 3
_MAX_POWER = 12
_SECONDS = 1  # for one query
_TIDY = [Fraction(each, 20) for each in (20, 10, 40, 60, 5, 15, 2, 4, 30, 100, 200, 0, -20)]


class Model:
    """`blocks` has each point, and a sample of each region, with how many products it stands for."""

    def __init__(self, failure: Failure, values: dict[Term, bool | Fraction]) -> None:
        self._diagram, self._values = failure.diagram, values
        self.variables = failure.diagram.values
        self.blocks = dict.fromkeys(failure.diagram.points, 1)
        for region in failure.diagram.regions:
            (count,) = atoms_in([failure.diagram.read(Loop(region, ONE).size)])
            self.blocks |= {Loop(region, ONE).lowest: int(values[count])} if values[count] else {}
        self.size = sum(self.blocks.values())

    def value(self, term: Term) -> bool | Fraction | None:
        """Of a flag or an atom; `None` if it does not matter."""
        return self._values.get(self._diagram.read(term))


def _samples(failure: Failure) -> Iterator[Term]:
    """That a sample lies in its region, and meets each fact about single products."""
    diagram = failure.diagram
    for region in diagram.regions:
        members = Loop(region, ONE)
        sample, is_inhabited = members.lowest, below(ZERO, members.size)
        yield implied([is_inhabited], substituted(region, sample))
        yield from (negation(same(sample, point)) for point in diagram.points)
        for each in failure.facts.pointwise:
            reading = diagram.reader.in_region(region, diagram.read(each.fact))
            yield implied([is_inhabited], substituted(reading, sample))


def _alike(total: Term) -> Iterator[Term]:
    """Its value, if all products of its region are like the sample."""
    loop = Loop.of(total)
    members = loop._replace(body=ONE)
    _, one = loop.at(members.lowest)
    if total.op == "Sum":
        yield equal(total, members.size * one)
        return
    for times in range(_MAX_POWER + 1):
        power = reduce(Term.__mul__, [one] * times, ONE)
        yield implied([equal(members.size, number(times))], equal(total, power))


def _constraints(failure: Failure) -> list[Term]:
    read, regions = failure.diagram.read, {*failure.diagram.regions}
    found, seen = list[Term](), set[Term]()
    new = [*map(read, [negation(failure.diagram.goal), *failure.facts.terms, *_samples(failure)])]
    while new:
        found += new
        wholes = (
            atom.args[0] for atom in atoms_in(new) if atom.op == "Whole" and not is_count(atom)
        )
        totals = [each for each in wholes if each.op in ("Sum", "Product") and each not in seen]
        seen.update(totals)
        over_regions = (total for total in totals if Loop.of(total).test in regions)
        new = [read(fact) for total in over_regions for fact in _alike(total)]
    return found


class _Search:
    def __init__(self, failure: Failure, deadline: Deadline) -> None:
        self._failure, self._deadline = failure, deadline
        self._constraints = _constraints(failure)

    def within(self, most: int, wishes: Sequence[Term] = ()) -> Model | None:
        """Raises `Undecided`."""
        more = [at_most(size(EVERYTHING), number(most)), *wishes]
        for binomial in binomials_in(self._constraints) if most <= MAX_EXACT else ():
            more += exact_values(binomial, most)
        facts = [*self._constraints, *map(self._failure.diagram.read, more)]
        query = Query(facts, is_whole=most > 2)  # a real count of at most 2 is whole
        values = query.solution(self._deadline.within(_SECONDS))
        return None if values is None else Model(self._failure, values)

    def _first(self, most: int) -> tuple[Model | None, int]:
        """A model, and the least size that is not ruled out."""
        least = 1
        for bound in dict.fromkeys(min(each, most) for each in _BOUNDS):
            try:
                if model := self.within(bound):
                    return model, least
                least = bound + 1
            except Undecided:
                # Where Z3 settled the small sizes, a stall is often luck that a wider bound escapes.
                if least <= _SMALL:
                    break
        return None, least

    def smallest(self, most: int) -> Model | None:
        best, least = self._first(most)
        with contextlib.suppress(Undecided):
            while best and least < best.size:
                middle = (least + best.size - 1) // 2
                if smaller := self.within(middle):
                    best = smaller
                else:
                    least = middle + 1
        return best

    def tidy(self, size: int) -> Model | None:
        """One whose parameters are easy to read."""
        amounts = [a for a in atoms_in(self._constraints) if a.op == "Amount" and a.tags[0].owner]
        wishes = [reduce(either, (equal(a, number(v)) for v in _TIDY), NO) for a in amounts]
        with contextlib.suppress(Undecided):
            return self.within(size, wishes) if wishes else None
        return None


def models(failure: Failure, deadline: Deadline) -> Iterator[Model]:
    """Of one size, with the most readable first."""
    search = _Search(failure, deadline)
    if smallest := search.smallest(failure.diagram.search.most_products or MAX_PRODUCTS):
        yield from filter(None, [search.tidy(smallest.size), smallest])
