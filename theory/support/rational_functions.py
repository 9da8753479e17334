"""Quotients of polynomials in bounded unknowns, and the signs that their coefficients reveal."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from theory.support.exact import Scalar, to_fast


class Interval(NamedTuple):
    """Where an unknown lies. `None` is no bound."""

    low: fmpq | None = None
    high: fmpq | None = None
    excludes_low: bool = False
    excludes_high: bool = False

    def above(self, low: fmpq, is_strict: bool) -> "Interval":
        is_tighter = self.low is None or (low, is_strict) > (self.low, self.excludes_low)
        return self._replace(low=low, excludes_low=is_strict) if is_tighter else self

    def below(self, high: fmpq, is_strict: bool) -> "Interval":
        is_tighter = self.high is None or (-high, is_strict) > (-self.high, self.excludes_high)
        return self._replace(high=high, excludes_high=is_strict) if is_tighter else self


NOT_NEGATIVE = Interval(to_fast(0))
POSITIVE = Interval(to_fast(0), excludes_low=True)
CHANCE = Interval(to_fast(0), to_fast(1))


class Sign(NamedTuple):
    """A polynomial times `direction` is nowhere negative; with `is_strict`, it is positive."""

    direction: int
    is_strict: bool


class Quotient:
    """Two of FLINT's polynomials, with no common factor."""

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> None:
        if not bottom:
            raise ZeroDivisionError
        common = bottom if bottom.is_constant() or not top else top.gcd(bottom)
        self.top, self.bottom = (
            (top, bottom) if common.is_one() else (top / common, bottom / common)
        )

    def _like(self, other: "Quotient | Scalar") -> "Quotient":
        if isinstance(other, Quotient):
            return other
        ring = self.top.context()
        return Quotient(ring.constant(other), ring.constant(1))

    def __add__(self, other: "Quotient | Scalar") -> "Quotient":
        other = self._like(other)
        common = self.bottom.gcd(other.bottom)
        own, theirs = self.bottom / common, other.bottom / common
        return Quotient(self.top * theirs + other.top * own, self.bottom * theirs)

    def __mul__(self, other: "Quotient | Scalar") -> "Quotient":
        other = self._like(other)
        return Quotient(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Quotient | Scalar") -> "Quotient":
        other = self._like(other)
        return Quotient(self.top * other.bottom, self.bottom * other.top)

    def __rsub__(self, other: "Quotient | Scalar") -> "Quotient":
        return self._like(other) + self * self._like(-1)

    __radd__, __rmul__ = __add__, __mul__


class Field:
    """The quotients in some unknowns."""

    def __init__(self, bounds: Mapping[str, Interval]) -> None:
        self.names, self.bounds = list(bounds), list(bounds.values())
        self.ring = fmpq_mpoly_ctx.get(self.names or ["unused"], "lex")
        self._places = {name: place for place, name in enumerate(self.names)}

    def unknown(self, name: str) -> Quotient:
        return Quotient(self.ring.gen(self._places[name]), self.ring.constant(1))

    def constant(self, value: Scalar) -> Quotient:
        return Quotient(self.ring.constant(value), self.ring.constant(1))

    def monomials(self, polynomial: fmpq_mpoly) -> dict[tuple[str, ...], Scalar]:
        return {
            tuple(name for name, power in zip(self.names, powers) if power for _ in range(power)): f
            for powers, f in polynomial.terms()
        }

    def sign(self, polynomial: fmpq_mpoly) -> Sign | None:
        """The sign of a polynomial other than zero, if all its coefficients have it once each
        unknown is written in a new one that runs from zero upwards.

        >>> field = Field({"x": Interval(to_fast(0), to_fast(1), True, True)})
        >>> x = field.unknown("x").top
        >>> field.sign(x - x * x), field.sign(2 * x - 1)
        (Sign(direction=1, is_strict=True), None)
        """
        degrees = enumerate(polynomial.degrees())
        bounds = {place: self.bounds[place] for place, degree in degrees if degree > 0}
        from_below = {i: b if b.low is None else b._replace(high=None) for i, b in bounds.items()}
        found = self._sign_within(polynomial, from_below)
        if from_below == bounds or (found and found.is_strict):
            return found
        return self._sign_within(polynomial, bounds) or found

    def _sign_within(self, polynomial: fmpq_mpoly, bounds: Mapping[int, Interval]) -> Sign | None:
        may_be_zero, may_be_infinite = {}, False
        for place, (low, high, excludes_low, excludes_high) in bounds.items():
            if (low is None and high is None) or (
                low is not None and high is not None and low >= high
            ):
                return None
            polynomial = self._from_zero(polynomial, place, low, high)
            if not (excludes_high if low is None else excludes_low):
                may_be_zero[self.names[place]] = 0
            may_be_infinite |= low is not None and high is not None and not excludes_high
        are_positive = {bool(factor > 0) for factor in polynomial.coeffs()}
        if len(are_positive) != 1:
            return None
        is_strict = not may_be_infinite and bool(polynomial.subs(may_be_zero))
        return Sign(1 if are_positive.pop() else -1, is_strict)

    def _from_zero(
        self, polynomial: fmpq_mpoly, place: int, low: fmpq | None, high: fmpq | None
    ) -> fmpq_mpoly:
        """Put x = low + y, or high − y; with both, low + (high − low)·y/(1 + y), times a power of 1 + y."""
        if high is None and not low:
            return polynomial
        y, degree = self.ring.gen(place), int(polynomial.degrees()[place])
        step, rest = (-y if low is None else y), self.ring.constant(1)
        if low is not None and high is not None:
            step, rest = (high - low) * y, 1 + y
        start, result = {self.names[place]: high if low is None else low}, self.ring.constant(0)
        for power in range(degree + 1):  # Taylor's formula
            factor = polynomial.subs(start) / math.factorial(power)
            result += factor * step**power * rest ** (degree - power)
            polynomial = polynomial.derivative(place)
        return result
