"""Facts about the totals over a region, from what holds of each of its products.

The sum or the product of a *body* over a region is an unknown. If a summand is negative for no product
of the region, then its sum is not; and that sum is a combination of such unknowns.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce
from typing import NamedTuple

from theory.logic.cases import atoms_in, is_count
from theory.logic.regions import UNNAMED, spread, tests_of
from theory.logic.searching.clearing import numerator
from theory.logic.searching.diagram import Diagram, Effort
from theory.logic.searching.instances import Facts, Pointwise
from theory.logic.steps import Loop, Step, replace
from theory.logic.terms import (
    ONE,
    YES,
    ZERO,
    Term,
    at_most,
    below,
    both,
    consequences,
    equal,
    implied,
    parts,
    stated,
)


class Bound(NamedTuple):
    """Where the guards hold, the gap is not negative for any product of a region; or it is positive."""

    gap: Term
    is_strict: bool = False
    guards: tuple[Term, ...] = ()


def _bounds(condition: Term, guards: tuple[Term, ...] = ()) -> Iterator[Bound]:
    """Those that a reading of a fact about `IT` gives."""
    for part, answer in consequences(condition):
        if part.op == "AtMost" and part.free:
            small, large = part.args if answer else part.args[::-1]
            yield Bound(large if small is ZERO else large - small, not answer, guards)
        elif part.op == "If" and not part.args[0].free:
            test, *branches = part.args
            for truth, branch in zip((True, False), branches):
                yield from _bounds(stated(branch, answer), (*guards, stated(test, truth)))


def _factors(body: Term) -> frozenset[tuple[Term, int]]:
    def each(term: Term) -> list[Term]:
        return [f for side in term.args for f in each(side)] if term.op == "Times" else [term]

    return frozenset(Counter(each(body)).items())


def _own_atoms(term: Term) -> set[Term]:
    return {atom for atom in atoms_in([term]) if atom.free}


def _has_own_chance(term: Term) -> bool:
    """Whether it reads a probability that differs between the products."""
    return term.reads_table and any(atom.reads_table for atom in _own_atoms(term))


def _other_than_counts(terms: Sequence[Term]) -> set[Term]:
    return {atom for atom in atoms_in(terms) if not is_count(atom)}


class Region:
    """`sums` and `products` are the bodies whose totals are in use. Two bodies that `merged` makes
    equal are known to have equal totals. Each method adds to `facts.steps`."""

    def __init__(
        self, diagram: Diagram, goal: Term, test: Term, facts: Facts, merged: Callable[[Term], Term]
    ) -> None:
        self._diagram, self._goal, self._facts, self._merged = diagram, goal, facts, merged
        self.test, self.sums, self.products = test, list[Term](), list[Term]()
        self._members, self._signs = Loop(test, ONE), list[Bound]()
        self._is_inhabited = below(ZERO, self._members.size)
        self._added: dict[Bound, None] = {}

    @cached_property
    def pointwise(self) -> list[tuple[Pointwise, Term]]:
        """The facts about each product that say something here, each as it reads."""
        reader = self._diagram.reader
        readings = (
            (e, reader.in_region(self.test, reader.read(e.fact))) for e in self._facts.pointwise
        )
        return [(each, reading) for each, reading in readings if reading is not YES]

    @cached_property
    def _bounds(self) -> list[Bound]:
        given = [reading for _, reading in self.pointwise]
        given += itertools.starmap(stated, tests_of(self.test))
        return list(dict.fromkeys(bound for each in given for bound in _bounds(each)))

    def apart(self, member: Term) -> list[Step]:
        """An unnamed product is none of the points."""
        return [replace(member, point, UNNAMED) for point in self._diagram.points]

    # Showing a fact about one total.

    def _at(self, member: Term, own: set[Term]) -> list[Step]:
        near = (each for each, reading in self.pointwise if own & _own_atoms(reading))
        return [*self.apart(member), *(each.at(member) for each in near)]

    def _local(self, loop: Loop, earlier: int | None = None, is_sum: bool = True) -> list[Step]:
        """What is known of its lowest product, and of the numbers that it shares with the others, by
        the facts so far or by so many `earlier` ones."""
        read, own, lowest = self._diagram.read, _own_atoms(loop.body), loop.lowest
        steps = [loop.unless_empty(), loop.adds(lowest) if is_sum else loop.multiplies()]
        steps += self._at(lowest, own)
        if not is_sum:
            steps += self._at(loop._replace(body=-loop.body).lowest, own)
        totals = (a.args[0] for a in atoms_in([loop.body]) if a.op == "Whole" and not a.free)
        for total in totals:
            if total.args[:1] == (self.test,):
                inner = Loop.of(total)  # of which the lowest product is a part
                steps += [inner.adds(lowest), *self._at(inner.lowest, _own_atoms(inner.body))]
        near = _other_than_counts([read(step.fact) for step in steps])
        shared = (
            s
            for s in self._facts.steps[:earlier]
            if set() < _other_than_counts([read(s.fact)]) <= near
        )
        return [*steps, *shared]

    def _hypotheses(self, local: Sequence[Step]) -> list[Term]:
        """The premises of the goal that bear on these steps."""
        readings = [self._diagram.read(step.fact) for step in local]
        near, flags = _other_than_counts(readings), {*parts(readings)}
        return [
            stated(part, answer)
            for part, answer in consequences(self._goal, False)
            if part in flags or set() < _other_than_counts([self._diagram.read(part)]) <= near
        ]

    def _first_shown(
        self, facts: Sequence[Term], local: list[Step], unassumed: Sequence[Term] = ()
    ) -> Term | None:
        """With no premise of the goal that speaks of the `unassumed` numbers."""
        read = self._diagram.read
        barred = _other_than_counts([*map(read, unassumed)])
        given = [e for e in self._hypotheses(local) if barred.isdisjoint(atoms_in([read(e)]))]
        for fact in facts:
            if step := self._diagram.shown(implied(given, fact), local, Effort.GLANCE):
                self._facts.steps.append(step)
                return fact
        return None

    def _sum_of(self, bound: Bound) -> Term:
        total = Loop(self.test, bound.gap).fold("Sum")
        weakly, strictly = at_most(ZERO, total), implied([self._is_inhabited], below(ZERO, total))
        return implied(bound.guards, both(weakly, strictly) if bound.is_strict else weakly)

    def _promise(self, fact: Term, loop: Loop, *more: Step) -> None:
        earlier = len(self._facts.steps)
        promise = self._diagram.promised(fact, lambda: [*more, *self._local(loop, earlier)])
        self._facts.steps.append(promise)

    def _add_up(self, bound: Bound) -> None:
        """A bound that is sure to hold."""
        if bound not in self._added:
            self._added[bound] = None
            loop = Loop(self.test, bound.gap)
            self._promise(self._sum_of(bound), loop)

    def _try(self, gap: Term, guards: tuple[Term, ...] = ()) -> Bound | None:
        """Adds it up, if it is negative for no product."""
        weak, strict = (Bound(gap, is_strict, guards) for is_strict in (False, True))
        local = self._local(Loop(self.test, gap))
        if not self._first_shown([self._sum_of(weak)], local):
            return None
        found = strict if self._first_shown([self._sum_of(strict)], local) else weak
        self._added[found] = None
        return found

    # Which summands are worth it.

    def _bodies(self, gap: Term) -> set[Term]:
        return {self._merged(own) for _, own in spread(gap)} - {ONE}

    def _in_known_bodies(self, gap: Term, known: Sequence[Term]) -> Term:
        """With the factors of each term in the order of a body that has them."""
        by_factors = {_factors(body): body for body in known}
        terms = [by * by_factors.get(_factors(own), own) for by, own in spread(gap)]
        return reduce(Term.__add__, terms or [ZERO])

    def add_signs(self) -> None:
        """What its products cannot do; and the sign of each total."""
        for each, reading in self.pointwise:
            if not reading.free:
                self._exclude(each, reading)
        in_use, signed = {*map(self._merged, self.sums)}, set[Term]()
        for bound in self._bounds if self.sums else ():
            if (bodies := self._bodies(bound.gap)) and bodies <= in_use:
                self._add_up(bound)
                signed |= set() if bound.guards else {bound.gap}
        for body in sorted(dict.fromkeys(self.sums), key=lambda body: "Whole" in body.ops):
            self._if_empty(Loop(self.test, body), "Sum", ZERO)
            if body not in signed and not _has_own_chance(body):
                self._signs += filter(None, [self._try(body)])
        for body in self.products:
            self._if_empty(loop := Loop(self.test, body), "Product", ONE)
            product, local = loop.fold("Product"), self._local(loop, is_sum=False)
            self._first_shown([below(ZERO, product), at_most(ZERO, product)], local)
            options = []
            for small, large in ((product, ONE), (ONE, product)):
                strictly = implied([self._is_inhabited], below(small, large))
                options += [both(at_most(small, large), strictly), at_most(small, large)]
            # What the goal denies of the product would give one bound for free, and hide the other.
            self._first_shown(options, local, unassumed=[product])

    def _exclude(self, fact: Pointwise, reading: Term) -> None:
        def using() -> list[Step]:
            sample = self._members.lowest
            return [self._members.unless_empty(), *self.apart(sample), fact.at(sample)]

        self._facts.steps.append(
            self._diagram.promised(implied([self._is_inhabited], reading), using)
        )

    def _if_empty(self, loop: Loop, fold: str, value: Term) -> None:
        fact = implied([at_most(loop.size, ZERO)], equal(loop.fold(fold), value))
        steps = [loop.unless_empty(), self._members.adds(loop.lowest)]
        self._facts.steps.append(self._diagram.promised(fact, steps.copy))

    def add_comparisons(self) -> None:
        """Bounds that bring in further totals, cleared of fractions, or multiplied by each other; and
        how the bodies compare."""
        in_use = {*map(self._merged, self.sums)}
        known, bounds = list(self.sums), [*self._bounds, *self._signs]
        for bound in self._bounds:
            if (top := numerator(bound.gap)) is not None:
                top = self._in_known_bodies(top, known)
                if self._bodies(top) & in_use:
                    bounds += filter(None, (self._try(side, bound.guards) for side in (top, -top)))
        for bound in bounds:
            if (bodies := self._bodies(bound.gap)) & in_use:
                self._add_up(bound)
                known += bodies
        allowed = {*map(self._merged, known)}
        for place, one in enumerate(bounds):
            for other in [] if _has_own_chance(one.gap) else bounds:
                if _has_own_chance(other.gap) or bounds.index(other) >= place:
                    gap = self._in_known_bodies(one.gap * other.gap, known)
                    if self._bodies(gap) <= allowed:
                        is_strict = one.is_strict and other.is_strict
                        self._add_up(Bound(gap, is_strict, (*one.guards, *other.guards)))
        plain = [body for body in dict.fromkeys(self.sums) if not _has_own_chance(body)]
        for left, right in itertools.permutations([ONE, *plain], 2):
            if ONE in (left, right) or _own_atoms(left) & _own_atoms(right):
                self._try(left - right)
        for body in plain:
            self._try(-body)
        for left, right in itertools.combinations(self.products, 2):
            self._try_agreeing(Loop(self.test, left), right)

    def _try_agreeing(self, loop: Loop, other: Term) -> None:
        step, own = loop.agrees(other), _own_atoms(loop.body - other)
        _, _, are_equal = step.fact.args
        self._first_shown([are_equal], [step, *self._at(loop.differing(other).lowest, own)])

    def add_sample(self) -> None:
        """One of its products, if it has any, meets every fact and is a part of every total."""
        sample, steps = self._members.lowest, self._facts.steps
        if not (self.sums or self.products or self._bounds):
            return
        steps += [self._members.unless_empty(), *self.apart(sample)]
        steps += [
            each.at(sample) for each, reading in self.pointwise if not _has_own_chance(reading)
        ]
        for body in dict.fromkeys([*self.sums, *self.products]):
            loop = Loop(self.test, body)
            steps += [loop.alone(sample)] * (not _has_own_chance(body))
        for bound in dict.fromkeys([*self._signs, *self._added]):
            loop = Loop(self.test, bound.gap)
            if bound.gap in self.sums and not _has_own_chance(bound.gap):
                fact = implied(
                    [*bound.guards, self._is_inhabited],
                    at_most(loop.at(sample)[1], loop.fold("Sum")),
                )
                self._promise(fact, loop, self._members.unless_empty(), loop.adds(sample))


def regions_of(
    diagram: Diagram, goal: Term, facts: Facts, merged: Callable[[Term], Term]
) -> list[Region]:
    """Each with the totals that the goal and the facts use."""
    regions = {test: Region(diagram, goal, test, facts, merged) for test in diagram.regions}
    atoms = atoms_in([*map(diagram.read, [goal, *facts.terms])])
    while atoms:
        inner = []
        for atom in atoms:
            if atom.op == "Whole" and not is_count(atom) and atom.args[0].op in ("Sum", "Product"):
                (total,) = atom.args
                if (region := regions.get(total.args[0])) and not atom.free:
                    bodies = region.sums if total.op == "Sum" else region.products
                    if total.args[1] not in bodies:
                        bodies.append(total.args[1])
                        inner += atoms_in([total.args[1]])
        atoms = inner
    return list(regions.values())
