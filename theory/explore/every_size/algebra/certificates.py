"""Finding a sum of products of hypotheses that shows a sign, by a linear program."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

from theory.explore.every_size.algebra.cases import Bound, places_in
from theory.explore.every_size.algebra.proof import Certificate, Inequality
from theory.support.deadline import Deadline
from theory.support.errors import Uncertified
from theory.support.exact import Scalar, to_fast

_MAX_PRODUCTS = 600
_MAX_TERMS = 400
_MAX_PAIRED = 8
_MAX_PAIRS = 2_500

Monomial = tuple[int, ...]


class Knowledge(Protocol):
    """What a search needs of a case."""

    @property
    def ring(self) -> Scalar: ...

    @property
    def bounds(self) -> dict[str, Bound]: ...

    def knows(self, inequality: Inequality, /) -> bool: ...


class _Product(NamedTuple):
    """`shifted` is the product of the factors, in unknowns that start from zero."""

    factors: tuple[Inequality, ...]
    shifted: Scalar


def hypotheses(case: Knowledge, polynomial: Scalar) -> list[Inequality]:
    """What the case knows beyond lower bounds, of these unknowns and of those tied to them."""
    places, found = set(places_in(polynomial)), dict[str, Bound]()
    while True:
        near = {
            key: bound
            for key, bound in case.bounds.items()
            if polynomial.is_constant() or places & set(places_in(bound.form))
        }
        if len(near) == len(found):
            starts = _starts(case).values()
            return [one for each in near.values() for one in each.inequalities if one not in starts]
        found, places = near, places.union(*(places_in(each.form) for each in near.values()))


def _starts(case: Knowledge) -> dict[int, Inequality]:
    """The bound from which each unknown is measured, if it has one."""
    bounds = {place: case.bounds.get(str(x)) for place, x in enumerate(case.ring.gens())}
    return {place: next(bound.inequalities) for place, bound in bounds.items() if bound}


class _Search:
    def __init__(self, case: Knowledge, wanted: Inequality) -> None:
        self._case, self._starts = case, _starts(case)
        self._shift = list(case.ring.gens())
        for place, (start, _) in self._starts.items():
            x = self._shift[place]  # it is low + y where the start is x − low, or else high − y
            self._shift[place] = 2 * x - start if start.derivative(place) == 1 else start
        given = [wanted.opposite, *hypotheses(case, wanted.polynomial)]
        self.products = [self._of(each) for each in given if len(each.polynomial) <= _MAX_TERMS]
        self._pool, self._seen = list(self.products), set[tuple[int, Monomial]]()
        self._covered: set[Monomial] = set()

    def _of(self, *factors: Inequality) -> _Product:
        whole: Scalar = math.prod(factor.polynomial for factor in factors)
        return _Product(factors, whole.compose(*self._shift))

    def _is_signed(self, monomial: Monomial) -> bool:
        return all(i in self._starts or power % 2 == 0 for i, power in enumerate(monomial))

    def _is_positive(self, monomial: Monomial) -> bool:
        used = (self._starts.get(i) for i, power in enumerate(monomial) if power)
        return all(start and start.is_strict for start in used)

    def _factors(self, monomial: Monomial) -> Iterator[Inequality]:
        for place, power in enumerate(monomial):
            if place in self._starts:
                yield from [self._starts[place]] * power
            elif power:
                yield Inequality(self._case.ring.gen(place) ** power, False)

    def pair(self) -> None:
        """Let hypotheses multiply each other, and add the squares of simple differences."""
        if len(self._pool) <= _MAX_PAIRED:
            pairs = itertools.combinations_with_replacement(self._pool, 2)
            self._pool += [self._of(*one.factors, *other.factors) for one, other in pairs]
        places = sorted({i for each in self._pool for i in places_in(each.shifted)})
        if len(places) <= _MAX_PAIRED:
            values = [self._case.ring.constant(1), *map(self._case.ring.gen, places)]
            for one, other in itertools.combinations(values, 2):
                self._pool.append(self._of(Inequality((one - other) ** 2, False)))
        self._covered.clear()

    def widen(self) -> bool:
        """Add the multiples of hypotheses that could cancel a term that is in the way."""
        before = len(self.products)
        in_the_way = {
            monomial: None
            for each in self.products
            for monomial, factor in each.shifted.terms()
            if (factor > 0 or not self._is_signed(monomial)) and monomial not in self._covered
        }
        self._covered |= in_the_way.keys()
        for monomial, (index, base) in itertools.product(in_the_way, enumerate(self._pool)):
            for own, factor in base.shifted.terms():
                if len(self.products) >= _MAX_PRODUCTS:
                    return len(self.products) > before
                if factor > 0 and self._is_signed(own):
                    continue
                rest = tuple(int(power - less) for power, less in zip(monomial, own))
                if min(rest) >= 0 and self._is_signed(rest) and (index, rest) not in self._seen:
                    self._seen.add((index, rest))
                    shifted = base.shifted * self._case.ring.term(1, rest)
                    self.products.append(_Product((*base.factors, *self._factors(rest)), shifted))
        return len(self.products) > before

    def certificate(self, deadline: Deadline) -> Certificate | None:
        """Weights under which no coefficient of the products' sum is positive."""
        from theory.support.exact_lp import LinearProgram

        program, rows = LinearProgram(deadline), dict[Monomial, dict[int, Scalar]]()
        for each in self.products:
            terms = list(each.shifted.terms())
            gain = to_fast(int(all(factor.is_strict for factor in each.factors)))
            column = program.add_column(gain - sum(f for m, f in terms if self._is_positive(m)), {})
            for monomial, factor in terms:
                rows.setdefault(monomial, {})[column] = factor
        for monomial, entries in rows.items():
            program.add_row(None if self._is_signed(monomial) else to_fast(0), entries, to_fast(0))
        program.add_row(None, dict.fromkeys(range(len(self.products)), to_fast(1)), to_fast(1))
        try:
            best = program.solve()
        except Uncertified:
            return None
        if best.value <= 0:
            return None
        unit = best.primal[min(best.primal)]
        found = [(by / unit, self.products[column].factors) for column, by in best.primal.items()]
        rest: Scalar = -sum(by * math.prod(f.polynomial for f in factors) for by, factors in found)
        if rest.is_zero():
            return tuple(found)
        for whole in (Inequality(rest, True), Inequality(rest, False)):
            if self._case.knows(whole):
                return (*found, (to_fast(1), (whole,)))
        terms = rest.compose(*self._shift).terms()
        return (*found, *((by, tuple(self._factors(monomial))) for monomial, by in terms))


def from_pairs(known: Sequence[Inequality], deadline: Deadline) -> Certificate | None:
    """A contradiction among these and the products of two linear ones. It is the dearest search."""
    from theory.support.exact_lp import LinearProgram

    linear = [each for each in known if each.polynomial.total_degree() < 2]
    products = [*zip(known), *itertools.combinations_with_replacement(linear, 2)]
    if len(linear) == len(known) or len(products) > _MAX_PAIRS:
        return None
    program, rows = LinearProgram(deadline), dict[Monomial, dict[int, Scalar]]()
    for factors in products:
        column = program.add_column(to_fast(int(all(each.is_strict for each in factors))), {})
        whole: Scalar = math.prod(each.polynomial for each in factors)
        for monomial, factor in whole.terms():
            rows.setdefault(monomial, {})[column] = factor
    for entries in rows.values():
        program.add_row(to_fast(0), entries, to_fast(0))
    program.add_row(None, dict.fromkeys(range(len(products)), to_fast(1)), to_fast(1))
    with contextlib.suppress(Uncertified):
        if (best := program.solve()).value > 0:
            return tuple((by, products[column]) for column, by in best.primal.items())
    return None


def certificate_for(
    wanted: Inequality, case: Knowledge, deadline: Deadline, *, is_thorough: bool
) -> Certificate | None:
    """Unless `is_thorough`, only sums of the hypotheses themselves are tried."""
    search = _Search(case, wanted)
    if not search.products:
        return None
    found = search.certificate(deadline) if search.products[1:] else None
    if found or not is_thorough or all(p.shifted.total_degree() < 2 for p in search.products):
        return found
    for round_ in range(4):
        if round_ == 2:
            search.pair()
        if search.widen() and (found := search.certificate(deadline)):
            return found
    return None
