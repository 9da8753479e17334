"""Finding a Positivstellensatz certificate by a linear program: products of known inequalities, which
add up to zero although none is negative and one is positive."""

import contextlib
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from theory.logic.polynomials import Inequality, Polynomial, Ring, constant_in, places_in
from theory.support.deadline import Deadline
from theory.support.errors import Uncertified

_MAX_PRODUCTS = 600
_MAX_TERMS = 400
_MAX_PAIRED = 8
_MAX_PAIRS = 2_500
_ROUNDS = 4

Monomial: TypeAlias = tuple[int, ...]
Combination: TypeAlias = tuple[tuple[fmpq, tuple[Inequality, ...]], ...]  # each with its weight


def as_form(polynomial: Polynomial) -> tuple[Polynomial, fmpq, fmpq]:
    """The form, scale and root for which a polynomial is scale·(form − root). A *form* has no constant
    term, and whole coefficients in lowest terms."""
    constant = constant_in(polynomial)
    factors = (polynomial - constant).coeffs()
    size = fmpq(math.gcd(*(int(f.p) for f in factors)), math.lcm(*(int(f.q) for f in factors)))
    scale = size if factors[0] > 0 else -size
    return (polynomial - constant) / scale, scale, -constant / scale


def _terms(polynomial: Polynomial) -> list[tuple[Monomial, fmpq]]:
    """With powers of Python's own, which are far quicker to compare than the library's."""
    return [(tuple(map(int, powers)), factor) for powers, factor in polynomial.terms()]


class _Product(NamedTuple):
    """`shifted` is the product of the factors, in unknowns that start from zero."""

    factors: tuple[Inequality, ...]
    shifted: Polynomial


def _starts(bounds: Sequence[Inequality]) -> dict[int, Inequality]:
    """The bound from which each unknown is measured, if it has one. A lower one is preferred."""
    found: dict[int, Inequality] = {}
    for bound in bounds:
        place, *others = places_in(bound.polynomial)
        is_plain = not others and bound.polynomial.total_degree() == 1
        if is_plain and (place not in found or bound.polynomial.derivative(place) == 1):
            found[place] = bound
    return found


class _Search:
    def __init__(self, ring: Ring, bounds: Sequence[Inequality]) -> None:
        self._ring, self._starts, self._shift = ring, _starts(bounds), list(ring.gens())
        for place, (start, _) in self._starts.items():
            x = self._shift[place]  # it is low + y where the start is x − low, or else high − y
            self._shift[place] = 2 * x - start if start.derivative(place) == 1 else start
        self._unbounded = [place for place in range(ring.nvars()) if place not in self._starts]
        given = [Inequality(ring.constant(0), False)]
        given += [each for each in bounds if each not in self._starts.values()]
        self.products = [self._of(each) for each in given if len(each.polynomial) <= _MAX_TERMS]
        self._pool, self._seen = list(self.products), set[tuple[int, Monomial]]()
        self._covered: set[Monomial] = set()

    def _of(self, *factors: Inequality) -> _Product:
        whole: Polynomial = math.prod(factor.polynomial for factor in factors)
        return _Product(factors, whole.compose(*self._shift))

    def _is_signed(self, monomial: Monomial) -> bool:
        return all(monomial[place] % 2 == 0 for place in self._unbounded)

    def _is_positive(self, monomial: Monomial) -> bool:
        used = (self._starts.get(i) for i, power in enumerate(monomial) if power)
        return all(start and start.is_strict for start in used)

    def _factors(self, monomial: Monomial) -> Iterator[Inequality]:
        for place, power in enumerate(monomial):
            if place in self._starts:
                yield from [self._starts[place]] * power
            elif power:
                yield Inequality(self._ring.gen(place) ** power, False)

    def pair(self) -> None:
        """Let hypotheses multiply each other, and add the squares of simple differences."""
        if len(self._pool) <= _MAX_PAIRED:
            pairs = itertools.combinations_with_replacement(self._pool, 2)
            self._pool += [self._of(*one.factors, *other.factors) for one, other in pairs]
        places = sorted({i for each in self._pool for i in places_in(each.shifted)})
        if len(places) <= _MAX_PAIRED:
            values = [self._ring.constant(1), *map(self._ring.gen, places)]
            for one, other in itertools.combinations(values, 2):
                self._pool.append(self._of(Inequality((one - other) ** 2, False)))
        self._covered.clear()

    def widen(self) -> bool:
        """Add the multiples of hypotheses that could cancel a term that is in the way."""
        before = len(self.products)
        in_the_way = {
            monomial: None
            for each in self.products
            for monomial, factor in _terms(each.shifted)
            if (factor > 0 or not self._is_signed(monomial)) and monomial not in self._covered
        }
        self._covered |= in_the_way.keys()
        cancelling = [
            (index, base, own)
            for index, base in enumerate(self._pool)
            for own, factor in _terms(base.shifted)
            if factor < 0 or not self._is_signed(own)
        ]
        for monomial, (index, base, own) in itertools.product(in_the_way, cancelling):
            if len(self.products) >= _MAX_PRODUCTS:
                break
            rest = tuple(map(operator.sub, monomial, own))
            if min(rest) >= 0 and self._is_signed(rest) and (index, rest) not in self._seen:
                self._seen.add((index, rest))
                shifted = base.shifted * self._ring.term(1, rest)
                self.products.append(_Product((*base.factors, *self._factors(rest)), shifted))
        return len(self.products) > before

    def combination(
        self, knows: Callable[[Inequality], bool], deadline: Deadline
    ) -> Combination | None:
        """Weights under which no coefficient of the products' sum is positive."""
        from theory.support.exact_lp import LinearProgram

        program, rows = LinearProgram(deadline), dict[Monomial, dict[int, fmpq]]()
        for each in self.products:
            terms = list(each.shifted.terms())
            gain = fmpq(int(all(factor.is_strict for factor in each.factors)))
            column = program.add_column(gain - sum(f for m, f in terms if self._is_positive(m)), {})
            for monomial, factor in terms:
                rows.setdefault(monomial, {})[column] = factor
        for monomial, entries in rows.items():
            program.add_row(None if self._is_signed(monomial) else fmpq(0), entries, fmpq(0))
        program.add_row(None, dict.fromkeys(range(len(self.products)), fmpq(1)), fmpq(1))
        try:
            best = program.solve()
        except Uncertified:
            return None
        if best.value <= 0:
            return None
        unit = best.primal[min(best.primal)]
        found = [(by / unit, self.products[column].factors) for column, by in best.primal.items()]
        rest: Polynomial = -sum(
            by * math.prod(f.polynomial for f in factors) for by, factors in found
        )
        if rest.is_zero():
            return tuple(found)
        for whole in (Inequality(rest, True), Inequality(rest, False)):
            if knows(whole):
                return (*found, (fmpq(1), (whole,)))
        terms = rest.compose(*self._shift).terms()
        return (*found, *((by, tuple(self._factors(monomial))) for monomial, by in terms))


def from_pairs(known: Sequence[Inequality], deadline: Deadline) -> Combination | None:
    """A contradiction among these and the products of two linear ones. It is the dearest search."""
    from theory.support.exact_lp import LinearProgram

    linear = [each for each in known if each.polynomial.total_degree() < 2]
    products = [*zip(known), *itertools.combinations_with_replacement(linear, 2)]
    if len(linear) == len(known) or len(products) > _MAX_PAIRS:
        return None
    program, rows = LinearProgram(deadline), dict[Monomial, dict[int, fmpq]]()
    for factors in products:
        column = program.add_column(fmpq(int(all(each.is_strict for each in factors))), {})
        whole: Polynomial = math.prod(each.polynomial for each in factors)
        for monomial, factor in whole.terms():
            rows.setdefault(monomial, {})[column] = factor
    for entries in rows.values():
        program.add_row(fmpq(0), entries, fmpq(0))
    program.add_row(None, dict.fromkeys(range(len(products)), fmpq(1)), fmpq(1))
    with contextlib.suppress(Uncertified):
        if (best := program.solve()).value > 0:
            return tuple((by, products[column]) for column, by in best.primal.items())
    return None


def from_multiples(
    ring: Ring,
    bounds: Sequence[Inequality],
    knows: Callable[[Inequality], bool],
    deadline: Deadline,
) -> Combination | None:
    """A contradiction among the bounds, and among ever more of their multiples by monomials."""
    search = _Search(ring, bounds)
    found = search.combination(knows, deadline) if search.products[1:] else None
    if found or all(each.shifted.total_degree() < 2 for each in search.products):
        return found
    for round_ in range(_ROUNDS):
        if round_ == _ROUNDS // 2:
            search.pair()
        if search.widen() and (found := search.combination(knows, deadline)):
            return found
    return None
