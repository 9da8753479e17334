"""What one case knows of polynomials, and which signs are *evident* from it.

A sign is evident if each factor's is: from a bound that the case has for it, or because no coefficient
is negative once each unknown starts from its own bound.
"""

import copy
import math
from collections.abc import Collection, Iterator
from functools import reduce
from typing import NamedTuple, Self

from flint import fmpq

from theory.logic.polynomials import Inequality, Polynomial, Ring, constant_in, places_in
from theory.logic.searching.certificates import as_form, from_multiples, from_pairs
from theory.logic.searching.knowledge import (
    Contradiction,
    Known,
    Refutation,
    SignProof,
    constant,
    square,
)
from theory.support.deadline import Deadline


class Impossible(Exception):
    """The case cannot occur."""

    def __init__(self, end: Contradiction) -> None:
        self.end = end


class _Solved(NamedTuple):
    """`zero` has a proof for an unknown minus its value, and for the opposite."""

    age: int
    zero: tuple[SignProof, SignProof]


def _kept(proof: SignProof) -> SignProof:
    """As a step of its own, so that it is written once."""
    return proof if proof.rule == "Known" else Known(proof.sign, proof).proof


def _is_product(polynomial: Polynomial) -> bool:
    return polynomial.total_degree() > 1 and sum(p for _, p in polynomial.factor()[1]) > 1


class Signs:
    """`lows` has, by form, a proof that the form minus a constant is not negative."""

    def __init__(self, ring: Ring, counts: Collection[int]) -> None:
        self.ring, self.counts, self.unknowns = ring, counts, ring.gens()
        self.lows = {
            str(self.unknowns[i]): SignProof(Inequality(self.unknowns[i], False), "Counts", (i,))
            for i in counts
        }
        self.products: list[str] = []  # the forms with several factors whose signs are open
        self._solved: dict[int, _Solved] = {}

    def branch(self) -> Self:
        other = copy.copy(self)
        other.lows, other._solved = dict(self.lows), dict(self._solved)  # noqa: SLF001
        return other

    def reduced(
        self, polynomial: Polynomial
    ) -> tuple[Polynomial, list[tuple[Polynomial, _Solved]]]:
        """Without the solved unknowns; and the multiples of their equations that were taken off."""
        taken = []
        while self._solved and (places := self._solved.keys() & places_in(polynomial)):
            place = min(places, key=lambda place: self._solved[place].age)
            zero, factor = self._solved[place].zero[0].sign.polynomial, self.ring.constant(0)
            while (degree := polynomial.degrees()[place]) > 0:
                leading = polynomial // self.unknowns[place] ** degree
                step = leading * self.unknowns[place] ** (degree - 1)
                polynomial, factor = polynomial - step * zero, factor + step
            taken.append((factor, self._solved[place]))
        return polynomial, taken

    @staticmethod
    def _with(proof: SignProof, taken: list[tuple[Polynomial, _Solved]], side: int) -> SignProof:
        for factor, (_, zero) in taken:
            sign = Inequality(side * factor * zero[0].sign.polynomial, False)
            proof = proof.plus(SignProof(sign, "Multiple", (side * factor, *zero)))
        return proof

    # What is evident.

    def evident(self, wanted: Inequality) -> SignProof | None:
        polynomial, taken = self.reduced(wanted.polynomial)
        found = self._unfactored(polynomial, wanted.is_strict) or self._by_factors(
            polynomial, wanted.is_strict
        )
        return found and self._with(found, taken, 1)

    def knows(self, wanted: Inequality) -> bool:
        return self.evident(wanted) is not None

    def _number(self, value: fmpq | int) -> SignProof:
        return constant(self.ring.constant(value))

    def _unfactored(self, polynomial: Polynomial, is_strict: bool) -> SignProof | None:
        return next(
            (e for e in self._ways(polynomial) if e and e.sign.is_strict >= is_strict), None
        )

    def _ways(self, polynomial: Polynomial) -> Iterator[SignProof | None]:
        if not polynomial.is_constant():
            form, scale, _ = as_form(polynomial)
            if low := self.lows.get(str(form if scale > 0 else -form)):
                scaled = low.times(self._number(abs(scale)))
                if (rest := constant_in(polynomial - scaled.sign.polynomial)) >= 0:
                    yield scaled.plus(self._number(rest)) if rest else scaled
        yield self._by_coefficients(polynomial, False)
        if any(str(-self.unknowns[place]) in self.lows for place in places_in(polynomial)):
            yield self._by_coefficients(polynomial, True)

    def _by_coefficients(self, polynomial: Polynomial, uses_both_ends: bool) -> SignProof | None:
        """In powers of the first unknown's distance from its bounds, each coefficient has a sign."""
        if polynomial.is_constant():
            return constant(polynomial) if constant_in(polynomial) >= 0 else None
        x = self.unknowns[places_in(polynomial)[0]]
        ends = [end for side in (x, -x) if (end := self.lows.get(str(side)))]
        origin, factors = ends[0].sign.polynomial if ends else x, []
        while not polynomial.is_zero():
            polynomial, rest = divmod(polynomial, origin)
            factors.append(rest)
        degree, total = len(factors) - 1, None
        if is_between := uses_both_ends and len(ends) == 2:
            width = constant_in(origin + ends[1].sign.polynomial)
            factors = [
                sum(
                    f * math.comb(degree - i, k - i) * width ** (i - degree)
                    for i, f in enumerate(factors[: k + 1])
                )
                for k in range(degree + 1)
            ]
        for power, factor in enumerate(factors):
            if factor.is_zero():
                continue
            if not (ends or power % 2 == 0) or not (
                term := self._by_coefficients(factor, uses_both_ends)
            ):
                return None
            powers = ends[:1] * power if ends else [square(x)] * (power // 2)
            term = reduce(SignProof.times, powers + ends[1:] * (degree - power) * is_between, term)
            total = total.plus(term) if total else term
        return total

    def _split(self, polynomial: Polynomial, is_strict: bool) -> tuple[SignProof, Polynomial]:
        """A proof for the factors whose sign is evident, and the product of the others."""
        settled = self._number(1)
        for factor, power in polynomial.factor()[1]:
            own = self._unfactored(factor, is_strict) or self._unfactored(-factor, is_strict)
            each = (
                [own] * int(power)
                if own
                else [square(factor)] * (int(power) // 2) * (not is_strict)
            )
            settled = reduce(SignProof.times, each, settled)
        return settled, polynomial / settled.sign.polynomial

    def _by_factors(self, polynomial: Polynomial, is_strict: bool) -> SignProof | None:
        if polynomial.total_degree() < 2:
            return None
        settled, rest = self._split(polynomial, is_strict)
        found = None if rest == polynomial else self._unfactored(rest, is_strict)
        return found and found.times(settled)

    # Learning.

    def learn(self, proof: SignProof) -> None:
        """Raises `Impossible`."""
        again = [self.lows.pop(form) for form in self.products if form in self.lows]
        waiting, self.products = [*again, proof], []
        while waiting:
            waiting += self._learn(waiting.pop())

    def _learn(self, proof: SignProof) -> list[SignProof]:
        """Returns what follows, and what must be learnt again."""
        proof = self._with(proof, self.reduced(proof.sign.polynomial)[1], -1)
        polynomial, is_strict = sign = proof.sign
        against = self.evident(Inequality(-polynomial, False))
        if against and (denial := against if is_strict else self.evident(sign.opposite)):
            raise Impossible(Contradiction(proof.plus(denial)))
        if polynomial.is_constant() or (not against and self.knows(sign)):
            return []
        proof = _kept(proof)
        if _is_product(polynomial):
            settled, rest = self._split(polynomial, not is_strict)
            if rest != polynomial:
                return [self._divided(proof, settled, rest), *self._each_positive(proof)]
        return self._record(proof, against)

    def _divided(self, whole: SignProof, factor: SignProof, rest: Polynomial) -> SignProof:
        sign = Inequality(rest, whole.sign.is_strict)
        supposed = Known(sign.opposite)
        end = Contradiction(whole.plus(supposed.proof.times(factor)))
        return Known(sign, Refutation(supposed, end)).proof

    def _each_positive(self, whole: SignProof) -> Iterator[SignProof]:
        """If a product is positive, so is each factor that is not negative."""
        polynomial, is_strict = whole.sign
        for factor, _ in polynomial.factor()[1] if is_strict else ():
            for side in (factor, -factor):
                if (weakly := self._unfactored(side, False)) and not self._unfactored(side, True):
                    supposed = Known(Inequality(-side, False))
                    zero = (-polynomial / side, weakly, supposed.proof)
                    cancelling = SignProof(Inequality(-polynomial, False), "Multiple", zero)
                    end = Contradiction(whole.plus(cancelling))
                    yield Known(Inequality(side, True), Refutation(supposed, end)).proof

    def _record(self, proof: SignProof, against: SignProof | None) -> list[SignProof]:
        polynomial, is_strict = proof.sign
        form, scale, root = as_form(polynomial)
        form, root = (form, root) if scale > 0 else (-form, -root)
        places, low = places_in(form), proof.times(self._number(1 / abs(scale)))
        if all(place in self.counts for place in places) and (is_strict or root.q != 1):
            above = low.plus(self._number(root - root.floor()))
            return [SignProof(Inequality(form - root.floor() - 1, False), "Rounded", (above,))]
        self.lows[str(form)] = _kept(low)
        if _is_product(polynomial):
            self.products.append(str(form))
        linear = [place for place in places if form.derivative(place).is_constant()]
        if not (against and linear):
            return []
        place = max(linear, key=lambda place: (place not in self.counts, place))
        slope = constant_in(polynomial.derivative(place))
        up, down = (_kept(e.times(self._number(1 / abs(slope)))) for e in (proof, against))
        self._solved[place] = _Solved(len(self._solved), (up, down) if slope > 0 else (down, up))
        stale = [key for key, e in self.lows.items() if e.sign.polynomial.derivative(place)]
        return [self.lows.pop(key) for key in stale]

    # What takes a linear program.

    def refute(self, deadline: Deadline, *, in_pairs: bool) -> None:
        """Raises `Impossible`, if a certificate shows that the bounds contradict each other."""
        bounds = [low.sign for low in self.lows.values()]
        if in_pairs:
            combination = from_pairs([self._number(1).sign, *bounds], deadline)
        else:
            combination = from_multiples(self.ring, bounds, self.knows, deadline)
        total = self._number(0)
        for by, factors in combination or ():
            each = [self.evident(factor) for factor in factors]
            if None in each:
                return
            total = total.plus(reduce(SignProof.times, filter(None, each), self._number(by)))
        if total.sign == Inequality(self.ring.constant(0), True):
            raise Impossible(Contradiction(total))
