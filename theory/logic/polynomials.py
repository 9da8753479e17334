"""Positivstellensatz certificates, as in Polynomials.v: a sign, from sums and products of known ones.

>>> ring = ring_of(1)
>>> x = written(ring.gen(0))
>>> square_and_one = Certificate("Added", Certificate("Square", x), Certificate("Constant", Fraction(1)))
>>> shown_by(square_and_one, ring, counts=(), known=[])
Inequality(polynomial=x0^2 + 1, is_strict=True)
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, count
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

Polynomial: TypeAlias = fmpq_mpoly
Ring: TypeAlias = fmpq_mpoly_ctx
# A polynomial as plain data: each monomial lists the places of its unknowns.
Written: TypeAlias = tuple[tuple[tuple[int, ...], Fraction], ...]


class Invalid(Exception):
    """A certificate, or a tree of cases, does not show what it should."""


class Inequality(NamedTuple):
    """The polynomial is not negative; with `is_strict`, it is positive."""

    polynomial: Polynomial
    is_strict: bool

    @property
    def opposite(self) -> Inequality:
        return Inequality(-self.polynomial, not self.is_strict)


@dataclass(init=False)
class Certificate:
    """One of the constructors that `shown_by` explains, with its arguments."""

    rule: str
    arguments: tuple[Certificate | Written | Fraction | int, ...]

    def __init__(self, rule: str, *arguments: Certificate | Written | Fraction | int) -> None:
        self.rule, self.arguments = rule, arguments


def ring_of(unknowns: int) -> Ring:
    return fmpq_mpoly_ctx.get([f"x{place}" for place in range(unknowns or 1)], "lex")


def places_in(polynomial: Polynomial) -> list[int]:
    return [] if polynomial.is_zero() else [*compress(count(), polynomial.degrees())]


def constant_in(polynomial: Polynomial) -> fmpq:
    if polynomial.is_constant():  # looking a monomial up is slow with many unknowns
        return polynomial.leading_coefficient()
    return polynomial[(0,) * polynomial.context().nvars()]


def as_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def written(polynomial: Polynomial) -> Written:
    return tuple(
        (tuple(place for place, power in enumerate(powers) for _ in range(power)), as_fraction(by))
        for powers, by in polynomial.terms()
    )


def in_ring(terms: Written, ring: Ring) -> Polynomial:
    total = ring.constant(0)
    for places, by in terms:
        term = ring.constant(fmpq(by.numerator, by.denominator))
        for place in places:
            term *= ring.gen(place)
        total += term
    return total


def shown_by(
    certificate: Certificate, ring: Ring, counts: Collection[int], known: Sequence[object]
) -> Inequality:
    """`counts` are the places of the unknowns that count something, and `known` is a stack of
    what is known, whose top is its last item. Raises `Invalid`."""
    arguments: list[Any] = [
        shown_by(each, ring, counts, known) if isinstance(each, Certificate) else each
        for each in certificate.arguments
    ]
    match certificate.rule, arguments:
        case "Known", [int(depth)] if 0 <= depth < len(known):
            if isinstance(found := known[-1 - depth], Inequality):
                return found
        case "Constant", [Fraction() as value] if value >= 0:
            return Inequality(in_ring((((), value),), ring), value > 0)
        case "Counts", [int(place)] if place in counts:
            return Inequality(ring.gen(place), False)
        case "Square", [tuple(terms)]:
            return Inequality(in_ring(terms, ring) ** 2, False)
        case "Added", [Inequality(p, p_is_positive), Inequality(q, q_is_positive)]:
            return Inequality(p + q, p_is_positive or q_is_positive)
        case "Multiplied", [Inequality(p, p_is_positive), Inequality(q, q_is_positive)]:
            return Inequality(p * q, p_is_positive and q_is_positive)
        case "Multiple", [tuple(terms), Inequality(p, _), Inequality(q, _)] if p == -q:
            return Inequality(in_ring(terms, ring) * p, False)  # of a number that is zero
        case "Rounded", [Inequality(p, True)]:
            if {*places_in(p)} <= {*counts} and all(by.q == 1 for by in p.coeffs()):
                return Inequality(p - 1, False)
    raise Invalid
